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
from verify.checking.properties import Record, Refuted, assert_claim, cases_for, shaping
from verify.checking.seeds import choose_seed
from verify.checking.workers import spread
from verify.claims import CLAIMS, claims_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.results import DEFAULT_EXAMPLES, Progress, Result, no_progress
from verify.claims.run import REFERENCE_METHODS
from verify.claims.slips import two_answers
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case
from verify.solvers import Method

_WORTH_WORKERS = 1000  # verdicts; workers take a second or two to start


class Checker(NamedTuple):
    examples: int
    seed: int
    methods: Mapping[str, Method] | None = None
    corpus: bool = True
    database: ExampleDatabase | None = None
    on_failure: Callable[[Result], None] | None = None

    def _test(self, result: Result, shared: Record) -> Result:
        __tracebackhide__ = True
        claim = result.claim

        def test(case: Case) -> None:
            assert_claim(claim, case)

        # The database files failures by the test's name.
        test.__name__ = re.sub(r"\W", "_", "_".join(["test", claim.id, *result.dropped]), flags=re.ASCII)
        chosen = settings(
            max_examples=self.examples,
            phases=[Phase.reuse, Phase.generate, Phase.target, Phase.shrink],
            database=self.database,
            deadline=None,
            derandomize=False,
            suppress_health_check=[],
            report_multiple_bugs=False,
            print_blob=False,
            verbosity=Verbosity.quiet,
        )
        record = Record(
            result.dropped, self.methods, self.on_failure, shared.built, shared.runs, {claim: result}
        )
        try:
            with record.kept(), suppress(Refuted):
                chosen(hypothesis.seed(self.seed)(given(cases_for(claim))(test)))()
        except (FailedHealthCheck, Unsatisfiable) as error:
            if not claim.is_conjecture:
                raise
            why = " ".join(str(error).split()[:40])
            if record.set_aside:
                why = "its own assumption set nearly every case aside; give it a strategy, with cases=..."
            raise InputError(f"{claim.id} cannot be checked: {why}") from None
        except Flaky:
            if record.error is None and (found := record.results[claim].counterexample):
                record.error = two_answers(f"claim {claim.id}, or a method in it,", found.case)
            if record.error is None:
                raise
        except InputError as error:
            record.error = error
        if record.error:
            raise InputError(str(record.error)) if type(record.error) is InputError else record.error
        aside = [f"the own assumption of {claim.id} set {record.set_aside} further cases aside"]
        return record.results[claim].noting(*(aside if record.set_aside else []))

    def group(self, empty: Iterable[Result]) -> list[Result]:
        """The results for claims that draw alike."""
        __tracebackhide__ = True
        shared, results = Record(runs={}), []
        for result in empty:
            small = search_small(result, self.examples, self.seed, self.methods) if result.dropped else None
            if not (small and small.counterexample and small.counterexample.verdict.refutes_as_stated):
                result = self._test(result, shared)
            results.append(concluded(result, self.examples, self.seed, self.methods, self.corpus, small))
        return results

    def all(self, empty: Sequence[Result], workers: int | None, progress: Progress) -> list[Result]:
        __tracebackhide__ = True
        require_count("examples", self.examples)
        require_count("workers", 1 if workers is None else abs(workers))
        for name in self.methods or {}:
            if name not in REFERENCE_METHODS:
                raise unknown_name("method", name, REFERENCE_METHODS)
        alike: dict[object, list[int]] = {}
        for index, result in enumerate(empty):
            alike.setdefault(shaping(result.claim, result.dropped), []).append(index)
        groups = sorted(alike.values(), key=len, reverse=True)
        own_code = self.methods or not all(is_the_papers(result.claim) for result in empty)
        alone = own_code or len(empty) * self.examples < _WORTH_WORKERS
        jobs = ([empty[index] for index in group] for group in groups)
        done: dict[int, Result] = {}
        for group, results in zip(groups, spread(self.group, jobs, 1 if alone else workers), strict=True):
            for index, result in zip(group, results, strict=True):
                claim = empty[index].claim  # a worker sends back a copy
                found = result.counterexample and replace(result.counterexample, claim=claim)
                done[index] = replace(result, claim=claim, counterexample=found, details={"seed": self.seed})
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
) -> list[Result]:
    """Judge each claim (default: all of the paper's) on at least `examples` cases, or refute it.

    `drop` names assumptions that the cases must break. `methods` replaces "gd", "ccd" or "ccm".
    With `corpus`, the shipped counterexamples are tried where the live search finds none.
    `workers=None` uses every core for a large check; the result is the same.
    `on_failure` hears of a failure before it is shrunk.
    """
    __tracebackhide__ = True
    names = assumptions_named(drop)
    empty = [Result.empty(claim, names) for claim in claims_named(CLAIMS if claims is None else claims)]
    return Checker(examples, choose_seed(seed), methods, corpus, database, on_failure).all(
        empty, workers, progress
    )
