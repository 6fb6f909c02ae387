"""The premises of the proofs are true of what the solvers do."""

import random
from collections import Counter
from contextlib import suppress

import pytest

pytest.importorskip("z3")

from strategies import cases
from tests.proofs.interpretation import Undefined, evaluator, meanings_on
from tests.support import drawn
from verify import CLAIMS, EXACT, Run, Side
from verify.proofs.catalogue import PROOFS
from verify.proofs.kernel import closing, facts_in, lemmas_under, obligations_of

LEMMAS = lemmas_under([closing(claim, roots) for claim, proofs in PROOFS.items() for roots in proofs])
ALL = CLAIMS["ccm-rate"].assumes
DIM = 3


def premises(side):
    obligations = (o for lemma in LEMMAS for o in obligations_of(lemma, side, DIM))
    return {evaluator(fact.formula): fact for o in obligations for fact in o.facts}


def worlds(side, tries, family="quadratic", **options):
    """Runs, each with values for a lemma's parameters."""
    rng, shape = random.Random(0), {"min_dim": DIM, "max_dim": DIM, "sweeps": 3, "scaled": False}
    start = None if options.get("breaking") == "start" else side
    for case in drawn(cases(assuming=ALL, families=family, side=start, **shape, **options), 1):
        meanings = meanings_on(Run(case), side)
        yield from (meanings | parameters(case, meanings, rng) for _ in range(tries))


def parameters(case, meanings, rng):
    dim = case.problem.dim
    k, c = rng.randrange(case.sweeps + 1), rng.randrange(dim)
    points = [meanings["x0"], *(tuple(x) for x in (case.minimiser, case.other) if x is not None)]
    with suppress(Undefined):
        points += [meanings["x"](k), meanings["z"](k, c), meanings["z"](k, c + 1)]
    chosen = {name: rng.choice(points) for name in "pqu"} | {
        "k": k,
        "c": c,
        "e": rng.randrange(dim),
        "j": rng.randrange(dim + 1),
    }
    chosen |= {name: EXACT.of(rng.randint(-4, 4)) / 2 for name in "abght"}
    return chosen | {name: EXACT.of(rng.randint(1, 6)) / 2 for name in ("tau", "sigma")}


@pytest.mark.slow
@pytest.mark.parametrize("family", ["quadratic", "huber"])
@pytest.mark.parametrize("side", Side)
def test_every_premise_is_true_of_real_runs(side, family):
    facts, evaluated = premises(side), Counter()
    for meanings in worlds(side, 2, family):
        for holds, fact in facts.items():
            with suppress(Undefined):
                assert holds(meanings), fact.name
                evaluated[holds] += 1
    assert min(evaluated[holds] for holds in facts) >= 10


@pytest.mark.slow
@pytest.mark.parametrize("broken", ALL)
def test_an_assumptions_instances_are_false_when_it_is_broken_and_the_other_facts_stay_true(broken):
    facts, false = premises(Side.SUPER), set()
    for meanings in worlds(Side.SUPER, 6, breaking=broken, with_minimiser=broken != "convexity"):
        for holds, fact in facts.items():
            with suppress(Undefined):
                if fact.lemma is None and not holds(meanings):
                    false.add(fact.assumption)
    assert false == {broken}


def test_every_assumption_has_instances():
    assert {fact.assumption for lemma in LEMMAS for fact in facts_in(lemma)} == {None, *ALL}
