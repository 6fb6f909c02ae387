"""Nothing false is proved."""

from dataclasses import replace

import pytest

from verify.counterexamples.corpus import FOLDER
from verify.proofs.prove import NOT_CHECKED, prove

pytest.importorskip("z3")

import z3

from verify import CLAIMS, Side, replay
from verify.proofs import facts, kernel, values
from verify.proofs.catalogue import PROOFS
from verify.proofs.kernel import Finish, Induction, Lemma, Statement, Step, lemma
from verify.proofs.language import L, World, lam, x, x0, y

LEMMAS = kernel.lemmas_under([root for proofs in PROOFS.values() for roots in proofs for root in roots])


def follows(candidate):
    """False only if Z3 finds a model in which an obligation fails. Fixing some values speeds that up."""
    fixed = [L == 2, lam == 1, z3.Int("k") == 1]
    obligations = (o for dim in (1, 2) for o in reversed(candidate.obligations(World(Side.SUPER, dim))))
    return all(kernel.solve([*fixed, *o.premises, z3.Not(o.goal)], 10) != "sat" for o in obligations)


def stating(original, change):
    def script(w, **arguments):
        statement, *proof = original.script(w, **arguments)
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


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_no_cell_with_a_counterexample_is_proved(path, monkeypatch):
    monkeypatch.setattr("verify.proofs.prove.known_refutation", lambda claim, dropped: None)
    refuted = replay(path)
    assert prove(refuted.claim, drop=refuted.dropped)[0].status == "inconclusive"


@lemma
def absurd(w, k):
    yield Statement(w.below(x(k), y(k, 0)), given=[L < 0])
    yield Finish()


@lemma
def egg(w, k):
    yield Statement(w.below(x(k), y(k, 0)))
    yield Finish([hen(w, k)])


@lemma
def hen(w, k):
    yield Statement(w.below(x(k), y(k, 0)))
    yield Finish([egg(w, k)])


@lemma
def baseless(w, k):
    yield Statement(w.F(x(k)) < w.F(x0))
    yield Induction(step=[values.gd_descent(w, k)])


@lemma
def on_a_false_lemma(w, k):
    yield Statement(w.F(x(k)) < w.F(x0))
    yield Finish([baseless(w, k)])


@lemma
def on_a_false_step(w, k):
    yield Statement(w.below(x(k), x0))
    yield Step("wishful", w.below(x(k), x0))
    yield Finish()


@lemma
def assumes_too_much(w):
    yield Statement(w.on_side(x0))
    yield Finish([facts.start(w)])


@pytest.mark.parametrize(
    ("root", "words"),
    [
        (absurd, "contradict each other"),
        (egg, "egg → hen → egg"),
        (baseless, "base case"),
        (on_a_false_lemma, "baseless"),
        (on_a_false_step, "wishful"),
        (assumes_too_much, "open"),
    ],
    ids=lambda value: value.name if isinstance(value, Lemma) else "",
)
def test_a_faulty_proof_is_inconclusive(root, words, monkeypatch):
    monkeypatch.setitem(PROOFS, "gd-descent", [(root,)])
    (result,) = prove("gd-descent", timeout=2)
    assert result.status == "inconclusive"
    assert words in result.notes[0]


def test_a_time_out_is_inconclusive(cli):
    done = cli("prove", "gd-rate", "--timeout", 1e-4)
    assert done.status == 3
    assert "gave up" in done.out


def test_a_conjecture_cannot_borrow_a_proof_by_its_name():
    assert prove(replace(CLAIMS["gd-rate"], id="gd-descent"))[0].status == "inconclusive"


@pytest.mark.parametrize(
    ("claim", "name", "status"),
    [
        ("ccm-rate", "lipschitz", 0),
        ("ccm-ccd-order", "convexity", 0),
        ("ccm-rate", "isotonicity", 1),
        ("ccd-rate", "isotonicity", 3),
    ],
)
def test_a_cell_is_proved_refuted_or_open(cli, claim, name, status):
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


def test_cvc5_confirms_every_exported_obligation(tmp_path):
    cvc5 = pytest.importorskip("cvc5")
    for drop in ((), "convexity", "strictness"):
        prove(drop=drop, export=tmp_path)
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
