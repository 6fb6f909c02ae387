"""Build and run each claim's property test, with all its assumptions or without some."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import hypothesis
from hypothesis import Phase, Verbosity, given, settings
from hypothesis.database import ExampleDatabase
from hypothesis.errors import FailedHealthCheck, Flaky, Unsatisfiable

from verify.checking.conclusion import concluded, search_small
from verify.checking.properties import FloatsAreWrong, Refuted, assert_claim, cases_for
from verify.checking.recorder import Recorder
from verify.checking.seeds import choose_seed
from verify.checking.workers import spread
from verify.claims import CLAIMS, claims_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.results import DEFAULT_EXAMPLES, Progress, Result, no_progress
from verify.claims.run import REFERENCE_METHODS
from verify.claims.user_errors import not_repeatable
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case
from verify.requests import request_for
from verify.solvers import Method

_WORTH_WORKERS = 1000  # verdicts; workers take a second or two to start


class Checker(NamedTuple):
    """The options of one check. Its methods take empty results, which name a claim and what is dropped."""

    examples: int
    seed: int
    methods: Mapping[str, Method] | None = None
    corpus: bool = True
    database: ExampleDatabase | None = None
    on_failure: Callable[[Result], None] | None = None
    climbs: bool = True

    def _recorder(self, empty: Sequence[Result], on_failure: Callable[[Result], None] | None) -> Recorder:
        results = {(result.claim, result.dropped): result for result in empty}
        return Recorder(empty[0].dropped, self.methods, on_failure, True, is_our_test=True, results=results)

    def _sample(self, claims: Sequence[Claim], recorder: Recorder) -> None:
        """Run a property test that judges the claims on the same cases."""
        __tracebackhide__ = True

        def test(case: Case) -> None:
            for claim in claims:
                assert_claim(claim, case)

        # The database files failures by the test's name.
        widened = [] if claims[0].penalty == "l1" else [claims[0].penalty]
        test.__name__ = re.sub(
            r"\W", "_", "_".join(["test", claims[0].id, *recorder.drop, *widened]), flags=re.ASCII
        )
        chosen = settings(
            max_examples=self.examples,
            # A failure among several claims is shrunk later, when each is tested alone.
            phases=[Phase.reuse, Phase.generate, Phase.target, *([Phase.shrink] if len(claims) == 1 else [])],
            database=self.database,
            deadline=None,
            derandomize=False,
            suppress_health_check=[],
            report_multiple_bugs=False,
            print_blob=False,
            verbosity=Verbosity.quiet,
        )
        with recorder.active():
            chosen(hypothesis.seed(self.seed)(given(cases_for(claims[0]))(test)))()

    def _sampled_alone(self, result: Result) -> Result:
        __tracebackhide__ = True
        claim, question = result.claim, (result.claim, result.dropped)
        recorder = self._recorder([result], self.on_failure)
        try:
            with suppress(Refuted, FloatsAreWrong):
                self._sample([claim], recorder)
        except (FailedHealthCheck, Unsatisfiable) as error:
            if not claim.is_conjecture:
                raise
            # Where the claim's own `assume` made Hypothesis give up, the result says how much was discarded.
            if not recorder.results[question].discarded:
                why = " ".join(str(error).split()[:40])
                raise InputError(f"{claim.id} cannot be checked: {why}") from None
        except Flaky:
            if recorder.error is None and (found := recorder.results[question].counterexample):
                recorder.error = not_repeatable(f"claim {claim.id}, or a method in it,", found.case)
            if recorder.error is None:
                raise
        except InputError as error:
            recorder.error = error
        if recorder.error:
            raise InputError(str(recorder.error)) if type(recorder.error) is InputError else recorder.error
        return recorder.final_result(question)

    def _alone(self, result: Result) -> Result:
        __tracebackhide__ = True
        small = search_small(result, self.examples, self.seed, self.methods) if result.dropped else None
        if not (small and small.counterexample and small.counterexample.verdict.refutes_as_stated):
            result = self._sampled_alone(result)
        return concluded(result, self.examples, self.seed, self.methods, self.corpus, small, self.climbs)

    def group(self, empty: Sequence[Result]) -> list[Result]:
        """Claims that draw the same cases share one test, unless one of them fails."""
        __tracebackhide__ = True
        if len(empty) > 1:
            recorder = self._recorder(empty, None)
            with suppress(Refuted, FloatsAreWrong, Flaky):
                self._sample([result.claim for result in empty], recorder)
                return [recorder.final_result(question) for question in recorder.results]
        return [self._alone(result) for result in empty]

    def _group_key(self, result: Result) -> object:
        """Equal for claims that can share a test. One that lacks an assumption will fail, so is alone."""
        claim = result.claim
        if result.dropped or self.database is not None or not is_the_papers(claim):
            return claim, result.dropped
        return request_for(claim, ()), claim.about

    def all(self, empty: Sequence[Result], workers: int | None, progress: Progress) -> list[Result]:
        __tracebackhide__ = True
        require_count("examples", self.examples)
        require_count("workers", 1 if workers is None else abs(workers))
        for name in self.methods or {}:
            if name not in REFERENCE_METHODS:
                raise unknown_name("method", name, REFERENCE_METHODS)
        alike: dict[object, list[int]] = {}
        for index, result in enumerate(empty):
            alike.setdefault(self._group_key(result), []).append(index)
        groups = sorted(alike.values(), key=len, reverse=True)
        own_code = self.methods or not all(is_the_papers(result.claim) for result in empty)
        alone = own_code or len(empty) * self.examples < _WORTH_WORKERS
        jobs = ([empty[index] for index in group] for group in groups)
        done: dict[int, Result] = {}
        for group, results in zip(groups, spread(self.group, jobs, 1 if alone else workers), strict=True):
            for index, result in zip(group, results, strict=True):
                claim = empty[index].claim  # a worker sends back a copy
                found = result.counterexample and replace(result.counterexample, claim=claim)
                details = result.details | {"seed": self.seed}
                done[index] = replace(result, claim=claim, counterexample=found, details=details)
            progress(len(done), len(empty))
        return [done[index] for index in range(len(empty))]


def check(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    examples: int = DEFAULT_EXAMPLES,
    seed: int | None = None,
    methods: Mapping[str, Method] | None = None,
    corpus: bool = True,
    workers: int | None = 1,
    progress: Progress = no_progress,
    database: ExampleDatabase | None = None,
    on_failure: Callable[[Result], None] | None = None,
    penalty: str | None = None,
) -> list[Result]:
    """Judge claims on drawn cases, and shrink any counterexample. For a conjecture, also search for one.

    >>> check("ccd-gd-order", examples=20, seed=0)[0].status.value
    'held'
    >>> (result,) = check("ccd-gd-order", drop="isotonicity", seed=0)
    >>> result.status.value, result.counterexample.case.problem.dim
    ('refuted', 2)

    Args:
        claims: Ids, labels or sections of the paper's claims, or conjectures. The default is the whole paper.
        drop: Assumptions that every case must break.
        examples: The number of drawn cases for each claim. It also sets the length of a conjecture's search.
        seed: The same seed gives the same results. The default is a new one each time.
        methods: Replaces a reference method, as in `{"ccd": my_ccd}`.
        corpus: False leaves out the counterexamples that ship with the package.
        workers: How many processes to use. None is one for each core. The results do not depend on it.
        progress: Called with the number of claims done, and the total.
        database: A Hypothesis database, in which a failure is kept and tried first the next time.
        on_failure: Called with the result at a first failure, before it is shrunk.
        penalty: "l1", or "separable" for cases with weights and bounds. The default is each claim's own,
            which for the paper's claims is "l1".

    Returns:
        A `Result` for each claim.
    """
    __tracebackhide__ = True
    names = assumptions_named(drop)
    empty = []
    for claim in claims_named(CLAIMS if claims is None else claims):
        result = Result.empty(claim.with_penalty(penalty), names)
        has_own = penalty is not None and claim.cases is not None
        empty.append(
            result.noting(f"{claim.id} has cases=, so its strategy decides the penalty")
            if has_own
            else result
        )
    return Checker(examples, choose_seed(seed), methods, corpus, database, on_failure).all(
        empty, workers, progress
    )
