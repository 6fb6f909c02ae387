"""What both gates find: the outcome of one case, and a fault with its example."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from textwrap import fill, indent
from typing import Any, NamedTuple, Protocol

from verify.claims.definition import Claim
from verify.claims.results import Result
from verify.console.text import paragraphs
from verify.counterexamples.files import Document
from verify.gate.baseline.records import Record
from verify.gate.kinds import in_words


@dataclass(frozen=True, eq=False)
class Flaw:
    """One check that failed on one case. `evidence` is what its gate needs in order to shrink it.

    Flaws can come from one fault only if they agree in `family`, which is the check or a set of related
    checks, and in `signature`, such as the exception that was raised. `gross` is False for a near miss.
    """

    case: str
    check: Claim
    family: str
    signature: str
    gross: bool
    evidence: Any


@dataclass(frozen=True)
class Seen:
    """What a solver did on one case. `judged` has the checks that applied, and if each could have failed."""

    judged: dict[Claim, bool]
    flaws: list[Flaw]
    record: Record
    warning: str | None = None
    fatal: str | None = None


class Limits(NamedTuple):
    """What keeps an example from shrinking into another fault.

    It gains no trait to `avoid`, and keeps all the options of one of the `witnesses` (sets of traits).
    """

    avoid: Collection[str]
    witnesses: Collection[frozenset[str]]


class Example(Protocol):
    """A small case on which a check fails."""

    def document(self) -> Document: ...

    def title(self, when: str) -> str: ...

    def body(self) -> str: ...

    def pasted_test(self, imports: str) -> str:
        """A test that needs only NumPy. `imports` is the code that defines `solve`."""


class Shrunk(NamedTuple):
    """A small example, with its `traits`. Shrinking could not take away its `needs`.

    Of those, `passes_without` has each that the example was then tried without, and passed.
    """

    example: Example
    traits: frozenset[str]
    needs: frozenset[str] = frozenset()
    passes_without: frozenset[str] = frozenset()
    unconverged: bool = False


@dataclass(eq=False)
class Fault:
    """Flaws with a common cause, and a small example for each check that they fail.

    A cause is a set of options and kinds of case that the fault needs together. It may have several.
    """

    flaws: list[Flaw]
    causes: list[frozenset[str]]
    examples: dict[Claim, Example]
    limits: Limits
    fails_otherwise: bool = False  # whether the same check also fails without its cause, in another way
    remarks: list[str] = field(default_factory=list)
    files: dict[Claim, str] = field(default_factory=dict)

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(flaw.case for flaw in self.flaws))

    @property
    def when(self) -> str:
        if not all(self.causes):
            return ""
        causes = ", or with ".join(in_words(cause) for cause in self.causes)
        return f"in another way with {causes}" if self.fails_otherwise else f"only with {causes}"

    def text(self, imports: str, heeded: Collection[Claim]) -> str:
        """The report. A fault that breaks several checks is shown under the first that is not excused."""
        check, *others = (check for check in self.examples if check in heeded)
        example, remarks = (
            self.examples[check],
            (fill(remark, 100, break_on_hyphens=False) for remark in self.remarks),
        )
        body = paragraphs(
            f"The rule that is broken: {check.text}", example.body(), *remarks, "A test to paste:"
        )
        also = ", ".join(other.id for other in others)
        return paragraphs(
            f"{example.title(self.when)}\n{indent(body, '  ')}",
            example.pasted_test(imports),
            f"# These checks fail too, most likely from the same fault: {also}." if others else "",
            f"# Saved as: {self.files[check]}" if check in self.files else "",
        )


class Checked(NamedTuple):
    """The outcome of one check. `report` is for a failure that has no single example, such as a slowdown."""

    result: Result
    faults: Sequence[Fault] = ()
    report: str = ""

    @property
    def failures(self) -> list[Any]:
        return [fault.examples[self.result.claim] for fault in self.faults]

    @property
    def failure(self) -> Any:
        return next(iter(self.failures), None)


class Examiner(Protocol):
    """What differs between the two gates. Cases go by their names, which a baseline records."""

    checks: list[Claim]
    noise: float  # errors of up to this multiple of the tolerance may come from rounding
    can_nudge: bool
    stops_early: bool  # whether the gate stops the solver before it has converged
    details: Document
    defaults: Document  # the tolerance and the number of examples, where the user sets none

    def saved(self) -> list[str]: ...

    def planned(self) -> list[str]: ...

    def traits(self, name: str) -> frozenset[str]:
        """The options and kinds that a case has. Raises KeyError if no case has that name."""

    def shown(self, name: str) -> str:
        """A case's data, or its size if that is too long to print."""

    def examine(self, name: str, twice: bool, nudge: int = 0) -> Seen:
        """Pose a case. Each `nudge` but 0 changes the data's last digits, and so the solver's rounding."""

    def labelled(self, flaws: list[Flaw], known: list[Flaw]) -> list[Flaw]:
        """The flaws, with signatures that can only be told from them and the known ones together."""

    def shrunk(self, flaw: Flaw, limits: Limits) -> Shrunk: ...

    def complete(self, fault: Fault) -> None:
        """Add what can be said once all of a fault's flaws are known."""

    def notes(self, names: list[str]) -> list[str]: ...
