"""What a gate is asked to do."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from verify.claims.run import REFERENCE_METHODS
from verify.counterexamples.files import Document
from verify.counterexamples.parsing import read_document
from verify.gate.kinds import KINDS, SKIPPABLE, Kind
from verify.maths.errors import InputError, require_count, unknown_name

OPTIONS = (
    "intercept", "l2", "weights", "factors", "unpenalised", "positive", "start", "sparse", "float32",
    "layouts", "logistic", "poisson",
)  # fmt: skip
PROMISES = ("units", "offsets", "large", "exact-zeros", "honest-stop", "edge-cases")
COMMAND_LINE_TIMEOUT = 120.0


def _named(kind: str, names: str | Iterable[str], known: Sequence[str]) -> tuple[str, ...]:
    names = [name.strip() for name in (names.split(",") if isinstance(names, str) else names) if name.strip()]
    for name in names:
        if name not in known:
            raise unknown_name(kind, name, known)
    return tuple(name for name in known if name in names)


@dataclass
class Gate:
    """The settings of a gate. The seed is fixed by default, so that CI changes only when the solver does.

    With a `timeout`, the solver runs in a process of its own, so that a crash or a hang is a finding.
    `target` and `process` are the solver and the --command as they were typed on the command line. In Python,
    `argument` is the code that gives the solver to `check_solver`.
    """

    method: str | None = None
    problems: Kind = "lasso"
    tolerance: float | None = None
    examples: int | None = None
    seed: int = 0
    save: str | Path | None = None
    supports: Sequence[str] = ()
    skip: Sequence[str] = ()
    timeout: float | None = None
    max_slowdown: float = 1.5
    baseline: str | Path | None = None
    update_baseline: bool = False
    target: str | None = None
    process: str | None = None
    argument: str = "solver"

    def __post_init__(self) -> None:
        if self.method is not None and self.method not in REFERENCE_METHODS:
            raise unknown_name("method", self.method, REFERENCE_METHODS)
        if self.problems not in KINDS:
            raise unknown_name("kind of problem", self.problems, KINDS)
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance is relative, and must lie between 0 and 1, not {self.tolerance}")
        if self.timeout is not None and not 0 < self.timeout < 1e6:
            raise InputError(f"the timeout must be a positive number of seconds, not {self.timeout}")
        if not isinstance(self.max_slowdown, int | float) or not 1 <= self.max_slowdown <= math.inf:
            raise InputError(
                f"{self.flag('max_slowdown')} is the factor by which the work may grow, such as 1.5, so it"
                f" must be at least 1, not {self.max_slowdown!r}"
            )
        if not isinstance(self.baseline, str | os.PathLike | None) or self.baseline == "":
            raise InputError(f"{self.flag('baseline')} must be the path of a file, not {self.baseline!r}")
        if self.update_baseline and self.baseline is None:
            raise InputError(
                f"{self.flag('update_baseline')} needs a file to write; name it with {self.flag('baseline')}"
            )
        require_count("examples", 1 if self.examples is None else self.examples)
        self.supports = _named("option", self.supports, (*OPTIONS, *PROMISES))
        self.skip = _named("kind of case", self.skip, SKIPPABLE)

    @property
    def on_command_line(self) -> bool:
        return bool(self.target or self.process)

    def flag(self, setting: str) -> str:
        """A setting's name as the user writes it."""
        return f"--{setting.replace('_', '-')}" if self.on_command_line else f"{setting}="

    def invocation(self, **changes: Any) -> str:
        """The command, or the call in Python, that runs this gate with some settings changed."""
        defaults = {field.name: field.default for field in fields(self)}
        defaults["timeout"] = COMMAND_LINE_TIMEOUT if self.on_command_line else None
        chosen = {}
        for name, value in (vars(self) | changes).items():
            if name not in ("target", "process", "argument") and value != defaults[name]:
                value = ",".join(value) if isinstance(value, tuple) else value
                chosen[name] = os.fspath(value) if isinstance(value, os.PathLike) else value
        if not self.on_command_line:
            return f"check_solver({', '.join([self.argument, *(f'{k}={v!r}' for k, v in chosen.items())])})"
        words = ["ccd-verify", "gate", *([self.target] if self.target else ["--command", str(self.process)])]
        for name, value in chosen.items():
            words += [self.flag(name)] if value is True else [self.flag(name), str(value)]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def recording(self) -> str:
        """The command that records a baseline with these settings."""
        return self.invocation(baseline=self.baseline or "gate-baseline.json", update_baseline=True)

    def saved_documents(self) -> Iterator[tuple[Path, Document]]:
        for path in sorted(Path(self.save).glob("*.json")) if self.save else []:
            if self.baseline is None or path.resolve() != Path(self.baseline).resolve():
                with naming_saved(path):
                    content = read_document(path)
                if "gate" in content:
                    yield path, content


def saved_name(path: Path) -> str:
    """What a saved case is called among the gate's cases."""
    return f"saved/{path.name}"


def is_saved(name: str) -> bool:
    return name.startswith("saved/")


@contextmanager
def naming_saved(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"saved case {path}: {error}") from None
