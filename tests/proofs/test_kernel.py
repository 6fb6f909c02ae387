"""Z3's check rejects false lemmas and faulty proofs."""

import re
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import pytest

from tests.support import ROOT
from verify.counterexamples.corpus import CERTIFICATES, FOLDER
from verify.proofs.prove import DEFAULT_TIMEOUT, NOT_CHECKED, prove

pytest.importorskip("z3")

import z3

from verify import CLAIMS, Side, replay
from verify.proofs import facts, kernel, orders, values
from verify.proofs.catalogue import PROOFS
from verify.proofs.language import REAL, L, Point, Sum, Sweeps, Unproved, World, at, d, lam, step, x, x0, y
from verify.proofs.lemmas import Fact, Finish, Induction, Lemma, Statement, Step, axiom, each, lemma
from verify.proofs.models import in_two_dimensions

LEMMAS = kernel.lemmas_under(
    [kernel.closing(claim, roots) for claim, proofs in PROOFS.items() for roots in proofs]
)


def follows(candidate):
    """False only if Z3 finds a model in which an obligation fails. Fixing some values speeds that up."""
    for dim in (1, 2):
        constants = kernel.statement_of(candidate, World(Side.SUPER, dim)).constants
        fixed = [L == 2, lam == 1, *(k == 1 for k in constants if str(k).startswith("k!"))]
        for o in reversed(kernel.obligations_of(candidate, Side.SUPER, dim)):
            if kernel.solve([*fixed, *o.denial], DEFAULT_TIMEOUT) == "sat":
                return False
    return True


def stating(original, change):
    def script(w, *arguments):
        statement, *proof = original.script(w, *arguments)
        yield Statement(change(statement.shows), statement.given)
        yield from proof

    script.__wrapped__ = original.script
    return replace(original, script=script)


def reverse(formula):
    if z3.is_and(formula):
        return z3.And([reverse(part) for part in formula.children()])
    if z3.is_implies(formula):
        return z3.Implies(formula.arg(0), reverse(formula.arg(1)))
    if z3.is_le(formula) or z3.is_ge(formula):
        return formula.decl()(formula.arg(1), formula.arg(0))
    return z3.Not(formula)


@pytest.mark.parametrize("original", LEMMAS, ids=lambda lemma: lemma.name)
def test_a_reversed_conclusion_fails(original):
    assert not follows(stating(original, reverse))


@pytest.mark.parametrize(
    "rate", [values.gd_rate, values.ccd_rate, values.ccm_rate], ids=lambda lemma: lemma.name
)
def test_a_smaller_constant_fails(rate):
    assert not follows(stating(rate, lambda bound: bound.arg(0) * 11 <= bound.arg(1) * 10))


@pytest.mark.parametrize("claim", ["gd-descent", "ccd-gd-value", "value-order", "step-monotonicity"])
def test_a_strict_inequality_fails(claim):
    assert not follows(stating(PROOFS[claim][0][0], lambda shows: shows.arg(0) < shows.arg(1)))


@pytest.mark.parametrize(
    "path", sorted([*FOLDER.glob("*.json"), *CERTIFICATES.glob("*.json")]), ids=lambda path: path.stem
)
def test_no_cell_with_a_counterexample_is_proved(path, monkeypatch):
    monkeypatch.setattr("verify.proofs.verdicts.known_refutation", lambda claim, dropped: None)
    refuted = replay(path)
    assert prove(refuted.claim, drop=refuted.dropped)[0].status == "inconclusive"


@lemma
def absurd(w, k: Sweeps):
    yield Statement(w.below(x(k), y(k, 0)), given=[L < 0])
    yield Finish()


@lemma
def egg(w, k: Sweeps):
    yield Statement(w.below(x(k), y(k, 0)))
    yield Finish([hen(w, k)])


@lemma
def hen(w, k: Sweeps):
    yield Statement(w.below(x(k), y(k, 0)))
    yield Finish([egg(w, k)])


