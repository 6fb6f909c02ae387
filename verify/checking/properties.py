"""The two halves of a claim's property test: `cases_for` and `assert_claim`."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import hypothesis
import numpy as np
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from strategies.blueprint import Blueprint
from strategies.construction import build
from strategies.families import EXACT_FAMILIES, FAMILIES, QUADRATIC_FAMILIES
from strategies.sampling import blueprints, most_sweeps
from strategies.tight import TightCase, tight_cases
from verify.claims import claim_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.judging import Verdict, judge, misfit, obstacle
from verify.claims.results import Counterexample, Result
from verify.claims.run import Run
from verify.claims.slips import showing_their_line
from verify.claims.statements import rate_terms
from verify.counterexamples.napkin import headline, napkin
from verify.counterexamples.shrinking import Budget
from verify.maths.arithmetic import EXACT, FLOAT
from verify.maths.assumptions import CONVEXITY, SMOOTH_CONVEX, STRICTNESS, Assumption, assumptions_named
from verify.maths.errors import InputError, NoCoordinateMinimum, SetAside, UnfitCase, unknown_name
from verify.maths.own import OwnFunction
from verify.maths.problem import Case
from verify.solvers import Method

_SCOPES = {"any": None, "exact": EXACT_FAMILIES, "quadratic": QUADRATIC_FAMILIES}
_ONE_TIGHT_IN = 4


class Refuted(AssertionError):
    pass


@dataclass
class Record:
    """What one test is asked, and what it has seen. `check` and the pytest plugin keep one.

    Tests that draw alike may share `built` and `runs`, and so build and run each case once.
    """

    drop: Iterable[str] = ()
    methods: Mapping[str, Method] | None = None
    on_failure: Callable[[Result], None] | None = None
    built: dict[object, Case] = field(default_factory=dict)
    runs: dict[Case, Run] | None = None
    results: dict[Claim, Result] = field(default_factory=dict)
    seen: set[object] = field(default_factory=set)
    failed: set[object] = field(default_factory=set)
    shrinking: Budget = field(default_factory=Budget)
    set_aside: int = 0
    error: InputError | None = None  # the last, which is the smallest

    @contextmanager
    def kept(self) -> Iterator[None]:
        token = _record.set(self)
        try:
            yield
        finally:
            _record.reset(token)


_record: ContextVar[Record | None] = ContextVar("record", default=None)


def shaping(claim: Claim, dropped: tuple[Assumption, ...]) -> tuple[Any, ...]:
    """Claims that agree on this draw the same cases from the same seed."""
    assuming = tuple(name for name in claim.assumes if name not in SMOOTH_CONVEX)
    return assuming, dropped, families_of(claim), claim.needs_minimiser


def families_of(claim: Claim) -> tuple[str, ...] | None:
    """The families that can be drawn for the claim; None for all."""
    if claim.families is None:
        return _SCOPES[claim.scope]
    for name in claim.families:
        if name not in FAMILIES:
            raise unknown_name("family", name, FAMILIES)
    named = {*claim.families, *(QUADRATIC_FAMILIES if "quadratic" in claim.families else ())}
    return tuple(name for name in _SCOPES[claim.scope] or FAMILIES if name in named)


@cache
def _plans(assuming: Any, dropped: Any, families: Any, needs_minimiser: bool) -> st.SearchStrategy[Blueprint]:
    return blueprints(assuming, dropped, families, with_minimiser=needs_minimiser)


def cases_for(claim: str | Claim, *, drop: str | Iterable[str] | None = None) -> st.SearchStrategy[Case]:
    """Cases that meet the claim's assumptions, but break those in `drop` (default: pytest's `--drop`)."""
    return _cases_for(claim_named(claim), drop if drop is None else assumptions_named(drop))


@st.composite
def _cases_for(draw: st.DrawFn, claim: Claim, drop: Iterable[str] | None) -> Case:
    record = _record.get() or Record()
    dropped = Result.empty(claim, record.drop if drop is None else drop).dropped
    if claim.cases is not None:
        case = _own_case(draw, claim)
    else:
        case = _built_case(draw, claim, dropped, record)
        case = _long_enough(case) if claim.needs_minimiser else case
    if claim.is_conjecture and case.seed is None:
        # Two small draws, because Hypothesis mixes the loaded modules' constants into large ones.
        return replace(case, seed=draw(st.integers(0, 99)) + 100 * draw(st.integers(0, 99)))
    return case


def _own_case(draw: st.DrawFn, claim: Claim) -> Case:
    with showing_their_line(None):
        case = draw(claim.cases)
    if not isinstance(case, Case):
        raise InputError(f"the strategy of {claim.id} must give a Case, not a {type(case).__name__}")
    return case


def _built_case(draw: st.DrawFn, claim: Claim, dropped: tuple[Assumption, ...], record: Record) -> Case:
    tight = tight_cases(STRICTNESS in claim.assumes)
    has_bound = (
        claim.needs_minimiser and not dropped and claim.about == "run" and claim.covers(tight[0].problem.f)
    )
    if has_bound and draw(st.integers(1, _ONE_TIGHT_IN)) == _ONE_TIGHT_IN:
        hypothesis.event("family", "near the bound")
        case = draw(st.sampled_from(tight))
        return case.scaled(*(EXACT.of(draw(st.integers(1, 9))) for _ in ("length", "curvature")))
    plan = draw(_plans(*shaping(claim, dropped)))
    hypothesis.event("family", plan.recipe.family.name)
    bare = claim.about == "run" and is_the_papers(claim)
    key = bare, plan.recipe, *(np.asarray(value).tobytes() for value in list(vars(plan).values())[1:])
    built = record.built if record.runs is not None else {}
    if key not in built:
        built[key] = replace(build(plan), other=None, taus=None) if bare else build(plan)
    return built[key]


def _long_enough(case: Case) -> Case:
    """With sweeps enough that standing still would miss the rate's bound, if they are affordable."""
    gap, constant = rate_terms(case if case.problem.f.is_exact else case.to(FLOAT))
    if gap > 0 and case.sweeps <= constant / gap < most_sweeps(case.problem.dim):
        return replace(case, sweeps=int(constant / gap) + 1)
    return case


