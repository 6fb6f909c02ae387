"""Check claims on drawn cases, with all their assumptions or without some."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from hypothesis.strategies import SearchStrategy

from strategies import cases
from strategies.recipes import EXACT_FAMILIES, QUADRATIC_FAMILIES, least_dim, recipes_for
from verify.campaigns.corpus import with_corpus
from verify.campaigns.drawing import ROUND, Round, choose_seed, draw_mixed, fingerprint
from verify.campaigns.refutation import Question, refutes_as_stated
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
from verify.claims.trial import Trial, Verdict
from verify.maths.arithmetic import EXACT
from verify.maths.assumptions import ISOTONICITY, assumptions_named
from verify.maths.errors import require_count, unknown_name
from verify.maths.problem import Case
from verify.solvers import Method

_SCOPES = {"any": None, "exact": EXACT_FAMILIES, "quadratic": QUADRATIC_FAMILIES}
_SHARES = {"quadratic": 3, "lasso": 3, "huber": 2, "logistic": 2}
# The search for a hand-sized counterexample: sweeps, and cases at each dimension per example asked for.
_SMALL_SWEEPS, _SMALL_RATE_SWEEPS = 4, 16
_SMALL_EFFORT = {1: 0.25, 2: 1, 3: 1}
_MOST_IDLE_ROUNDS = 3

_cases = cache(cases)  # equal requests share a strategy, and so its drawn rounds


@dataclass
class _Tally:
    question: Question
    notes: tuple[str, ...]
    cases: int = 0
    nontrivial: int = 0
    exact: int = 0
    quota: int = 0  # cases from pools that suit this claim
    failure: tuple[Case, Round, Verdict] | None = None
    seen: set[int] = field(default_factory=set)

    @property
    def settled(self) -> bool:
        return self.failure is not None and refutes_as_stated(self.failure[2])

    def add(self, trial: Trial, key: int, drawn: Round) -> bool:
        """Judge a case; say whether it counted."""
        if self.settled or key in self.seen or (verdict := self.question.verdict(trial)) is None:
            return False
        self.seen.add(key)
        self.cases += 1
        self.nontrivial += verdict.nontrivial
        self.exact += verdict.nontrivial and verdict.arithmetic is EXACT
        if verdict.violations and (self.failure is None or refutes_as_stated(verdict)):
            self.failure = trial.case, drawn, verdict
        return True


def check(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    examples: int = DEFAULT_EXAMPLES,
    seed: int | None = None,
    methods: Mapping[str, Method] | None = None,
    corpus: bool = True,
    progress: Progress = no_progress,
) -> list[Result]:
    """Judge each claim (default: all of the paper's) on at least `examples` distinct cases, or refute it.

    `drop` names assumptions that the cases must break. `methods` replaces "gd", "ccd" or "ccm".
    With `corpus`, the shipped counterexamples are tried where the live search finds none.
    """
    require_count("examples", examples)
    for name in methods or {}:
        if name not in REFERENCE_METHODS:
            raise unknown_name("method", name, REFERENCE_METHODS)
    names, seed = assumptions_named(drop), choose_seed(seed)
    tallies = []
    for claim in claims_named(CLAIMS.values() if claims is None else claims):
        dropped, notes = split_drop(claim, names)
        tallies.append(_Tally(Question(claim, dropped, methods), notes))

    def report() -> None:
        progress(
            sum(examples if t.settled else min(t.quota, examples) for t in tallies), examples * len(tallies)
        )

    intact = [tally for tally in tallies if not tally.question.dropped]
    # The rates go first: their cases, which have minimisers, serve most other claims too.
    for tally in sorted(tallies, key=lambda t: not t.question.claim.needs_minimiser):
        rng = random.Random(f"{seed} {' '.join(tally.question.claim.assumes)}")
        if tally.question.dropped:
            _search_small(tally, examples, rng)
        for _ in _survey(tally, [tally] if tally.question.dropped else intact, examples, rng):
            report()
    report()
    results = [_result(tally, seed) for tally in tallies]
    return list(map(with_corpus, results)) if corpus and not methods else results


def _strategies(
    question: Question, families: Iterable[str] | None, **options: object
) -> dict[SearchStrategy[Case], int]:
    """A strategy for each family that can meet the question, and its share of the cases."""
    claim = question.claim
    possible = {r.family for r in recipes_for(claim.assumes, question.dropped, None, claim.needs_minimiser)}
    options |= {
        "assuming": claim.assumes,
        "breaking": question.dropped,
        "with_minimiser": claim.needs_minimiser,
    }
    chosen = [family for family in families or sorted(possible) if family in possible]
    return {_cases(families=family, **options): _SHARES.get(family, 1) for family in chosen}


def _suits(drawn_for: Claim, claim: Claim) -> bool:
    """A claim about any run needs its full count of general cases, and an isotone one of isotone cases."""
    return claim.about == "point" or (ISOTONICITY in claim.assumes) == (ISOTONICITY in drawn_for.assumes)


def _survey(tally: _Tally, sharing: list[_Tally], examples: int, rng: random.Random) -> Iterator[None]:
    """Draw for one claim until it has its cases, and judge each case against all that share it."""
    question, idle = tally.question, 0
    shares = _strategies(question, _SCOPES[question.claim.scope])
    while shares and tally.quota < examples and not tally.settled and idle < _MOST_IDLE_ROUNDS:
        before = tally.quota
        for case, drawn in draw_mixed(shares, examples - tally.quota, rng):
            trial, key = Trial(case, question.methods), fingerprint(case)
            for other in sharing:
                counted = other.add(trial, key, drawn)
                other.quota += counted and _suits(question.claim, other.question.claim)
            yield
            if tally.quota >= examples or tally.settled:
                break
        idle += tally.quota == before


def _search_small(tally: _Tally, examples: int, rng: random.Random) -> None:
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
            for case in drawn.cases():
                tally.add(Trial(case, question.methods), fingerprint(case), drawn)
                if tally.settled:
                    return


def _result(tally: _Tally, seed: int) -> Result:
    question, counterexample = tally.question, None
    evidence = "exact" if tally.exact else "floats" if tally.nontrivial else None
    if tally.failure:
        small = _Tally(question, ())
        if not question.dropped:
            _search_small(small, DEFAULT_EXAMPLES, random.Random(seed))
        case, drawn, _ = small.failure or tally.failure
        counterexample = question.counterexample(case, drawn)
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