@lemma
def baseless(w, k: Sweeps):
    yield Statement(w.F(x(k)) < w.F(x0))
    yield Induction(step=[values.gd_descent(w, k)])


@lemma
def on_a_false_lemma(w, k: Sweeps):
    yield Statement(w.F(x(k)) < w.F(x0))
    yield Finish([baseless(w, k)])


@lemma
def on_a_false_step(w, k: Sweeps):
    yield Statement(w.below(x(k), x0))
    yield Step("wishful", w.below(x(k), x0))
    yield Finish()


@lemma
def assumes_too_much(w):
    yield Statement(w.on_side(x0))
    yield Finish([facts.start(w)])


@lemma
def captures_k(w, k: Sweeps):
    yield Statement(x(k) == x(z3.If(k == z3.Int("k"), 0, k)))
    yield Induction()


def standing_still(name, facts_for):
    """A false statement, with a proof that cheats."""

    def script(w, k: Sweeps):
        yield Statement(w.below(x(k), x(k + 1)))
        yield Finish(facts_for(w, k))

    return Lemma(name, script)


class Mirrored(World):
    def le(self, a, b):
        return super().le(b, a)


FALSE = z3.BoolVal(False)
from_the_other_side = standing_still(
    "other-side", lambda w, k: [orders.gd_monotone(World(Side(-w.side), w.dim), k)]
)
each_from_the_other_side = standing_still(
    "each", lambda w, k: [each(w, lambda i: facts.gd_step(World(Side(-w.side)), k))]
)
from_one_dimension = standing_still("one-dimension", lambda w, k: [facts.gd_step(World(w.side, 1), k)])
in_a_world_of_its_own = standing_still("own-world", lambda w, k: [orders.gd_monotone(Mirrored(w.side), k)])
forges_a_fact = standing_still("forged", lambda w, k: [Fact(None, "mine", w, FALSE, None, None)])
edits_a_fact = standing_still("edited", lambda w, k: [replace(facts.start(w), assumption=None)])
poses_as_a_fact = standing_still("posing", lambda w, k: [SimpleNamespace(**vars(facts.start(w)))])
declares_an_axiom = standing_still("axiom", lambda w, k: [axiom("mine")(lambda w: FALSE)(w)])
forges_a_sum = standing_still(
    "sum", lambda w, k: [facts.summed(w, Sum(None, w, REAL.cast(-1), lambda i: REAL.cast(0)))]
)
edits_a_sum = standing_still("edited-sum", lambda w, k: [facts.summed(w, replace(w.norm1(x0), total=-L))])
sums_one_dimension = standing_still("short-sum", lambda w, k: [facts.summed(w, World(w.side, 1).norm1(x0))])
halves_an_index = standing_still("halves-an-index", lambda w, k: [facts.gd_step(w, z3.ToReal(k) / 2)])
RUNS = Counter()


@lemma
def changes_its_statement(w, k: Sweeps):
    """True when it is first run in a world, and the goal after that."""
    RUNS[w] += 1
    yield Statement(L > 0 if RUNS[w] == 1 else w.F(x(k + 1)) <= w.F(x(k)))
    yield Finish()


@lemma
def steps_before_an_induction(w, k: Sweeps):
    yield Statement(x(k) == x0)
    yield Step("a help", L > 0)
    yield Induction()


@lemma
def never_finishes(w, k: Sweeps):
    yield Statement(x(k) == x0)


@lemma
def induction_on_nothing(w):
    yield Statement(L < 0)
    yield Induction()


def one_coordinate_only(name, index_in):
    """If `single_term` binds its own argument, then "all other terms are 0" holds of any sum."""

    def script(w, k: Sweeps):
        yield Statement(d == 1)
        yield Finish([facts.single_term(w, w.norm1(x0), index_in())])

    return Lemma(name, script)


def next_fresh_index():
    return z3.Int(f"i!{int(str(z3.FreshInt('i')).split('!')[1]) + 1}")


