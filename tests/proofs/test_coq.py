"""The Coq development is accepted, is about the right thing, and is not accepted when it is spoilt."""

import re
import shutil
from fractions import Fraction

import pytest

from tests.dropping.test_matrix import documented_matrix
from tests.support import ROOT, needs_prove
from verify import CLAIMS, Problem, ccd, ccm, gd, trace
from verify.maths.assumptions import Assumption
from verify.proofs.coq import result_for
from verify.proofs.coq.compiler import (
    FILES,
    HOW_TO_INSTALL,
    SOURCES,
    TESTED_VERSIONS,
    Rejected,
    compile_file,
    coq_release,
    has_coq,
)
from verify.proofs.coq.hypotheses import (
    FURTHER_THEOREMS,
    GENERAL_THEOREMS,
    require_general_as_expected,
    require_only_expected,
)
from verify.proofs.coq.theorems import audit, build, statements_in
from verify.proofs.prove import prove

pytestmark = pytest.mark.slow
needs_coq = pytest.mark.skipif(not has_coq(), reason=f"needs coqc or rocq: {HOW_TO_INSTALL}")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The only build of the whole development. A test that needs another copies this one."""
    shipped = sorted(SOURCES.glob("*.*"))
    build(folder := tmp_path_factory.mktemp("coq"))
    assert sorted(SOURCES.glob("*.*")) == shipped
    return folder


@pytest.fixture(scope="module")
def development(built):
    return audit(built)


@pytest.fixture(scope="module")
def theorems(development):
    return development.paper


def coq_result(theorems, claim, *dropped):
    return result_for(CLAIMS[claim], dropped, theorems, "Coq")


@needs_coq
def test_each_claim_has_a_theorem_that_rests_on_the_standard_axioms_alone(theorems):
    assert {theorem.claim for theorem in theorems if theorem.name not in FURTHER_THEOREMS} == set(CLAIMS)
    assert {coq_result(theorems, claim).status for claim in CLAIMS} == {"proved"}


@needs_coq
def test_the_further_theorems_assume_only_what_the_manual_says(theorems):
    assert {t.name: set(t.hypotheses) for t in theorems if t.name in FURTHER_THEOREMS} == FURTHER_THEOREMS
    manual = (ROOT / "docs/proofs.md").read_text("utf-8")
    assert [name for name in FURTHER_THEOREMS if f"`{name}`" not in manual] == []


@needs_coq
@pytest.mark.parametrize(
    ("name", "hypothesis"),
    [
        ("ccm_rate", "False"),
        ("ccd_rate", "(L = 1)"),
        ("gd_rate", "(ccm_run x0 z)"),
        ("main_theorem", "lipschitz"),
    ],
)
def test_a_hypothesis_that_is_no_part_of_the_claim_is_rejected(theorems, name, hypothesis):
    assumed = {theorem.name: theorem.hypotheses for theorem in theorems}
    with pytest.raises(Rejected, match=re.escape(f"{name} assumes {hypothesis}")):
        require_only_expected(assumed | {name: (*assumed[name], hypothesis)})


@needs_coq
def test_the_main_theorem_may_not_go_missing(theorems):
    with pytest.raises(Rejected, match="lack the theorem main_theorem"):
        require_only_expected({t.name: t.hypotheses for t in theorems if t.name != "main_theorem"})


@needs_coq
def test_a_hypothesis_of_the_section_cannot_hide(built, tmp_path):
    """It is not in the text of the theorem that uses it."""
    text = (built / "Theorems.v").read_text("utf-8")
    proved = text[text.index("Corollary main_theorem") :]
    assumed = "Hypothesis todo : False. Corollary main_theorem : 0 = 1. destruct todo. Qed. End Theorems."
    folder = spoil(built, tmp_path, "Theorems.v", proved, assumed)
    compile_file(folder, "Theorems.v")
    with pytest.raises(Rejected, match="main_theorem assumes False"):
        audit(folder)


@needs_coq
def test_the_general_theorems_assume_only_what_the_manual_says(development):
    assert {t.name: set(t.hypotheses) for t in development.general} == GENERAL_THEOREMS
    manual = (ROOT / "docs/proofs.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", manual, re.M))
    for theorem in development.general:
        assert {name for name in Assumption if f"`{name}`" in rows[theorem.name]} == theorem.assumptions


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"any_order_rate": None}, "lack the theorem any_order_rate"),
        ({"shuffled_ccd": ["strictness"]}, "shuffled_ccd assumes strictness"),
        ({"general_main_theorem": ["lipschitz"]}, "general_main_theorem assumes lipschitz"),
        ({"ccd_rate": []}, "does not say what the general theorem ccd_rate may assume"),
    ],
)
def test_the_general_theorems_must_be_the_listed_ones(change, message):
    assumed = {name: own for name, own in (GENERAL_THEOREMS | change).items() if own is not None}
    with pytest.raises(Rejected, match=message):
        require_general_as_expected(assumed)


@needs_coq
def test_a_general_theorem_cannot_assume_the_papers_word_of_the_same_name(built, tmp_path):
    text = (built / "GeneralTheorems.v").read_text("utf-8")
    proved = text[text.index("Theorem shuffled_own_steps") :]
    narrowed = "Theorem shuffled_own_steps : Definitions.start s x0 -> True. easy. Qed. End Theorems."
    compile_file(spoil(built, tmp_path, "GeneralTheorems.v", proved, narrowed), "GeneralTheorems.v")
    with pytest.raises(Rejected, match=r"shuffled_own_steps assumes \(Definitions\.start s x0\)"):
        audit(tmp_path)


@needs_coq
def test_coq_proves_the_matrixs_proved_cells_and_no_other(theorems):
    for (claim, name), cell in documented_matrix().items():
        assert (coq_result(theorems, claim, name).status == "proved") == (cell == "proved"), (claim, name)


@needs_coq
@needs_prove
def test_coq_and_z3_need_the_same_assumptions(theorems):
    for by_z3 in prove():
        by_coq = coq_result(theorems, by_z3.claim.id)
        for field in ("uses", "premises"):
            assert by_coq.details[field] == by_z3.details[field], by_z3.claim.id


@needs_coq
def test_no_theorem_needs_lipschitz_beside_isotonicity_and_the_start(theorems):
    assert [t.name for t in theorems if {"lipschitz", "isotonicity"} <= t.assumptions] == []
    assert coq_result(theorems, "ccm-invariant", "lipschitz", "strictness").status == "proved"
    assert "is open" in coq_result(theorems, "ccm-invariant", "convexity", "strictness").notes[0]


@needs_coq
def test_one_instance_meets_every_hypothesis(theorems):
    met = statements_in(SOURCES / "Example.v")["every_hypothesis_holds"]
    for name in (*CLAIMS["ccm-rate"].assumes, "ccm_run", "minimiser", "quadratic", "hessian"):
        assert re.search(rf"\b{name}\b", met)


@needs_coq
def test_one_instance_with_weights_and_bounds_meets_every_general_hypothesis(development):
    met = statements_in(SOURCES / "BoundedExample.v")["every_hypothesis_holds"]
    hypotheses = " ".join(" ".join(t.hypotheses) for t in development.general if "x0" in t.statement)
    words = set(re.findall(r"\b[a-z_]{4,}\b", hypotheses)) - {"xstar", "point"}
    assert words - set(re.findall(r"\w+", met)) == set()


def derived_iterates(path, method, side):
    derived = statements_in(path)[f"{method.__name__}_from_{side}"]
    return [list(map(Fraction, pair)) for pair in re.findall(r"\(([-\d/]+), ([-\d/]+)\)", derived)]


@needs_coq
@pytest.mark.parametrize(("side", "x0"), [("above", [4, 4]), ("below", [-4, -4])])
@pytest.mark.parametrize("method", [gd, ccd, ccm], ids=lambda method: method.__name__)
def test_the_iterates_that_coq_derives_are_the_reference_solvers(built, method, side, x0):
    problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], lam=1, L=4)
    expected = trace(method, problem, x0, sweeps=3).iterates.tolist()
    assert derived_iterates(built / "Example.v", method, side) == expected


@needs_coq
@pytest.mark.parametrize(("side", "x0"), [("above", [4, 4]), ("below", [1, -4])])
@pytest.mark.parametrize("method", [gd, ccd, ccm], ids=lambda method: method.__name__)
def test_the_iterates_with_weights_and_bounds_are_the_reference_solvers(built, method, side, x0):
    problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], lam=[1, "1/2"], L=4).within([1, None], [None, 4])
    expected = trace(method, problem, x0, sweeps=3).iterates.tolist()
    assert derived_iterates(built / "BoundedExample.v", method, side) == expected


def spoil(source, folder, name, old, new):
    """A copy of `source` in which the last `old` in one file has become `new`."""
    shutil.copytree(source, folder, dirs_exist_ok=True)
    before, found, after = (folder / name).read_text("utf-8").rpartition(old)
    assert found
    (folder / name).write_text(before + new + after, "utf-8")
    return folder


@needs_coq
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("Theorems.v", "below s (y k O) (x k)", "below s (x k) (y k O)"),
        ("Theorems.v", "ccd_rate : convexity ->", "ccd_rate :"),
        ("Theorems.v", "x0 u / (2 * INR k)", "x0 u / (5 * INR k)"),
        ("Theorems.v", "(exists xstar, minimiser xstar) ->", ""),
        ("Example.v", "(3, 5/4)", "(3, 1)"),
        ("GeneralTheorems.v", "below s (w k O) (x k)", "below s (x k) (w k O)"),
        ("GeneralTheorems.v", "covers o -> run_of ccd_move", "run_of ccd_move"),
        ("BoundedExample.v", "(1, -51/512)", "(469/512, -51/512)"),
    ],
    ids=[
        "a reversed order",
        "a missing hypothesis",
        "a smaller constant",
        "no minimiser",
        "a wrong iterate",
        "a shuffled method behind GD",
        "a coordinate left out",
        "an iterate beyond its bound",
    ],
)
def test_a_false_statement_is_rejected(built, tmp_path, name, old, new):
    with pytest.raises(Rejected, match=f"Coq rejected {name}: .*line"):
        compile_file(spoil(built, tmp_path, name, old, new), name)


# Ways to leave something unproved in Theorems.v, by the name that must be blamed. No claim uses these.
UNPROVED = {
    "indented": "  Theorem indented : False. Admitted.",
    "a_fact": "Fact a_fact : False. Admitted.",
    "second": "Lemma first : True. exact I. Qed. Remark second : False. Admitted.",
    "split'": "Theorem (* a comment *)\nsplit'\n: match 1%nat with O => True | _ => False end. Admitted.",
    "hidden_subproof": "#[local] Definition hidden_subproof : False. Admitted.",
    "Unnamed_thm": "Goal False. Admitted.",
    "Classical_Prop.classic": "Module Classical_Prop. Axiom classic : False. End Classical_Prop.",
    "loops": "Unset Guard Checking. Fixpoint loops (n : nat) : False := loops n. Set Guard Checking.",
}


@needs_coq
def test_nothing_is_proved_if_anything_is_admitted_however_it_is_written(built, cli, tmp_path, monkeypatch):
    """One audit is given all the faults at once, since each audit takes seconds."""
    text = (built / "Theorems.v").read_text("utf-8")
    false_ending = [
        "Corollary main_theorem : False. Admitted.",
        "End Theorems.",
        *UNPROVED.values(),
        "From Coq Require IndefiniteDescription.",
        "Definition chooses := IndefiniteDescription.constructive_indefinite_description.",
    ]
    true_ending = text[text.index("Corollary main_theorem") :]
    folder = spoil(built, tmp_path / "spoilt", "Theorems.v", true_ending, "\n".join(false_ending))
    (folder / "BoundedExample.v").write_text("Lemma unused : False. Admitted.", "utf-8")
    compile_file(folder, "Theorems.v")
    compile_file(folder, "BoundedExample.v")
    monkeypatch.setattr("verify.proofs.coq.check_development", lambda *_: audit(folder))
    done = cli("prove", "--coq", "gd-monotone", "thm:main_theorem")
    assert (done.status, "Nothing is admitted" in done.out) == (3, False)
    blamed = re.search(r"admit or assume (.*?), which", " ".join(done.out.split()))[1]
    assert set(blamed.split(", ")) == {
        *(f"Theorems.{name}" for name in ("main_theorem", *UNPROVED)),
        "IndefiniteDescription.constructive_indefinite_description",
        "BoundedExample.unused",
    }


@needs_coq
def test_coq_decides_which_theorems_there_are(built, tmp_path):
    """A theorem counts whatever its keyword, and one in a comment does not."""
    text = (built / "Theorems.v").read_text("utf-8")
    true_ending = text[text.index("Theorem ccd_rate") :]
    ending = "  Fact ccd_rate_without_start : isotonicity -> True. easy. Qed.\n"
    ending += "Remark main_theorem : True. easy. Qed. End Theorems.\n"
    ending += "(*\nTheorem ccm_rate : False.\nProof. *)"
    compile_file(spoil(built, tmp_path, "Theorems.v", true_ending, ending), "Theorems.v")
    theorems = audit(tmp_path).paper
    found = coq_result(theorems, "ccd-rate").details
    assert (found["uses"], "isotonicity -> True" in found["statement"]) == (["isotonicity"], True)
    assert coq_result(theorems, "ccm-rate").status == "inconclusive"


@needs_coq
def test_the_command_works_without_z3_and_leaves_no_file_behind(built, python, tmp_path):
    program = f"""
