"""Check claims on drawn cases, with all their assumptions or without some."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, zip_longest

from strategies.recipes import EXACT_FAMILIES, QUADRATIC_FAMILIES, least_dim, recipes_for
from verify.campaigns.corpus import with_corpus
from verify.campaigns.drawing import ROUND, Request, Round, choose_seed, mixed_rounds
from verify.campaigns.judging import Judges, Tally
from verify.campaigns.refutation import Question
from verify.campaigns.results import (
    DEFAULT_EXAMPLES,
    Progress,
    Result,
    no_progress,
    sampled_status,
    split_drop,
)
from verify.claims import CLAIMS, claims_named
from verify.claims.definition import Claim
from verify.claims.run import REFERENCE_METHODS
from verify.maths.assumptions import ISOTONICITY, SMOOTH_CONVEX, Assumption, assumptions_named
from verify.maths.errors import require_count, unknown_name
from verify.solvers import Method

_SCOPES = {"any": None, "exact": EXACT_FAMILIES, "quadratic": QUADRATIC_FAMILIES}
_SHARES = {"quadratic": 3, "lasso": 3, "huber": 2, "logistic": 2}
# The search for a hand-sized counterexample: sweeps, and cases at each dimension per example asked for.
_SMALL_SWEEPS, _SMALL_RATE_SWEEPS = 4, 16
_SMALL_EFFORT = {1: 0.25, 2: 1, 3: 1}
_MOST_IDLE_ROUNDS = 3
_WORTH_WORKERS = 1000  # verdicts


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
) -> list[Result]:
    """Judge each claim (default: all of the paper's) on at least `examples` distinct cases, or refute it.

    `drop` names assumptions that the cases must break. `methods` replaces "gd", "ccd" or "ccm".
    With `corpus`, the shipped counterexamples are tried where the live search finds none.
    `workers=None` uses every core for a large check; the result is the same.
    """
    return check_with(Judges(workers), claims, drop, examples, seed, methods, corpus, progress)


def check_with(
    judges: Judges,
    claims: str | Claim | Iterable[str | Claim] | None,
    drop: str | Iterable[str],
    examples: int,
    seed: int | None,
    methods: Mapping[str, Method] | None = None,
    corpus: bool = True,
    progress: Progress = no_progress,
) -> list[Result]:
    require_count("examples", examples)
    for name in methods or {}:
        if name not in REFERENCE_METHODS:
            raise unknown_name("method", name, REFERENCE_METHODS)
    names, seed = assumptions_named(drop), choose_seed(seed)
    tallies = []
    for claim in claims_named(CLAIMS.values() if claims is None else claims):
        dropped, notes = split_drop(claim, names)
        tallies.append(Tally(Question(claim, dropped, methods), notes))

    def report(drawn_for: Claim, pending: int) -> None:
        quotas = (
            examples if t.settled else t.quota + pending * _suits(drawn_for, t.question.claim)
            for t in tallies
        )
        progress(sum(min(quota, examples) for quota in quotas), examples * len(tallies))

    intact = [tally for tally in tallies if not tally.question.dropped]
    # The rates go first: their cases, which have minimisers, serve most other claims too.
    for tally in sorted(tallies, key=lambda t: not t.question.claim.needs_minimiser):
        rng = random.Random(f"{seed} {' '.join(_shaping(tally.question.claim))}")
        if tally.question.dropped:
            _search_small(tally, examples, rng)
        sharing = [tally] if tally.question.dropped else intact
        # Workers take a second or two to start, and can import only the paper's own claims.
        spread = len(sharing) * examples >= _WORTH_WORKERS and all(t.question.is_the_papers for t in sharing)
        for pending in _survey(
            tally, sharing, examples, rng, judges if spread else judges._replace(workers=1)
        ):
            report(tally.question.claim, pending)
    results = [_result(tally, seed) for tally in tallies]
    return list(map(with_corpus, results)) if corpus and not methods else results


def _strategies(question: Question, families: Iterable[str] | None, **options: object) -> dict[Request, int]:
    """A strategy for each family that can meet the question, and its share of the cases."""
    claim = question.claim
    recipes = recipes_for(claim.assumes, question.dropped, None, claim.needs_minimiser)
    possible, unplanted = {r.family for r in recipes}, {r.family for r in recipes if not r.planted}
    options |= {"assuming": _shaping(claim), "breaking": question.dropped}
    return {
        Request(
            (("families", family), ("with_minimiser", family not in unplanted), *options.items())
        ): _SHARES.get(family, 1)
        for family in families or sorted(possible)
        if family in possible
    }


def _shaping(claim: Claim) -> tuple[Assumption, ...]:
    """The assumptions that a case does not meet anyway. Claims that agree on these share their rounds."""
    return tuple(name for name in claim.assumes if name not in SMOOTH_CONVEX)


def _suits(drawn_for: Claim, claim: Claim) -> bool:
    """A claim about any run needs its full count of general cases, and an isotone one of isotone cases."""
    return claim.about == "point" or (ISOTONICITY in claim.assumes) == (ISOTONICITY in drawn_for.assumes)


def _survey(
    tally: Tally, sharing: list[Tally], examples: int, rng: random.Random, judges: Judges
) -> Iterator[int]:
    """Draw for one claim until it has its cases, and judge each case against all that share it.

    Yields the number of cases that are judged but not yet counted.
    """
    question, idle = tally.question, 0
    shares = _strategies(question, _SCOPES[question.claim.scope])
    while shares and tally.quota < examples and not tally.settled and idle < _MOST_IDLE_ROUNDS:
        before, asked = tally.quota, [other for other in sharing if not other.settled]
        rounds = []
        for judged in judges.rounds(
            mixed_rounds(shares, examples - before, rng), [t.question for t in asked]
        ):
            rounds.append(judged)
            yield (examples - before) * len(rounds) // sum(shares.values()) if judges.workers != 1 else 0
        # Interleaved, so that any prefix is a fair mix of the families.
        for found in filter(None, chain.from_iterable(zip_longest(*rounds))):
            for other, outcome in zip(asked, found.outcomes, strict=True):
                other.quota += other.add(found, outcome) and _suits(question.claim, other.question.claim)
            yield 0
            if tally.quota >= examples or tally.settled:
                break
        idle += tally.quota == before


def _search_small(tally: Tally, examples: int, rng: random.Random) -> None:
    """Try small whole-number cases, one dimension after another, so that the first failure is a smallest."""
    question, claim = tally.question, tally.question.claim
    recipe = recipes_for(claim.assumes, question.dropped, None, claim.needs_minimiser)[0]
    families = QUADRATIC_FAMILIES if recipe.family in QUADRATIC_FAMILIES else [recipe.family]
    if claim.scope == "quadratic" and recipe.family not in QUADRATIC_FAMILIES:
        return
    sweeps = _SMALL_RATE_SWEEPS if claim.needs_minimiser else _SMALL_SWEEPS
    for dim, effort in _SMALL_EFFORT.items():
        if dim < least_dim(recipe):
            continue
        shapes = list(_strategies(question, families, min_dim=dim, max_dim=dim, sweeps=sweeps, scaled=False))
        for index in range(math.ceil(effort * examples / ROUND)):
            drawn = Round(shapes[index % len(shapes)], ROUND, rng.getrandbits(64))
            for found in Judges().cases(drawn, drawn.cases(), [question]):
                tally.add(found, found.outcomes[0])
                if tally.settled:
                    return


def _result(tally: Tally, seed: int) -> Result:
    question, counterexample = tally.question, None
    evidence = "exact" if tally.exact else "floats" if tally.nontrivial else None
    if tally.failure:
        small = Tally(question, ())
        if not question.dropped:
            _search_small(small, DEFAULT_EXAMPLES, random.Random(seed))
        found = small.failure or tally.failure
        counterexample = question.counterexample(found.case, found.drawn)
        evidence = counterexample.verdict.arithmetic.value
    status = sampled_status(counterexample is not None, tally.nontrivial)
    return Result(
        question.claim,
        status,
        tally.cases,
        tally.nontrivial,
        question.dropped,
        evidence,
        counterexample,
        tally.notes,
        {"seed": seed},
    )