def assert_claim(claim: str | Claim, case: Case, *, drop: str | Iterable[str] | None = None) -> None:
    """Raise AssertionError if the claim fails on the case, and InputError if the case does not fit it."""
    __tracebackhide__ = True
    claim, record = claim_named(claim), _record.get() or Record()
    result = record.results.setdefault(claim, Result.empty(claim, record.drop if drop is None else drop))
    if not isinstance(case, Case):
        raise InputError(f"assert_claim takes a claim and then a Case, not a {type(case).__name__}")
    run = (record.runs or {}).get(case) or Run(
        case if case.x0.dtype == object else case.to(EXACT), record.methods
    )
    if record.runs is not None and not claim.is_conjecture:
        record.runs[case] = run
    key = claim.id, case.sweeps, case.problem.f.family, *case.numbers()
    shrinking, in_hypothesis = bool(record.failed), hypothesis.currently_in_test_context()
    if shrinking and in_hypothesis and key not in record.failed and not record.shrinking.allows(case):
        hypothesis.reject()
    try:
        verdict = drawn_verdict(claim, run, result.dropped)
    except SetAside:
        record.set_aside += 1
        if in_hypothesis:
            hypothesis.reject()
        raise InputError(f"the case does not meet the own assumption of {claim.id}") from None
    except InputError as error:
        record.failed.add(key)
        record.error = error
        raise error.with_traceback(None) from None  # it names the user's line, so our frames are only noise
    except Exception:
        record.failed.add(key)
        raise
    if verdict is None:
        record.results[claim] = result.plus(1, 0).noting(
            "CCM is undefined on some cases; they count as trivial"
        )
        return
    if key in record.seen:
        verdict = replace(verdict, nontrivial=False)
    record.seen.add(key)
    if in_hypothesis:
        hypothesis.event("non-trivial" if verdict.nontrivial else "trivial")
        steers = (claim.needs_minimiser or claim.cases is not None) and not isinstance(case, TightCase)
        if steers and verdict.ratio is not None and math.isfinite(verdict.ratio):
            with suppress(InvalidArgument):  # a test may judge several cases, but has one target
                hypothesis.target(verdict.ratio, label=f"{claim.id}: gap ÷ bound")
    if not shrinking:
        record.results[claim] = result.judged(run, verdict)
    if verdict.violations:
        found = Counterexample.of(claim, result.dropped, run, verdict)
        record.results[claim] = record.results[claim].refuted_by(found)
        record.failed.add(key)
        if record.on_failure and not shrinking:
            record.on_failure(record.results[claim])
        # Whoever keeps the record shows the case in full, once it is shrunk.
        raise Refuted(headline(found) if _record.get() else napkin(found))


def drawn_verdict(claim: Claim, run: Run, dropped: tuple[Assumption, ...]) -> Verdict | None:
    """The verdict on a case that was made for the claim. None only where CCM need not exist."""
    if isinstance(f := run.problem.f, OwnFunction):
        with showing_their_line(run.case):
            f.require_consistent([x for x in (run.x0, run.case.minimiser) if x is not None])
    reason = misfit(claim, run, dropped) if claim.cases is None else obstacle(claim, run, dropped)
    try:
        if reason is None:
            return judge(claim, run)
    except NoCoordinateMinimum as error:
        if CONVEXITY in dropped and (STRICTNESS in dropped or STRICTNESS not in claim.assumes):
            return None
        reason = f"CCM failed: {error}"
    error_kind = UnfitCase if claim.cases is None else InputError
    raise error_kind(f"{claim.id} cannot be judged on its case, because {reason}\n{run.case!r}")