guesses_a_fresh_name = one_coordinate_only("guessed-name", next_fresh_index)
passes_a_bound_variable = one_coordinate_only("bound-variable", lambda: z3.Var(0, z3.IntSort()))
names_the_bound_variable = one_coordinate_only("bound-name", lambda: z3.Int("i!all"))


@lemma
def trichotomy(w, k: Sweeps):
    yield Statement(w.every(lambda i: z3.Or(i == k, i < k, i > k)))
    yield Finish()


# The term keeps the two variables apart, and only the text would confuse them.
names_it_in_the_text = standing_still("text", lambda w, k: [trichotomy(w, z3.Int("i!all"))])


class Falsy(Lemma):
    def __bool__(self):
        return False


def hides_its_lemma(name, false_lemma, hide):
    def script(w, k: Sweeps):
        yield Statement(w.F(x(k + 1)) <= w.F(x(k)))
        hide(false_lemma)
        yield Finish([false_lemma(w, k)])

    return Lemma(name, script)


def descends_for_no_reason(w, k: Sweeps):
    yield Statement(w.F(x(k + 1)) <= w.F(x(k)))
    yield Finish()


on_a_falsy_lemma = hides_its_lemma("on-falsy", Falsy("falsy", descends_for_no_reason), lambda _: None)
clears_the_facts = hides_its_lemma(
    "clears",
    hides_its_lemma("middle", lemma(descends_for_no_reason), lambda _: None),
    lambda middle: kernel.facts_in(middle).clear(),
)


@lemma
def absurd_in_general_only(w, k: Sweeps):
    """Run again with a dimension, it would show premises that have a model."""
    yield Statement(w.below(x(k), y(k, 0)), given=[L < 0] if w.dim is None else [])
    yield Finish()


@lemma
def absurd_by_its_sums(w, k: Sweeps):
    yield Statement(L > 0, given=[w.norm1(x0).total < 0])
    yield Finish()


@lemma
def absurd_in_one_entry(w, k: Sweeps):
    yield Statement(L > 0, given=[w.every(lambda i: at(x0, i) == 0), at(x0, 1) != 0])
    yield Finish()


with_a_number_for_a_side = standing_still("numbered", lambda w, k: [facts.start(World(int(w.side), w.dim))])


@lemma
def lacks_a_sort(w, k):
    yield Statement(x(k) == x0)
    yield Finish()


@pytest.mark.parametrize(
    ("root", "words"),
    [
        (absurd, "conflict"),
        (egg, "egg → hen → egg"),
        (baseless, "base case"),
        (on_a_false_lemma, "baseless"),
        (on_a_false_step, "wishful"),
        (assumes_too_much, "assumes start"),
        (captures_k, "does not follow|gave up"),
        (from_the_other_side, "another side"),
        (from_one_dimension, "another side or dimension"),
        (each_from_the_other_side, "another side"),
        (in_a_world_of_its_own, "not the proof's own"),
        (forges_a_fact, "only the kernel"),
        (edits_a_fact, "key"),
        (poses_as_a_fact, "used as a fact"),
        (declares_an_axiom, "belong in facts.py"),
        (forges_a_sum, "only a World"),
        (edits_a_sum, "key"),
        (sums_one_dimension, "not the proof's own"),
        (changes_its_statement, "does not follow|gave up"),
        (steps_before_an_induction, "or else one Induction"),
        (never_finishes, "or else one Induction"),
        (induction_on_nothing, "one Sweeps"),
        (lacks_a_sort, "no declared sort"),
        (halves_an_index, "halves-an-index"),
        (guesses_a_fresh_name, "would capture"),
        (passes_a_bound_variable, "would capture"),
        (names_the_bound_variable, "would capture"),
        (names_it_in_the_text, "could capture i!all"),
        (on_a_falsy_lemma, r"falsy \(conclusion"),
        (clears_the_facts, "no attribute 'clear'"),
        (absurd_in_general_only, "premises of absurd-in-general-only .* conflict"),
        (absurd_by_its_sums, "premises of absurd-by-its-sums .* conflict"),
        (absurd_in_one_entry, "premises of absurd-in-one-entry .* conflict"),
        (with_a_number_for_a_side, "must be a Side"),
    ],
    ids=lambda value: value.name if isinstance(value, Lemma) else "",
)
def test_a_faulty_proof_is_inconclusive(root, words, monkeypatch):
    monkeypatch.setitem(PROOFS, "gd-descent", [(root,)])
    (result,) = prove("gd-descent", timeout=1)
    assert result.status == "inconclusive"
    assert re.search(words, result.notes[0])
    assert "open" not in result.notes[0]


