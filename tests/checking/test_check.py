"""`check` counts what it saw, and says no more."""

import pytest
from hypothesis.database import InMemoryExampleDatabase

from strategies import cases
from tests.support import drawn, quadratic_case, verdict_on
from verify import (
    FLOAT,
    ISOTONE_RUN,
    Case,
    InputError,
    Problem,
    assert_claim,
    at_most,
    cases_for,
    check,
    claim,
)
from verify.checking.documents import results_document
from verify.checking.recorder import Recorder
from verify.maths.losses import LogCosh


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr("verify.checking.check._WORTH_WORKERS", 1)
    claims = ["gd-descent", "ccm-ccd-value", "gd-rate"]
    alone, spread = (
        results_document(check(claims, drop="lipschitz", examples=30, seed=0, workers=workers))
        for workers in (1, 2)
    )
    assert alone == spread


@pytest.mark.parametrize("statement", [lambda run: at_most(run.x0, run.x0), lambda run: []])
def test_a_claim_that_could_not_fail_is_inconclusive(statement):
    (result,) = check(claim("empty", assumes=ISOTONE_RUN)(statement), examples=20, seed=0)
    assert (result.status, result.nontrivial, result.evidence) == ("inconclusive", 0, None)


def test_a_solver_that_never_moves_does_not_pass():
    (result,) = check("gd-monotone", methods={"gd": lambda problem, x: x}, examples=20, seed=0)
    assert result.status == "inconclusive"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (lambda run: True, "must return or yield comparisons"),
        (lambda run: at_most(0.5 * run.x0, run.x0), "left exact arithmetic"),
        (lambda run: at_most(run.gd.path[1:].ravel(), run.gd.path.ravel()), "cannot compare shapes"),
    ],
)
def test_a_badly_written_claim_is_told_how_to_mend(statement, words):
    with pytest.raises(InputError, match=words):
        check(claim("mine", assumes=ISOTONE_RUN)(statement), seed=0)


@pytest.mark.slow
def test_every_claim_holds_on_enough_cases_that_could_have_failed():
    for result in check(examples=40, seed=0):
        assert (result.status, result.cases) == ("held", 40)
        assert result.nontrivial >= result.cases / 2, result.claim.id
        assert (result.evidence == "exact") == (result.exact_cases == result.cases)
        assert (result.ratio is not None) == result.claim.id.endswith("-rate")


@pytest.mark.parametrize(("name", "least"), [("gd-rate", 0.45), ("ccd-rate", 0.45), ("ccm-rate", 0.25)])
def test_a_rate_is_approached(name, least):
    (result,) = check(name, examples=60, seed=1)
    assert least <= result.ratio <= 0.5
    assert 0 < result.exact_cases < result.cases


def test_standing_still_fails_exactly_the_rate_cases_that_count():
    sample = drawn(cases_for("ccm-rate"), 3)
    counted = [verdict_on(case, "ccm-rate").nontrivial for case in sample]
    assert counted == [bool(verdict_on(case, "ccm-rate", ccm=lambda p, z: z).violations) for case in sample]
    assert len(sample) / 2 < sum(counted) < len(sample)


def test_a_case_that_does_not_fit_its_claim_is_an_error():
    with pytest.raises(InputError, match=r"breaks isotonicity.*\nCase\(Problem.quadratic"):
        assert_claim("ccd-gd-order", quadratic_case([[1, 1], [1, 1]], [0, 0], 0, 2, [1, 1]))
    with pytest.raises(InputError, match="does not break lipschitz"):
        assert_claim("gd-descent", quadratic_case([[1]], [0], 0, 1, [1]), drop="lipschitz")


def test_smooth_cases_cannot_vanish(monkeypatch, cli):
    monkeypatch.setattr("verify.solvers.line_search._bracket", lambda *arguments: None)
    done = cli("check", "ccm-rate", "--seed", 0)
    assert (done.status, done.out) == (70, "")
    assert "CCM failed" in done.err


def test_a_fault_in_a_smooth_loss_is_reported_at_once_and_shrunk_on_a_budget(monkeypatch):
    judged, heard, values = [], [], LogCosh.values
    monkeypatch.setattr(LogCosh, "values", lambda self, u: judged.append(u.dtype) or -values(self, u))
    (result,) = check("ccm-descent", seed=0, on_failure=lambda _: heard.append(judged.count(object)))
    assert (result.status, result.evidence) == ("refuted", "256-bit")
    assert heard[0] <= 4
    assert judged.count(object) < 400


def test_a_repeated_case_is_trivial():
    case, record = quadratic_case([[1]], [0], 0, 2, [1]), Recorder()
    with record.active():
        assert_claim("gd-descent", case)
        assert_claim("gd-descent", case)
    assert [(result.cases, result.nontrivial) for result in record.results.values()] == [(2, 1)]


@pytest.mark.slow
def test_the_database_replays_a_failure():
    rare = claim("rare", assumes=[])(lambda run: at_most(2 * (run.problem.dim in (7, 9, 10, 11)), 1))
    database = InMemoryExampleDatabase()
    assert check(rare, examples=1, seed=0, corpus=False, database=database)[0].status == "held"
    assert check(rare, seed=0, corpus=False, database=database)[0].status == "refuted"
    assert check(rare, examples=1, seed=0, corpus=False, database=database)[0].status == "refuted"


def test_a_case_prints_as_code():
    sample = drawn(cases(assuming=(), max_dim=3), 2) + drawn(cases(breaking="strictness", max_dim=3), 1)
    for case in [*sample, sample[-1].to(FLOAT)]:
        pasted = eval(repr(case), {"Case": Case, "Problem": Problem, "FLOAT": FLOAT})
        assert (pasted.numbers(), pasted.sweeps) == (case.numbers(), case.sweeps)
        assert pasted.problem.f.family == case.problem.f.family


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("thm:GD_CCD_Compare", ["ccd-gd-order"]),
        ("4.3", ["ccd-gd-order"]),
        ("§2", ["quadratic-upper-bound", "shrinkage-isotone"]),
        ("eq:equivalence", ["fixed-point-optimality"]),
    ],
)
def test_a_label_or_a_section_selects_claims(cli, name, chosen):
    assert [r["claim"] for r in cli("check", name, "--examples", 5, "--json").json["results"]] == chosen


def test_workers_and_strategies_serve_beside_a_users_own_modules(python, tmp_path):
    for name in ("strategies", "verify"):
        (tmp_path / f"{name}.py").write_text("THEIRS = True")
    done = python(
        "-c",
        "import strategies, verify\n"
        "from ccd_verify import check, supersolutions\n"
        "results = check(['2', 'gd-descent', 'gd-step-optimal', 'lem:scale'], workers=2, seed=0)\n"
        "import strategies, verify\n"
        "print(strategies.THEIRS and verify.THEIRS, *{result.status.value for result in results})",
    )
    assert done.out == "True held\n", done.err
