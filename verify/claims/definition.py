"""A claim: an id, a place in the paper, its assumptions, and a statement that yields comparisons."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from inspect import getdoc
from typing import Literal, NamedTuple

from verify.claims.comparison import Comparison
from verify.claims.places import PLACES
from verify.claims.run import Run
from verify.maths.arithmetic import EXACT, Number
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.errors import InputError
from verify.maths.functions import Coupled, Function
from verify.solvers.trajectory import require_rational

Statement = Callable[[Run], Comparison | Iterable[Comparison]]
Scope = Literal["any", "exact", "quadratic"]


class Nontrivial(NamedTuple):
    """When a case could have refuted a claim: in words, and as a test."""

    meaning: str
    test: Callable[[Run], Number]


@dataclass(frozen=True)
class Claim:
    id: str
    statement: Statement = field(repr=False)
    paper: str
    assumes: tuple[Assumption, ...]
    nontrivial: Nontrivial | None = field(repr=False)
    needs_minimiser: bool
    about: Literal["run", "point"]
    scope: Scope
    subject: str = ""

    @property
    def labels(self) -> list[str]:
        return self.paper.split(", ")

    @property
    def section(self) -> str | None:
        return PLACES[self.labels[0]].section if self.labels[0] in PLACES else None

    @property
    def place(self) -> str:
        """Such as "§4.3 theorem, GD against CCD"."""
        if self.section is None:
            return self.paper
        section, kind, subject = PLACES[self.labels[0]]
        return f"§{section} {kind}, {self.subject or subject}"

    @property
    def has_ratio(self) -> bool:
        """Whether left ÷ right is worth watching: for the rates, and for conjectures."""
        return self.needs_minimiser or self.section is None

    @property
    def text(self) -> str:
        return " ".join((getdoc(self.statement) or "").split())

    def covers(self, f: Function) -> bool:
        return {"any": True, "exact": f.is_exact, "quadratic": not isinstance(f, Coupled)}[self.scope]

    def comparisons(self, run: Run) -> list[Comparison]:
        stated = self.statement(run)
        comparisons = list(stated) if isinstance(stated, Iterable) else [stated]
        for comparison in comparisons:
            if not isinstance(comparison, Comparison):
                raise InputError(
                    f"claim {self.id} must return or yield comparisons such as at_most(left, right),"
                    f" not {type(comparison).__name__}"
                )
            if run.arithmetic is EXACT:
                require_rational(comparison.left, f"claim {self.id}")
                require_rational(comparison.right, f"claim {self.id}")
        return comparisons


def claim(
    id: str,
    *,
    assumes: str | Iterable[str],
    paper: str = "conjecture",
    nontrivial: Nontrivial | None = None,
    needs_minimiser: bool = False,
    about: Literal["run", "point"] = "run",
    scope: Scope = "any",
    subject: str = "",
) -> Callable[[Statement], Claim]:
    """Turn a function of a `Run` into a claim. Its docstring is the claim's text.

    Without `nontrivial`, a case counts as non-trivial when the two sides of a comparison differ.
    `scope` limits the claim to the exact families or to quadratics.
    """
    assumptions = assumptions_named(assumes)
    return lambda statement: Claim(
        id, statement, paper, assumptions, nontrivial, needs_minimiser, about, scope, subject
    )