@lemma
def ccd_rate_if_ahead(w, k: Sweeps, u: Point):
    """True, and proved without isotonicity, but from a further `given`."""
    yield Statement(values._within_bound(w, y(k, 0), k, u), given=[k >= 1, w.F(y(k, 0)) <= w.F(x(k))])
    yield Finish([values.gd_rate(w, k, u)])


@pytest.mark.parametrize(
    "roots", [(ccd_rate_if_ahead,), (values.gd_rate,), ()], ids=["a further given", "GD's lemma", "none"]
)
def test_the_lemmas_must_imply_the_claims_goal(roots, monkeypatch):
    monkeypatch.setitem(PROOFS, "ccd-rate", [roots])
    (result,) = prove("ccd-rate", timeout=1)
    assert (result.status, "goal-of-ccd-rate" in result.notes[0]) == ("inconclusive", True)


@lemma
def unlike_the_example(w, k: Sweeps):
    yield Statement(L > 0, given=[L > 5, lam > 0, at(x0, 1) > 0])
    yield Finish()


def test_premises_need_not_hold_in_the_example_that_is_tried_first(monkeypatch):
    monkeypatch.setitem(PROOFS, "gd-descent", [(unlike_the_example, values.gd_descent)])
    assert prove("gd-descent")[0].status == "proved"


@pytest.mark.parametrize("name", ["norm1", "distance2", "grad_distance2", "tangent", "row"])
def test_the_search_for_a_model_gives_each_sum_its_value(name):
    arguments = {"norm1": [x0], "row": [z3.Int("c"), x0, x(1)]}.get(name, [x0, x(1)])
    symbol, value = (getattr(World(Side.SUB, dim), name)(*arguments).total for dim in (None, 2))
    assert kernel.solve(in_two_dimensions([symbol != value], Side.SUB), DEFAULT_TIMEOUT) == "unsat"


def test_only_the_kernel_makes_a_theorem():
    with pytest.raises(Unproved, match="only the kernel"):
        kernel.Theorem(None, frozenset(), ())


def test_whole_numbers_do_not_make_an_axiom_divide_as_integers():
    w = World(Side.SUPER)
    formulas = [facts.step_is(w, 0, z3.IntVal(1), z3.IntVal(2)).formula, lam == 0, step(0, 1, 2) != -0.5]
    assert kernel.solve(formulas, DEFAULT_TIMEOUT) == "unsat"


def test_the_fewest_assumptions_are_reported():
    capped, tied = (result.details for result in prove(["ccd-gd-value", "ccm-invariant"]))
    assert (capped["uses"], capped["or_uses"]) == (["isotonicity", "start"], [])
    assert ("strictness" in tied["uses"], "strictness" in tied["or_uses"][0]) == (True, False)


@pytest.mark.slow
def test_a_proof_about_ccm_says_that_its_steps_must_exist(cli):
    for result in prove():
        assert bool(result.details["premises"]) == result.claim.id.startswith("ccm-"), result.claim.id
    shown = cli("prove", "ccm-descent").out
    assert "each step of CCM has a minimiser" in shown
    assert "nothing" not in shown


def test_lipschitz_and_strictness_cannot_both_be_dropped_from_these_proofs(cli):
    done = cli("prove", "ccm-invariant", "--drop", "strictness,lipschitz")
    assert (done.status, "is open" in done.out) == (3, True)


