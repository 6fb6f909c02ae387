"""The formulas say what the solvers do, and what the claims say."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from verify.counterexamples.corpus import FOLDER

pytest.importorskip("z3")

from strategies import cases
from tests.proofs.interpretation import Undefined, meanings_on, value_of
from tests.support import drawn
from verify import CLAIMS, EXACT, Side, replay
from verify.proofs.catalogue import PROOFS
from verify.proofs.kernel import facts_in, lemmas_under, obligations_of
from verify.proofs.language import World

LEMMAS = lemmas_under([root for proofs in PROOFS.values() for roots in proofs for root in roots])
ALL = CLAIMS["ccm-rate"].assumes
DIM = 3


def worlds(side, tries, **options):
    """Runs, each with values for a lemma's parameters."""
    rng, shape = random.Random(0), {"min_dim": DIM, "max_dim": DIM, "sweeps": 3, "scaled": False}
    for case in drawn(cases(assuming=ALL, families="quadratic", side=side, **shape, **options), 1):
        meanings = meanings_on(case, side)
        yield from (meanings | parameters(case, meanings, rng) for _ in range(tries))


def parameters(case, meanings, rng):
    dim = case.problem.dim
    k, c = rng.randrange(case.sweeps + 1), rng.randrange(dim)
    points = [meanings["x0"], *(tuple(x) for x in (case.minimiser, case.other) if x is not None)]
    with suppress(Undefined):
        points += [meanings["x"](k), meanings["z"](k, c), meanings["z"](k, c + 1)]
    chosen = {name: rng.choice(points) for name in "pqu"} | {"k": k, "c": c, "j": rng.randrange(dim + 1)}
    chosen |= {name: EXACT.of(rng.randint(-4, 4)) / 2 for name in "abgh"}
    return chosen | {name: EXACT.of(rng.randint(1, 6)) / 2 for name in ("tau", "sigma")}


@pytest.mark.parametrize("side", Side)
def test_every_premise_is_true_of_real_runs(side):
    facts = {
        fact.formula: fact for lemma in LEMMAS for o in obligations_of(lemma, side, DIM) for fact in o.facts
    }
    evaluated = Counter()
    for meanings in worlds(side, 3):
        for formula, fact in facts.items():
            with suppress(Undefined):
                assert value_of(formula, meanings), fact.name
                evaluated[formula] += 1
    assert min(evaluated[formula] for formula in facts) >= 10


@pytest.mark.parametrize("broken", ALL)
def test_an_assumptions_instances_are_false_when_it_is_broken_and_the_other_facts_stay_true(broken):
    facts = {
        f.formula: f for lemma in LEMMAS for o in obligations_of(lemma, Side.SUPER, DIM) for f in o.facts
    }
    false = set()
    for meanings in worlds(Side.SUPER, 6, breaking=broken, with_minimiser=broken != "convexity"):
        for formula, fact in facts.items():
            with suppress(Undefined):
                if fact.lemma is None and not value_of(formula, meanings):
                    false.add(fact.assumption)
    assert false == {broken}


def quadratic_counterexamples():
    for path in sorted(FOLDER.glob("*.json")):
        found = replay(path).counterexample
        if (
            found.claim.id in PROOFS
            and found.claim.about == "run"
            and found.case.problem.f.family == "quadratic"
        ):
            yield pytest.param(found, id=path.stem)


@pytest.mark.parametrize("found", list(quadratic_counterexamples()))
def test_the_proved_statement_is_false_on_the_claims_counterexample(found):
    """So what is proved is not something weaker than the claim."""
    case, side = found.case, [*found.sides, Side.SUPER][0]
    meanings, dim = meanings_on(case, side), case.problem.dim
    meanings["u"] = case.minimiser is not None and tuple(case.minimiser)
    for roots in PROOFS[found.claim.id]:
        truths = set()
        for root in roots:
            statement = root(World(side, dim), *root.symbols.values()).formula
            for k in range(case.sweeps + 1):
                for j in range(dim + 1):
                    with suppress(Undefined):
                        truths.add(bool(value_of(statement, meanings | {"k": k, "j": j, "c": j})))
        assert False in truths


def test_every_assumption_has_instances():
    assert {fact.assumption for lemma in LEMMAS for fact in facts_in(lemma)} == {None, *ALL}
