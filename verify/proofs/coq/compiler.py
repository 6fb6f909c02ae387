"""Run the Coq compiler."""

import re
import shutil
import subprocess
from pathlib import Path

from verify.maths.errors import InputError

SOURCES = Path(__file__).resolve().parent
# Each file comes after those that it imports.
FILES = (
    "Definitions.v",
    "Vectors.v",
    "Calculus.v",
    "Preliminaries.v",
    "Algorithms.v",
    "Sides.v",
    "Quadratics.v",
    "Orders.v",
    "Rates.v",
    "FewerAssumptions.v",
    "Existence.v",
    "Theorems.v",
    "Example.v",
)
TESTED_VERSION = "8.16.1"
HOW_TO_INSTALL = (
    "install Coq with `apt-get install coq` on Debian or Ubuntu, or see https://coq.inria.fr/download"
    f" (version {TESTED_VERSION} is tested)"
)
_LONGEST_MESSAGE = 400


class Rejected(Exception):
    """Coq did not accept a file. The message says which, and why."""


def has_coq() -> bool:
    return shutil.which("coqc") is not None


def _run_coqc(arguments: list[str], folder: Path | None, timeout: float | None) -> tuple[int, str, str]:
    """The exit status, the standard output and the standard error of `coqc`."""
    if (program := shutil.which("coqc")) is None:
        raise InputError(f"--coq needs the program coqc, which is not on the PATH; {HOW_TO_INSTALL}")
    try:
        done = subprocess.run(
            [Path(program).absolute(), *arguments],
            cwd=folder,
            timeout=timeout,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"cannot run {program}: {error.strerror}; {HOW_TO_INSTALL}") from None
    return done.returncode, done.stdout, done.stderr


def coq_version() -> str:
    """Such as "8.16.1". Raises `InputError` if there is no working `coqc`."""
    status, output, errors = _run_coqc(["--version"], None, None)
    if status or not (found := re.search(r"version (\S+)", output)):
        said = " ".join((output + errors).split())[:_LONGEST_MESSAGE]
        raise InputError(f"`coqc --version` gave no version, but said {said!r}; {HOW_TO_INSTALL}")
    return found[1]


def compile_file(folder: Path, name: str, timeout: float | None = None) -> str:
    """Compile one file of the development in `folder`, and return what it printed."""
    try:
        status, output, errors = _run_coqc(["-q", "-w", "-all", "-Q", ".", "CCD", name], folder, timeout)
    except subprocess.TimeoutExpired:
        raise Rejected(f"Coq gave up on {name} after {timeout:g} seconds; try a longer --timeout") from None
    if status:
        reason = " ".join(errors.split())[:_LONGEST_MESSAGE].rstrip(".") or f"exit status {status}"
        raise Rejected(f"Coq rejected {name}: {reason}")
    return output
