"""Run the compiler of Coq, which is called Rocq from version 9 on."""

import re
import shutil
import subprocess
from pathlib import Path

from verify.maths.errors import InputError

SOURCES = Path(__file__).resolve().parent
# Each file comes after those that it imports.
FILES = (
    "Definitions.v",
    "Penalties.v",
    "Vectors.v",
    "Calculus.v",
    "Preliminaries.v",
    "Proximal.v",
    "Algorithms.v",
    "Sides.v",
    "Quadratics.v",
    "Moves.v",
    "Orders.v",
    "Rates.v",
    "FewerAssumptions.v",
    "Existence.v",
    "Lasso.v",
    "Theorems.v",
    "GeneralTheorems.v",
    "Example.v",
    "BoundedExample.v",
)
TESTED_VERSIONS = ("Coq 8.16.1", "Coq 8.20.1", "Rocq 9.2")
HOW_TO_INSTALL = (
    "install Coq with `apt-get install coq` on Debian or Ubuntu, or see https://coq.inria.fr/download"
    f" (tested: {', '.join(TESTED_VERSIONS)})"
)
_LONGEST_MESSAGE = 400


class Rejected(Exception):
    """Coq did not accept a file. The message says which, and why."""


def _compiler() -> list[str]:
    """The command that compiles a file, or an empty list if there is none. Rocq may come without `coqc`."""
    for name, *subcommand in (["coqc"], ["rocq", "compile"]):
        if program := shutil.which(name):
            return [str(Path(program).absolute()), *subcommand]
    return []


def has_coq() -> bool:
    return bool(_compiler())


def _run(arguments: list[str], folder: Path | None, timeout: float | None) -> tuple[int, str, str]:
    """The exit status, the standard output and the standard error of the compiler."""
    if not (command := _compiler()):
        raise InputError(
            f"--coq needs the program coqc or rocq, and neither is on the PATH; {HOW_TO_INSTALL}"
        )
    try:
        done = subprocess.run(
            [*command, *arguments],
            cwd=folder,
            timeout=timeout,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}; {HOW_TO_INSTALL}") from None
    return done.returncode, done.stdout, done.stderr


def coq_release() -> str:
    """Such as "Coq 8.16.1" or "Rocq 9.2". Raises `InputError` if there is no working compiler."""
    status, output, errors = _run(["--version"], None, None)
    if status or not (found := re.search(r"(Coq|Rocq).* version (\S+)", output)):
        said = " ".join((output + errors).split())[:_LONGEST_MESSAGE]
        asked = " ".join([*_compiler(), "--version"])
        raise InputError(f"`{asked}` gave no version, but said {said!r}; {HOW_TO_INSTALL}")
    return f"{found[1]} {found[2]}"


def compile_file(folder: Path, name: str, timeout: float | None = None) -> str:
    """Compile one file of the development in `folder`, and return what it printed."""
    try:
        status, output, errors = _run(["-q", "-w", "-all", "-Q", ".", "CCD", name], folder, timeout)
    except subprocess.TimeoutExpired:
        raise Rejected(f"Coq gave up on {name} after {timeout:g} seconds; try a longer --timeout") from None
    if status:
        reason = " ".join(errors.split())[:_LONGEST_MESSAGE].rstrip(".") or f"exit status {status}"
        raise Rejected(f"Coq rejected {name}: {reason}")
    return output
