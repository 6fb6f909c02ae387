"""What a gate is asked, and what it returns."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Protocol

from verify.claims.results import Result, Status
from verify.claims.run import REFERENCE_METHODS
from verify.counterexamples.files import Document, save_document
from verify.counterexamples.parsing import read_document
from verify.gate.kinds import KINDS, SKIPPABLE, Kind
from verify.maths.errors import InputError, require_count, unknown_name

OPTIONS = (
    "intercept", "l2", "weights", "factors", "unpenalised", "positive", "start", "sparse", "float32",
    "layouts", "logistic", "poisson",
)  # fmt: skip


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

    def __post_init__(self) -> None:
        if self.method is not None and self.method not in REFERENCE_METHODS:
            raise unknown_name("method", self.method, REFERENCE_METHODS)
        if self.problems not in KINDS:
            raise unknown_name("kind of problem", self.problems, KINDS)
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance is relative, and must lie between 0 and 1, not {self.tolerance}")
        if self.timeout is not None and not 0 < self.timeout < 1e6:
            raise InputError(f"the timeout must be a positive number of seconds, not {self.timeout}")
        require_count("examples", 1 if self.examples is None else self.examples)
        self.supports = _named("option", self.supports, OPTIONS)
        self.skip = _named("kind of case", self.skip, SKIPPABLE)

    def saved_documents(self) -> Iterator[tuple[Path, Document]]:
        for path in sorted(Path(self.save).glob("*.json")) if self.save else []:
            with naming_saved(path):
                content = read_document(path)
            if "gate" in content:
                yield path, content


@contextmanager
def naming_saved(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"saved case {path}: {error}") from None


class Failed(Protocol):
    def document(self) -> Document: ...

    def text(self, imports: str) -> str:
        """What happened, and a test to paste. `imports` is the code that defines `solve`."""


class Checked(NamedTuple):
    result: Result
    failure: Failed | None


def checked(result: Result, failure: Failed | None, gate: Gate) -> Checked:
    """The outcome of one check, with its failing case saved."""
    details: Document = {"seed": gate.seed, "skipped": list(gate.skip)}
    if gate.skip:
        result = result.noting(f"skipped as asked, so the verdict says nothing of: {', '.join(gate.skip)}")
    if failure:
        details["counterexample"] = failure.document()
        try:
            details["file"] = gate.save and str(save_document(details["counterexample"], Path(gate.save)))
        except InputError as error:
            result = result.noting(f"the failing case was not saved: {error}")
    status = Status.REFUTED if failure else result.status
    return Checked(replace(result, status=status, evidence=None, details=result.details | details), failure)
