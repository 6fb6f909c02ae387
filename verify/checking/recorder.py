"""The bookkeeping of a property test: what it was asked, what it has seen, and how long it may shrink."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

import hypothesis
from hypothesis.errors import InvalidArgument

from strategies.tight import TightCase
from verify.checking.domain import Domain, Question, Turn
from verify.checking.kinds import Seen
from verify.checking.mix import LEAST_EXAMPLES, Mix
from verify.claims import is_the_papers
from verify.claims.definition import Claim
from verify.claims.judging import Verdict
from verify.claims.results import Counterexample, Result, Status
from verify.claims.run import Run
from verify.counterexamples.shrinking import Budget
from verify.hypothesis_internals import Example
from verify.maths.arithmetic import EXACT
from verify.maths.assumptions import Assumption
from verify.maths.errors import Discarded, InputError
from verify.maths.problem import Case
from verify.solvers import Method

_current: ContextVar["Recorder | None"] = ContextVar("recorder", default=None)


def current_recorder() -> "Recorder | None":
    return _current.get()


def _notes_on_unbroken(claim: Claim, unbroken: Iterable[Assumption]) -> list[str]:
    return [f"{claim.id} was given cases of your own that do not break {name}" for name in unbroken]


@dataclass
class Recorder:
    """`check` and the pytest plugin keep one for each test.

    With `covers`, the test is held to the mix of cases that its claims need. `is_our_test` is for `check`.
    """

    drop: Iterable[str] = ()
    methods: Mapping[str, Method] | None = None
    on_failure: Callable[[Result], None] | None = None
    covers: bool = False
    is_our_test: bool = False
    penalty: str | None = None
    results: dict[Question, Result] = field(default_factory=dict)
    domains: defaultdict[Question, Domain] = field(default_factory=lambda: defaultdict(Domain))
    error: InputError | None = None  # the last one, which is on the smallest case
    _mixes: dict[Question, Mix] = field(default_factory=dict)
    _passed: set[tuple[Question, str]] = field(default_factory=set)
    _failed: set[tuple[Question, str]] = field(default_factory=set)
    _turn: Turn | None = None
    _latest_failure: Example | None = None
    _is_shrinking: bool = False
    _shrinking_budget: Budget = field(default_factory=Budget)
    _latest: tuple[Case, Run, str] | None = None

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    @property
    def turn(self) -> Turn:
        """That of the example that Hypothesis is running."""
        if self._turn is None or not self._turn.example.is_current:
            self._turn = Turn(Example())
        return self._turn

    def question_about(self, claim: Claim, case: Case, drop: str | Iterable[str] | None) -> Question:
        """What it means to judge the claim on this case. The question gets a result, if it has none yet."""
        if not self.is_our_test:
            asked = (asked for (asked, _), domain in self.domains.items() if case in domain.given)
            same = (one for one in asked if one.with_penalty(claim.penalty) == claim)
            claim = next(same, None) or claim.widened_for(case)
        empty = Result.empty(claim, self.drop if drop is None else drop)
        if drop is None and not self.is_our_test and case not in self.domains[claim, empty.dropped].given:
            # `--drop` cannot change a user's own case, so it counts only for what that breaks.
            unbroken = [name for name in empty.dropped if self.run_of(case).finding(name).holds is not False]
            empty = Result.empty(claim, [name for name in self.drop if name not in unbroken])
            empty = empty.noting(*_notes_on_unbroken(claim, unbroken))
        question = claim, empty.dropped
        self.results.setdefault(question, empty)
        self.domains[question].judge(case)
        return question

    def may_choose_cases(self, question: Question) -> bool:
        """Whether we may skip cases of the test, and try others."""
        return self.is_our_test or self.domains[question].is_whole

    def run_of(self, case: Case) -> Run:
        """Claims that are judged on one case in turn share its run."""
        if self._latest is None or self._latest[0] is not case:
            run = Run(case if case.x0.dtype == object else case.to(EXACT), self.methods)
            bounds = [[b is None for b in side or ()] for side in (case.problem.lower, case.problem.upper)]
            key = [case.sweeps, case.problem.f.family, bounds, *map(str, run.case.numbers())]
            self._latest = case, run, str(key)
        return self._latest[1]

    def _key(self, question: Question) -> tuple[Question, str]:
        assert self._latest is not None
        return question, self._latest[2]

    def has_failed(self, question: Question) -> bool:
        """Whether `assert_claim` has raised anything for this question."""
        return any(failed == question for failed, _ in self._failed)

    def _reject(self) -> None:
        self.turn.is_rejected_by_us = True
        hypothesis.reject()

    def _note_failure(self, question: Question) -> None:
        self._failed.add(self._key(question))
        self._latest_failure = Example() if hypothesis.currently_in_test_context() else None

    @contextmanager
    def judging(self, question: Question, run: Run) -> Iterator[None]:
        """Around the judging of the latest run. It tells Hypothesis which cases to discard."""
        __tracebackhide__ = True
        # A test may catch a failure on purpose, and then Hypothesis has nothing to shrink.
        self._is_shrinking |= self._latest_failure is not None and self._latest_failure.has_failed
        is_new_while_shrinking = self._is_shrinking and self._key(question) not in self._failed
        is_rationed = is_new_while_shrinking and self.may_choose_cases(question)
        if is_rationed and not self._shrinking_budget.allows(run.case):
            self._reject()
        try:
            yield
        except Discarded:
            self.results[question] = self.results[question].discarding(1)
            if hypothesis.currently_in_test_context():
                self._reject()
            raise InputError(f"this case fails the `assume(...)` in your claim {question[0].id!r}") from None
        except Exception as error:
            self._note_failure(question)
            if isinstance(error, InputError):
                self.error = error
                # The error names the user's line, so our own frames would only be noise.
                raise error.with_traceback(None) from None
            raise

    def count(self, question: Question, run: Run, verdict: Verdict | None) -> Counterexample | None:
        """Add the verdict on the latest run, and give its counterexample if it has one."""
        result, key = self.results[question], self._key(question)
        if verdict is None:
            note = "CCM is undefined on some cases; they count as trivial"
            self.results[question] = result.plus(1, 0).noting(note)
            return None
        if self.is_our_test and question[0].cases is not None and not verdict.violations:
            # A case that still meets a dropped assumption cannot show that the claim needs it.
            unbroken = [name for name in result.dropped if run.finding(name).holds]
            verdict = replace(verdict, nontrivial=verdict.nontrivial and not unbroken)
            result = result.noting(*_notes_on_unbroken(question[0], unbroken))
        if key in self._passed:  # it cannot fail the second time
            verdict = replace(verdict, nontrivial=False)
        if hypothesis.currently_in_test_context():
            self._tell_hypothesis(question, run, verdict)
        if self._is_shrinking:
            self._shrinking_budget.pay_for_rounding(run.case, verdict)
        else:
            result = self.results[question] = result.judged(run, verdict)
        if not (verdict.violations or verdict.float_fault):
            self._passed.add(key)
            return None
        self._note_failure(question)
        if verdict.float_fault:
            self.results[question] = result.distrusting_floats(verdict.float_fault, run.case)
            return None
        found = Counterexample.of(*question, run, verdict)
        self.results[question] = result.refuted_by(found)
        if self.on_failure and not self._is_shrinking:
            self.on_failure(self.results[question])
        return found

    def _tell_hypothesis(self, question: Question, run: Run, verdict: Verdict) -> None:
        """Events for its statistics, and a ratio to climb on, where no search of ours can."""
        claim = question[0]
        hypothesis.event("non-trivial" if verdict.nontrivial else "trivial")
        if isinstance(run.case, TightCase):
            # These few fixed cases must not stand in for the kinds that the strategies should draw.
            hypothesis.event("family", "built to be near the bound")
            return
        hypothesis.event("family", run.problem.f.family)
        if self._needs_a_mix(question):
            for kind in self._mixes.setdefault(question, Mix(claim)).add(Seen(run, verdict)):
                hypothesis.event(f"has {kind}")
        if claim.cases is not None and verdict.ratio is not None and math.isfinite(verdict.ratio):
            with suppress(InvalidArgument):  # a test may judge several cases, but has one target
                hypothesis.target(verdict.ratio, label=f"{claim.id}: left ÷ right")

    def _needs_a_mix(self, question: Question) -> bool:
        claim, dropped = question
        is_as_stated = is_the_papers(claim) and not dropped and not self.methods
        return self.covers and is_as_stated and hypothesis.settings().max_examples >= LEAST_EXAMPLES

    def final_result(self, question: Question) -> Result:
        """What the test has shown. A claim that held on too narrow a mix is inconclusive."""
        result = self.results[question]
        if result.counterexample or result.floats_are_wrong or question not in self._mixes:
            return result
        result = replace(result, details=result.details | {"mix": self._mixes[question].shares()})
        if shortfalls := self._mixes[question].shortfalls():
            return replace(result, status=Status.INCONCLUSIVE).noting(*shortfalls)
        return result
