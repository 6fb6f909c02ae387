"""The counterexamples that ship with the package."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from strategies.tight import tight_cases
from verify.claims import is_the_papers
from verify.claims.definition import Claim
from verify.claims.judging import evaluate, verdict_if_applicable
from verify.claims.results import Result, Status
from verify.claims.run import Run
from verify.counterexamples.parsing import parse_case, read_document
from verify.counterexamples.replay import replay
from verify.counterexamples.shrinking import shrunk
from verify.maths.arithmetic import FLOAT
from verify.maths.assumptions import Assumption
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum
from verify.maths.problem import Case
from verify.requests import adapted

FOLDER = Path(__file__).resolve().parent.parent / "corpus"
CERTIFICATES = FOLDER / "certificates"
_LARGE = 16

_replayed = cache(replay)


def _files_for(claim: Claim, name: Assumption) -> list[Path]:
    pattern = f"{claim.id}-without-{name}*.json"
    return sorted([*FOLDER.glob(pattern), *CERTIFICATES.glob(pattern)])


def known_refutation(claim: Claim, dropped: Collection[Assumption]) -> Result | None:
    """The smallest shipped counterexample that needs only these assumptions dropped, judged afresh."""
    if not dropped or not is_the_papers(claim):
        return None
    paths = sorted(path for name in dropped for path in _files_for(claim, name))
    found = [
        (result.counterexample.case.problem.dim, index, result)
        for index, result in enumerate(map(_replayed, paths))
        if result.status is Status.REFUTED and result.counterexample and set(result.dropped) <= set(dropped)
    ]
    return min(found)[-1] if found else None


@cache
def known_cases() -> list[Case]:
    """The corpus, the worst cases that `stress` has found, and the tight cases; the smallest first."""
    runnable = (path for path in sorted(FOLDER.rglob("*.json")) if path.parent != CERTIFICATES)
    shipped = [parse_case(read_document(path)) for path in runnable]
    cases = [*tight_cases(False), *tight_cases(True), *shipped]
    return sorted(cases, key=lambda case: case.problem.dim)


def _holds_in_floats(claim: Claim, run: Run) -> bool:
    with suppress(InputError, NoCoordinateMinimum, Discarded), np.errstate(all="ignore"):
        return not evaluate(claim, run.to(FLOAT), run.sides).violations
    return False


def _known_runs(claim: Claim) -> Iterator[Run]:
    """On each known case. A large one, or a mirror image, is run exactly only if it fails in floats."""
    for seed, known in enumerate(known_cases()):
        if claim.about == "point" and known.other is None:
            continue
        if (case := adapted(known, claim, seed)) is None or claim.why_not_about(case):
            continue
        run, mirrored = Run(case), Run(case.mirrored())
        if known.problem.dim <= _LARGE or not _holds_in_floats(claim, run):
            yield run
        if known.problem.dim <= _LARGE and not _holds_in_floats(claim, mirrored):
            yield mirrored


def _on_known_cases(result: Result) -> Result:
    claim = result.claim
    for run in _known_runs(claim):
        if verdict := verdict_if_applicable(claim, run, result.dropped):
            result = result.judged(run, verdict)
            if result.counterexample:
                note = f"{claim.id} is refuted by a case that ships with the package, not by the search"
                return result.refuted_by(shrunk(result.counterexample)).noting(note)
    return result


def with_corpus(searched: Result) -> Result:
    """A claim that is known to be false must not pass because a search missed it."""
    if searched.counterexample or searched.claim.cases is not None:
        return searched
    if not is_the_papers(searched.claim):
        return _on_known_cases(searched)
    known = known_refutation(searched.claim, searched.dropped)
    if known is None or known.counterexample is None:
        return searched
    note = (
        f"{known.claim.id} without {' and '.join(known.dropped)} is refuted by the corpus"
        " (the counterexamples that ship with the package), not by the search"
    )
    return searched.plus(1, 1, 1).refuted_by(known.counterexample).noting(note)