import shutil, sys
sys.modules["z3"] = None
from verify.cli import main
from verify.proofs.coq import theorems
compile_file = theorems.compile_file

def from_the_first_build(folder, name, timeout):
    assert timeout is None
    if name not in theorems.FILES:
        return compile_file(folder, name, timeout)
    shutil.copy({str(built)!r} + "/" + name + "o", folder)

theorems.compile_file = from_the_first_build
sys.exit(main())
"""
    (scratch := tmp_path / "scratch").mkdir()
    done = python("-c", program, "prove", "--coq", "--json", TMPDIR=str(scratch), PYTHONPATH=str(ROOT))
    results = {result["claim"]: result for result in done.json["results"]}
    assert (done.status, list(results)) == (0, list(CLAIMS))
    assert {result["status"] for result in results.values()} == {"proved"}
    assert results["ccd-rate"]["uses"] == ["convexity", "isotonicity", "start"]
    general = {found["theorem"]: set(found["hypotheses"]) for found in done.json["general_theorems"]}
    assert general == GENERAL_THEOREMS
    assert list(tmp_path.rglob("*")) == [scratch]


@needs_coq
def test_the_command_shows_a_named_theorem_and_what_is_trusted(cli, development, monkeypatch, tmp_path):
    monkeypatch.setattr("verify.proofs.coq.check_development", lambda *_: development)
    done = cli("prove", "--coq", "ccm-invariant", "--drop", "strictness", "--export", "copy")
    assert done.status == 0
    for part in (
        "ccm_invariant_without_strictness : convexity",
        "sig_not_dec",
        "CCM's steps exist",
        "ccm_steps_exist : convexity -> strictness -> (exists xstar, minimiser xstar) ->",
        f"{coq_release()} checked each proof",
    ):
        assert part in done.out
    assert sorted(path.name for path in (tmp_path / "copy").iterdir()) == sorted(FILES)
    assert cli("prove", "--coq", "ccm-invariant", "--drop", "start").status == 1


@needs_coq
def test_the_general_theorems_are_shown_only_when_no_claim_is_named(cli, development, monkeypatch):
    monkeypatch.setattr("verify.proofs.coq.check_development", lambda *_: development)
    shown = " ".join(cli("prove", "--coq").out.split())
    written = statements_in(SOURCES / "GeneralTheorems.v")
    assert [name for name in GENERAL_THEOREMS if " ".join(written[name].split()) not in shown] == []
    assert "that Penalties.v gives" in shown
    assert "Penalties.v" not in cli("prove", "--coq", "ccd-rate").out


@needs_coq
def test_the_manuals_example_is_what_the_command_prints(cli, development, monkeypatch):
    monkeypatch.setattr("verify.proofs.coq.check_development", lambda *_: development)
    manual = (ROOT / "docs/proofs.md").read_text("utf-8")
    arguments, shown = re.search(r"\$ ccd-verify (.*?)\n(.*?)```", manual, re.S).groups()
    assert cli(*arguments.split()).out.startswith(shown)


@needs_coq
def test_the_command_proves_nothing_if_a_file_is_rejected(cli, tmp_path, monkeypatch):
    folder = spoil(SOURCES, tmp_path / "spoilt", "Definitions.v", "sum m t + t m", "sum m t - t m")
    monkeypatch.setattr("verify.proofs.coq.theorems.SOURCES", folder)
    done = cli("prove", "--coq", "--json")
    assert (done.status, {result["status"] for result in done.json["results"]}) == (3, {"inconclusive"})
    assert "Coq rejected Vectors.v" in done.json["results"][0]["notes"][0]
    assert done.json["general_theorems"] == []


@needs_coq
def test_a_time_out_is_inconclusive(cli):
    done = cli("prove", "--coq", "gd-rate", "--timeout", 1e-3)
    assert (done.status, "gave up on Definitions.v" in done.out) == (3, True)


def test_without_coq_the_command_says_how_to_install_it(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    cli("prove", "--coq").assert_usage_error("coqc or rocq", "apt-get install coq")


def test_rocq_is_found_and_named_where_there_is_no_coqc(tmp_path, monkeypatch):
    """The stand-in gives its version as Rocq does, and otherwise repeats its arguments."""
    (tmp_path / "rocq").write_text(
        '#!/bin/sh\n[ "$*" = "compile --version" ] && echo "The Rocq Prover, version 9.2" || echo "$*"\n'
    )
    (tmp_path / "rocq").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert (has_coq(), coq_release()) == (True, "Rocq 9.2")
    assert re.fullmatch(r"compile .* Theorems\.v\n", compile_file(tmp_path, "Theorems.v"))


def test_every_file_is_compiled_and_the_manual_names_the_tested_versions():
    manual = (ROOT / "docs/proofs.md").read_text("utf-8")
    assert sorted(path.name for path in SOURCES.glob("*.v")) == sorted(FILES)
    assert [name for name in TESTED_VERSIONS if name not in manual] == []


def test_not_even_an_unused_lemma_is_admitted():
    for name in FILES:
        text = (SOURCES / name).read_text("utf-8")
        assert not re.findall(r"\b(?:Admitted|admit|Axioms?|Parameters?|Conjecture)\b", text), name
