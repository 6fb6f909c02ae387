"""The two halves of a claim's property test: `cases_for` and `assert_claim`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from hypothesis import strategies as st

from strategies.sampling import most_sweeps
from strategies.tight import tight_cases
from verify.checking.domain import Question
from verify.checking.recorder import Recorder, current_recorder
from verify.checking.table import notes_text
from verify.claims import claim_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.judging import Verdict, judge, misfit, obstacle
from verify.claims.results import Result
from verify.claims.run import Run
from verify.claims.statements import rate_terms
from verify.claims.user_errors import showing_the_users_line
from verify.counterexamples.formatting import format_counterexample, headline
from verify.hypothesis_internals import Choice, Part, Watched
from verify.maths.arithmetic import EXACT, FLOAT
from verify.maths.assumptions import CONVEXITY, STRICTNESS, Assumption, assumptions_named
from verify.maths.errors import InputError, NoCoordinateMinimum, UnfitCase
from verify.maths.problem import Case
from verify.maths.user_function import UserFunction
from verify.requests import request_for, sweeps_for

# The cases near a rate's bound are few, so they take only a quarter of the examples.
_IS_TIGHT = (False, False, False, True)
_FACTORS = tuple(EXACT.of(range(1, 10)))


class Refuted(AssertionError):
    pass


class FloatsAreWrong(AssertionError):
    """A claim failed in floats by far more than rounding can explain, and held in high precision."""


def cases_for(
    claim: str | Claim, *, drop: str | Iterable[str] | None = None, penalty: str | None = None
) -> st.SearchStrategy[Case]:
    """The Hypothesis strategy for one claim. Its cases go to `assert_claim`.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=10, deadline=None)
    ... @given(cases_for("ccd-gd-order"))
    ... def test_order(case):
    ...     assert_claim("ccd-gd-order", case)
    >>> test_order()

    Args:
        claim: The id of one of the paper's claims, or a conjecture made by `claim`.
        drop: Assumptions that the cases must break. The default is what pytest's `--drop` names.
        penalty: "l1", or "separable" for weights and bounds. The default is what pytest's `--penalty` names,
            or else the claim's own.

    Returns:
        A strategy for cases that meet the claim's other assumptions.
    """
    claim = claim_named(claim)
    given = claim.with_penalty(penalty), None if drop is None else assumptions_named(drop), penalty is None

    def report(case: Case) -> None:
        if claim.cases is None and (recorder := current_recorder()):
            recorder.domains[_question(*given)].give(case, recorder.turn)

    return Watched(_cases_for(*given), report, f"cases_for({claim.id!r})")


def _question(claim: Claim, drop: Iterable[str] | None, follows_pytest: bool) -> Question:
    """What the test asks, with pytest's options in the place of those that it left open."""
    recorder = current_recorder() or Recorder()
    claim = claim.with_penalty(recorder.penalty if follows_pytest else None)
    return claim, Result.empty(claim, recorder.drop if drop is None else drop).dropped


@st.composite
def _cases_for(draw: st.DrawFn, claim: Claim, drop: Iterable[str] | None, follows_pytest: bool) -> Case:
    claim, dropped = _question(claim, drop, follows_pytest)
    if claim.cases is not None:
        case = _own_case(draw, claim)
    else:
        case = draw(_built_cases(claim, dropped))
        if claim.needs_minimiser:
            case = _long_enough(case)
        case = replace(case, sweeps=sweeps_for(claim, case.problem.dim, case.sweeps))
        if claim.about == "run" and is_the_papers(claim):
            case = replace(case, other=None, taus=None)  # they would only clutter a counterexample
    if claim.is_conjecture and case.seed is None:
        return replace(case, seed=draw(Part("seed", _seed)))
    return case


def _seed(choice: Choice) -> int:
    """Two small draws, because Hypothesis mixes the loaded modules' constants into large ones."""
    return int(choice(range(100)) + 100 * choice(range(100)))


def _own_case(draw: st.DrawFn, claim: Claim) -> Case:
    with showing_the_users_line(None):
        case = draw(claim.cases)
    if not isinstance(case, Case):
        raise InputError(f"the strategy of {claim.id} must give a Case, not a {type(case).__name__}")
    return case


@cache
def _built_cases(claim: Claim, dropped: tuple[Assumption, ...]) -> st.SearchStrategy[Case]:
    """For a rate, cases near the bound are mixed in, since drawn ones stay far below it."""
    drawn = request_for(claim, dropped).strategy()
    if not claim.needs_minimiser or dropped or claim.about != "run":
        return drawn
    tight = [
        case
        for case in tight_cases(STRICTNESS in claim.assumes, bounded=claim.penalty == "separable")
        if not claim.why_not_about(replace(case, sweeps=claim.sweeps or case.sweeps))
    ]
    if not tight:
        return drawn

    def sometimes_tight(choice: Choice) -> Case | None:
        if not choice(_IS_TIGHT):
            return None
        case: Case = choice(tight)
        return case.scaled(choice(_FACTORS), choice(_FACTORS))

    return Part("tight", sometimes_tight).flatmap(lambda case: drawn if case is None else st.just(case))


def _long_enough(case: Case) -> Case:
    """With sweeps enough that standing still would miss the rate's bound, if they are affordable."""
    gap, constant = rate_terms(case if case.problem.f.is_exact else case.to(FLOAT))
    if gap > 0 and case.sweeps <= constant / gap < most_sweeps(case.problem.dim):
        return replace(case, sweeps=int(constant / gap) + 1)
    return case


def assert_claim(claim: str | Claim, case: Case, *, drop: str | Iterable[str] | None = None) -> None:
    """Judge a claim on one case.

    Args:
        claim: The id of one of the paper's claims, or a conjecture made by `claim`.
        case: Usually drawn from `cases_for(claim)`.
        drop: Assumptions that the case breaks on purpose. The default is those that pytest's `--drop` names,
            if the case breaks them.

    Raises:
        AssertionError: The claim fails on the case, or the solvers are plainly wrong on it in floats.
        InputError: The case does not meet the claim's assumptions, so the claim says nothing about it.
    """
    __tracebackhide__ = True
    claim, recorder = claim_named(claim), current_recorder() or Recorder()
    if not isinstance(case, Case):
        raise InputError(f"assert_claim takes a claim and then a Case, not a {type(case).__name__}")
    question, run = recorder.question_about(claim, case, drop), recorder.run_of(case)
    with recorder.judging(question, run):
        verdict = drawn_verdict(question[0], run, recorder.results[question].dropped)
    if found := recorder.count(question, run, verdict):
        # If we go on to shrink the case, it is shown in full after that.
        raise Refuted(
            headline(found) if recorder.may_choose_cases(question) else format_counterexample(found)
        )
    if verdict and verdict.float_fault:
        raise FloatsAreWrong(notes_text([recorder.results[question]]))


def drawn_verdict(claim: Claim, run: Run, dropped: tuple[Assumption, ...]) -> Verdict | None:
    """The verdict on a case that was made for the claim. None only where CCM need not exist."""
    if isinstance(f := run.problem.f, UserFunction):
        with showing_the_users_line(run.case):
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
