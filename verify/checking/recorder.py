"""The bookkeeping of a property test: what it was asked, what it has seen, and how long it may shrink."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

import hypothesis
from hypothesis.errors import InvalidArgument

from strategies.tight import TightCase
from verify.checking.kinds import Seen
from verify.checking.mix import LEAST_EXAMPLES, Mix
from verify.claims import is_the_papers
from verify.claims.definition import Claim
from verify.claims.judging import Verdict
from verify.claims.results import Counterexample, Result, Status
from verify.claims.run import Run
from verify.counterexamples.shrinking import Budget
from verify.maths.arithmetic import EXACT
from verify.maths.errors import Discarded, InputError
from verify.maths.problem import Case
from verify.solvers import Method

_current: ContextVar["Recorder | None"] = ContextVar("recorder", default=None)


def current_recorder() -> "Recorder | None":
    return _current.get()


@dataclass
class Recorder:
    """`check` and the pytest plugin keep one for each test.

    With `covers`, the test is held to the mix of cases that its claims need.
    """

    drop: Iterable[str] = ()
    methods: Mapping[str, Method] | None = None
    on_failure: Callable[[Result], None] | None = None
    covers: bool = False
    results: dict[Claim, Result] = field(default_factory=dict)
    error: InputError | None = None  # the last one, which is on the smallest case
    _mixes: dict[Claim, Mix] = field(default_factory=dict)
    _passed: set[tuple[Claim, str]] = field(default_factory=set)
    _failed: set[tuple[Claim, str]] = field(default_factory=set)
    _shrinking_budget: Budget = field(default_factory=Budget)
    _latest: tuple[Case, Run, str] | None = None

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def result_for(self, claim: Claim, drop: str | Iterable[str] | None) -> Result:
        if claim not in self.results:
            self.results[claim] = Result.empty(claim, self.drop if drop is None else drop)
        return self.results[claim]

    def run_of(self, case: Case) -> Run:
        """Claims that are judged on one case in turn share its run."""
        if self._latest is None or self._latest[0] is not case:
            run = Run(case if case.x0.dtype == object else case.to(EXACT), self.methods)
            self._latest = case, run, str([case.sweeps, case.problem.f.family, *map(str, run.case.numbers())])
        return self._latest[1]

    def _key(self, claim: Claim) -> tuple[Claim, str]:
        assert self._latest is not None
        return claim, self._latest[2]

    @contextmanager
    def judging(self, claim: Claim, run: Run) -> Iterator[None]:
        """Around the judging of the latest run. It tells Hypothesis which cases to discard."""
        __tracebackhide__ = True
        key, in_hypothesis = self._key(claim), hypothesis.currently_in_test_context()
        is_new_while_shrinking = in_hypothesis and self._failed and key not in self._failed
        if is_new_while_shrinking and not self._shrinking_budget.allows(run.case):
            hypothesis.reject()
        try:
            yield
        except Discarded:
            self.results[claim] = self.results[claim].discarding(1)
            if in_hypothesis:
                hypothesis.reject()
            raise InputError(f"this case fails the `assume(...)` in your claim {claim.id!r}") from None
        except Exception as error:
            self._failed.add(key)
            if isinstance(error, InputError):
                self.error = error
                # The error names the user's line, so our own frames would only be noise.
                raise error.with_traceback(None) from None
            raise

    def count(self, claim: Claim, run: Run, verdict: Verdict | None) -> Counterexample | None:
        """Add the verdict on the latest run, and give its counterexample if it has one."""
        result, key, is_shrinking = self.results[claim], self._key(claim), bool(self._failed)
        if verdict is None:
            self.results[claim] = result.plus(1, 0).noting(
                "CCM is undefined on some cases; they count as trivial"
            )
            return None
        if key in self._passed:  # it cannot fail the second time
            verdict = replace(verdict, nontrivial=False)
        if hypothesis.currently_in_test_context():
            self._tell_hypothesis(claim, run, verdict)
        if is_shrinking:
            self._shrinking_budget.pay_for_rounding(run.case, verdict)
        else:
            result = self.results[claim] = result.judged(run, verdict)
        if verdict.float_fault:
            self.results[claim] = result.distrusting_floats(verdict.float_fault, run.case)
        if not verdict.violations:
            (self._failed if verdict.float_fault else self._passed).add(key)
            return None
        found = Counterexample.of(claim, result.dropped, run, verdict)
        self.results[claim] = result.refuted_by(found)
        self._failed.add(key)
        if self.on_failure and not is_shrinking:
            self.on_failure(self.results[claim])
        return found

    def _tell_hypothesis(self, claim: Claim, run: Run, verdict: Verdict) -> None:
        """Events for its statistics, and a ratio to climb on, where no search of ours can."""
        hypothesis.event("non-trivial" if verdict.nontrivial else "trivial")
        if isinstance(run.case, TightCase):
            # These few fixed cases must not stand in for the kinds that the strategies should draw.
            hypothesis.event("family", "built to be near the bound")
            return
        hypothesis.event("family", run.problem.f.family)
        if self._needs_a_mix(claim):
            for kind in self._mixes.setdefault(claim, Mix(claim)).add(Seen(run, verdict)):
                hypothesis.event(f"has {kind}")
        if claim.cases is not None and verdict.ratio is not None and math.isfinite(verdict.ratio):
            with suppress(InvalidArgument):  # a test may judge several cases, but has one target
                hypothesis.target(verdict.ratio, label=f"{claim.id}: left ÷ right")

    def _needs_a_mix(self, claim: Claim) -> bool:
        is_as_stated = is_the_papers(claim) and not self.results[claim].dropped and not self.methods
        return self.covers and is_as_stated and hypothesis.settings().max_examples >= LEAST_EXAMPLES

    def final_result(self, claim: Claim) -> Result:
        """What the test has shown. A claim that held on too narrow a mix is inconclusive."""
        result = self.results[claim]
        if result.counterexample or result.floats_are_wrong or claim not in self._mixes:
            return result
        result = replace(result, details=result.details | {"mix": self._mixes[claim].shares()})
        if shortfalls := self._mixes[claim].shortfalls():
            return replace(result, status=Status.INCONCLUSIVE).noting(*shortfalls)
        return result
