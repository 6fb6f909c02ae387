"""Everything that the report shows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from verify.checking.check import check
from verify.checking.seeds import choose_seed
from verify.claims import CLAIMS
from verify.claims.definition import Claim
from verify.claims.results import DEFAULT_EXAMPLES, Progress, Result, Status, no_progress
from verify.counterexamples.corpus import FOLDER, known_refutation
from verify.counterexamples.parsing import parse_case, read_document
from verify.maths.arithmetic import EXACT
from verify.maths.assumptions import Assumption
from verify.maths.extras import has_extra
from verify.maths.problem import Case, Problem
from verify.proofs.prove import prove
from verify.search.matrix import DEFAULT_MATRIX_EXAMPLES


class Picture(NamedTuple):
    title: str
    caption: str
    case: Case


def _plane(A: list[list[int]], b: list[int], L: int, x0: list[int], minimiser: list[int]) -> Case:
    return Case(Problem.quadratic(A, b, 1, L), EXACT.of(x0), 12, EXACT.of(minimiser))


OBEYING = Picture(
    "Isotone: the theorems apply",
    "Every iterate stays in the shaded region and moves down and to the left. CCM leads CCD, which leads GD.",
    _plane([[3, -2], [-2, 3]], [0, 5], 5, [4, 3], [-1, -2]),
)
BREAKING = Picture(
    "Not isotone: the orders fail",
    "A[1,2] is positive. The start is a supersolution, but iterates leave the shaded region and turn back.",
    _plane([[3, 2], [2, 3]], [-9, -8], 5, [3, 5], [2, 1]),
)


@dataclass(frozen=True)
class Report:
    claims: list[Result]
    matrix: list[Result]
    pictures: tuple[Picture, ...]
    over_the_bound: Case
    examples: int
    seed: int


def _cell(claim: Claim, name: Assumption, examples: int, seed: int) -> Result:
    """From the corpus or a proof, both judged afresh. Only a cell that has neither is searched."""
    if known := known_refutation(claim, [name]):
        return known
    if has_extra("prove") and (proof := prove(claim, drop=name)[0]).status is Status.PROVED:
        return proof
    return check(claim, drop=name, examples=min(examples, DEFAULT_MATRIX_EXAMPLES), seed=seed)[0]


def report(
    *, examples: int = DEFAULT_EXAMPLES, seed: int | None = None, progress: Progress = no_progress
) -> Report:
    seed = choose_seed(seed)
    checked = check(
        examples=examples, seed=seed, workers=None, progress=lambda done, total: progress(done, 2 * total)
    )
    cells, places = [], [(claim, name) for claim in CLAIMS.values() for name in claim.assumes]
    for claim, name in places:
        cells.append(_cell(claim, name, examples, seed))
        progress(len(places) + len(cells), 2 * len(places))
    proofs = {r.claim.id: r for r in prove() if r.status is Status.PROVED} if has_extra("prove") else {}
    claims = [
        replace(result, evidence="proved", details=result.details | proofs[result.claim.id].details)
        if result.claim.id in proofs and result.status is Status.HELD
        else result
        for result in checked
    ]
    return Report(claims, cells, (OBEYING, BREAKING), over_the_bound(), examples, seed)


def over_the_bound() -> Case:
    return replace(
        parse_case(read_document(FOLDER / "extremes/ccm-rate-without-isotonicity-3.json")), sweeps=6
    )
