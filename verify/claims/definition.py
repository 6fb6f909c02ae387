"""A claim: an id, a place in the paper, its assumptions, and a statement that yields comparisons."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from inspect import getdoc
from typing import Any, Literal, NamedTuple

import numpy as np
from hypothesis.strategies import SearchStrategy

from verify.claims.comparison import Comparison
from verify.claims.places import PLACES
from verify.claims.run import Run
from verify.claims.user_errors import error_on_case, flattened, keeping_unchanged, showing_the_users_line
from verify.maths.arithmetic import EXACT, Number, is_rational, show
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.errors import FloatInExactRun, InputError, require_count, require_no_penalty
from verify.maths.functions import Function
from verify.maths.operations import working_in
from verify.maths.ownership import is_ours
from verify.maths.penalty import PenaltyName, penalty_named
from verify.maths.problem import Case

Statement = Callable[[Run], Comparison | Iterable[Any]]
Scope = Literal["any", "exact", "quadratic"]
# The families of the strategies whose functions go by another name.
_SHAPE_OF = {
    "lasso": "quadratic",
    "logistic": "softplus",
    "pairwise-logistic": "softplus",
    "two-wells": "hump",
    "huber-mixture": "huber",
    "log-cosh-mixture": "log-cosh",
    "log-sum-exp-subsets": "log-sum-exp",
}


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
    families: tuple[str, ...] | None = None
    cases: Any = field(default=None, repr=False)
    lam: int | None = None
    sweeps: int | None = None
    min_dim: int = 1
    max_dim: int | None = None
    penalty: PenaltyName = "l1"
    reads_weights: bool = False  # it was written for a vector `lam`, whatever penalty it is then tried with
    # Whether its statement is a user's code. It is kept, since a worker's copy of a function loses its file.
    is_conjecture: bool = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_conjecture", not is_ours(self.statement))

    def with_penalty(self, penalty: str | None) -> "Claim":
        """The same statement, about cases with this penalty. A claim's own strategy cannot be changed."""
        name = self.penalty if penalty is None else penalty_named(penalty)
        return self if name == self.penalty or self.cases is not None else replace(self, penalty=name)

    def widened_for(self, case: Case) -> "Claim":
        return self if case.problem.is_plain else self.with_penalty("separable")

    def fitted(self, run: Run) -> Run:
        """The run as a user's statement or method expects it."""
        needs_weights = self.reads_weights or (self.penalty == "separable" and run.has_own_methods)
        return run.on(run.case.with_weights()) if needs_weights and not run.problem.has_weights else run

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
        return self.needs_minimiser or self.is_conjecture

    @property
    def text(self) -> str:
        return " ".join((getdoc(self.statement) or "").split())

    def covers(self, f: Function) -> bool:
        if self.families and f.family not in (_SHAPE_OF.get(name, name) for name in self.families):
            return False
        return {"any": True, "exact": f.is_exact, "quadratic": f.family == "quadratic"}[self.scope]

    def why_not_about(self, case: Case) -> str | None:
        """None if the case is of the kind that the claim is limited to."""
        problem = case.problem
        if not self.covers(problem.f):
            return f"{self.id} is judged on {' and '.join(self.families or [self.scope])} functions only"
        if self.lam is not None and np.any(problem.lam != self.lam):
            return f"{self.id} is about λ = {self.lam}, and the case has λ = {show(problem.lam)}"
        if self.sweeps not in (None, case.sweeps):
            return f"{self.id} is about {self.sweeps} sweeps, and the case has {case.sweeps}"
        if not self.min_dim <= problem.dim <= (self.max_dim or problem.dim):
            limit = f"d ≥ {self.min_dim}" if problem.dim < self.min_dim else f"d ≤ {self.max_dim}"
            return f"{self.id} is about {limit}, and the case has d = {problem.dim}"
        return None

    def comparisons(self, run: Run) -> list[Comparison]:
        if not (self.is_conjecture or run.has_own_methods):
            return self._stated(run)
        with (
            showing_the_users_line(run.case, self.statement),
            keeping_unchanged(run.case),
            working_in(run.arithmetic),
        ):
            return self._stated(run)

    def _stated(self, run: Run) -> list[Comparison]:
        comparisons = flattened(self.statement(run), self.id)
        sides = [side for c in comparisons for side in (c.left, c.right)]
        if run.problem.lower is not None:  # F is infinite outside the bounds, and that is no rounding
            sides = [[x for x in np.ravel(side) if abs(x) != np.inf] for side in sides]
            if run.arithmetic is EXACT and any(x != x for side in sides for x in side):
                why = "look for a difference of two values of F outside the bounds, where it is infinite"
                raise error_on_case(f"a side of claim {self.id} is NaN; {why}", run.case)
        if run.arithmetic is EXACT and not all(map(is_rational, sides)):
            raise FloatInExactRun(f"claim {self.id}")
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
    families: str | Iterable[str] | None = None,
    cases: Any = None,
    lam: int | None = None,
    sweeps: int | None = None,
    min_dim: int = 1,
    max_dim: int | None = None,
    penalty: str = "l1",
) -> Callable[[Statement], Claim]:
    """A decorator that turns a function of a `Run` into a claim. Its docstring is the claim's text.

    >>> from verify import SMOOTH_CONVEX, at_most, check
    >>> @claim("gd-halves-the-gap", assumes=SMOOTH_CONVEX, needs_minimiser=True, sweeps=2)
    ... def halves(run):
    ...     first, second = run.gaps(run.gd)
    ...     return at_most(second, first / 2)
    >>> print(check(halves, seed=0)[0].status)
    refuted

    Args:
        id: The claim's name in reports and files.
        assumes: Names of assumptions, or `SMOOTH_CONVEX` or `ISOTONE_RUN`.
        paper: Where the claim comes from, for the table of results.
        nontrivial: When a case could have refuted the claim. By default, when the two sides differ.
        needs_minimiser: True if the claim reads `run.minimiser`, `run.gaps` or `run.radius_squared`.
        about: "point" for a claim about the start alone, which `soak` and `stress` do not take.
        scope: "exact" limits the claim to functions that can be run exactly, and "quadratic" to quadratics.
        subject: A few words that follow the place of one of the paper's claims.
        families: Limits the claim to these names from `FAMILIES`.
        cases: A Hypothesis strategy of your own. The claim is then about its cases alone.
        lam: 0 limits the claim to cases with no penalty.
        sweeps: Every case runs exactly this many sweeps.
        min_dim: The smallest dimension that the claim is about.
        max_dim: The largest dimension that the claim is about.
        penalty: "separable" gives the cases a weight for each coordinate, and bounds.

    Returns:
        The decorator. What it makes can be given to `check`, `assert_holds`, `soak` and `stress`.
    """
    assumptions = assumptions_named(assumes)
    if cases is not None and not isinstance(cases, SearchStrategy):
        raise InputError(f"cases must be a strategy, such as my_cases(), not a {type(cases).__name__}")
    require_no_penalty(lam)
    require_count("min_dim", min_dim)
    for name, count, least in (("sweeps", sweeps, 1), ("max_dim", max_dim, min_dim)):
        if count is not None:
            require_count(name, count, least)
    if cases is not None and (lam, penalty, sweeps, min_dim, max_dim) != (None, "l1", None, 1, None):
        raise InputError(
            f"{id} has cases=, so its strategy decides the penalty, the sweeps and the dimension."
            " Leave out lam, penalty, sweeps, min_dim and max_dim"
        )
    names = None if families is None else (families,) if isinstance(families, str) else tuple(families)
    limits = names, cases, lam, sweeps, min_dim, max_dim, penalty_named(penalty), penalty == "separable"
    return lambda statement: Claim(
        id, statement, paper, assumptions, nontrivial, needs_minimiser, about, scope, subject, *limits
    )