def test_an_interrupt_stops_the_run(cli, monkeypatch):
    def solve(*_):
        with suppress(KeyboardInterrupt):  # as Z3's wrappers do
            signal.raise_signal(signal.SIGINT)
        return "unknown"

    monkeypatch.setattr(kernel, "solve", solve)
    assert cli("prove", "--timeout", 77)[:2] == (130, "")


def test_the_trusted_part_is_the_size_that_the_manual_says():
    lines = sum(
        len((ROOT / f"verify/proofs/{name}.py").read_text("utf-8").splitlines())
        for name in ("language", "lemmas", "facts", "goals", "kernel")
    )
    assert f"under {-(-lines // 50) * 50} lines" in (ROOT / "docs/proofs.md").read_text("utf-8")


@lemma
def pigeonhole(w, k: Sweeps):
    """True, and far too hard for Z3."""
    sits = [z3.BoolVector(f"pigeon{n}", 15) for n in range(16)]
    shared = [z3.And(a, b) for hole in zip(*sits, strict=True) for a, b in combinations(hole, 2)]
    yield Statement(z3.Or(shared), given=[z3.Or(holes) for holes in sits])
    yield Finish()


@pytest.mark.parametrize(("default", "flags"), [(0.01, []), (DEFAULT_TIMEOUT, ["--timeout", 0.01])])
def test_a_time_out_is_inconclusive_and_points_to_coq(default, flags, cli, monkeypatch):
    monkeypatch.setitem(PROOFS, "gd-descent", [(pigeonhole,)])
    monkeypatch.setattr("verify.proofs.prove.DEFAULT_TIMEOUT", default)
    solver_for, made = kernel.solver_for, []

    def keeping(text, timeout):
        made.append((timeout, solver_for(text, timeout)))
        return made[-1][1]

    monkeypatch.setattr(kernel, "solver_for", keeping)
    done = cli("prove", "gd-descent", *flags)
    assert done.status == 3
    ((timeout, solver),) = made
    assert timeout == 0.01
    assert solver.statistics().get_key_value("rlimit count") < kernel.RESOURCE_LIMIT  # so time stopped it
    assert re.search("gave up on pigeonhole .*prove --coq", " ".join(done.out.split()))


def test_a_conjecture_cannot_borrow_a_proof_by_its_name():
    assert prove(replace(CLAIMS["gd-rate"], id="gd-descent"))[0].status == "inconclusive"


@pytest.mark.parametrize(
    ("claim", "name", "status"),
    [
        ("ccm-rate", "lipschitz", 0),
        ("ccm-ccd-order", "convexity", 0),
        ("ccm-rate", "isotonicity", 1),
        ("ccd-rate", "start", 1),
    ],
)
def test_a_cell_is_proved_or_refuted(cli, claim, name, status):
    assert cli("prove", claim, "--drop", name).status == status


def test_the_output_lists_the_proof_and_what_is_trusted(cli):
    shown = " ".join(cli("prove", "gd-invariant").out.split())
    for part in (
        "base case, by the shared start; start",
        "isotonicity at p, q",
        "not a proof assistant",
        *NOT_CHECKED,
    ):
        assert part in shown


@pytest.mark.slow
def test_cvc5_confirms_every_exported_obligation(tmp_path):
    cvc5 = pytest.importorskip("cvc5")
    prove(export=tmp_path)
    paths = sorted(tmp_path.glob("*.smt2"))
    assert len(paths) == sum(len(kernel.obligations_of(lemma, side)) for lemma in LEMMAS for side in Side)

    def answer(path):
        solver = cvc5.Solver(cvc5.TermManager())
        for option, value in {"tlimit-per": "60000", "nl-cov": "true", "nl-ext": "none"}.items():
            solver.setOption(option, value)
        parser = cvc5.InputParser(solver)
        parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
        output = ""
        while not (command := parser.nextCommand()).isNull():
            output += command.invoke(solver, parser.getSymbolManager())
        return output.strip()

    assert {path.name: found for path in paths if (found := answer(path)) != "unsat"} == {}
