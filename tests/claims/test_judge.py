"""The judge, on comparisons made by hand. benchmarks/mutants.py holds these tests to account."""

from dataclasses import replace
from itertools import count, product

import hypothesis
import numpy as np
import pytest
from hypothesis import assume

from tests.support import quadratic_case, verdict_on
from verify import CLAIMS, EXACT, FLOAT, InputError, Result, Run, Side, at_most, claim, descends, gd, sqrt
from verify.claims.comparison import Comparison, Violation
from verify.claims.judging import evaluate, judge, misfit, verdict_if_applicable
from verify.claims.results import Counterexample
from verify.claims.run import Row
from verify.maths.arithmetic import PRECISE, like
from verify.maths.errors import NoCoordinateMinimum

CASE = quadratic_case([[2, -1], [-1, 2]], [1, -4], 1, 3, [3, 4], sweeps=3, minimiser=[0, "3/2"])
SMOOTH = replace(CASE, problem=CASE.problem.coupled("log-cosh", [[1, -1]], [0], [1]), minimiser=None)


def stating(*comparisons, **options):
    return claim("mine", **{"assumes": []} | options)(lambda run: comparisons)


def compare(left, relation, right, **details):
    return Comparison(EXACT.of(left), relation, EXACT.of(right), **details)


@pytest.mark.parametrize(
    ("relation", "exactly", "roughly"),
    [("≤", "...xx", "....x"), ("≥", "xx...", "x...."), ("<", "..xxx", "..xxx"), ("=", "xx.xx", "x...x")],
)
def test_each_relation_fails_where_it_should(relation, exactly, roughly):
    left = np.array([4, 5, 8, 11, 12])
    for tolerance, marks in ((0, exactly), (0.5, roughly)):
        failing = Comparison(left, relation, 8, scale=6).failing(tolerance)
        assert "".join("x" if entry else "." for entry in failing) == marks


def test_a_mask_and_the_default_scale_count():
    left, right, where = np.array([-80, 9, 11, 50]), np.zeros(4), np.array([True, True, True, False])
    assert Comparison(left, "≤", right, where=where).failing(1 / 8).tolist() == [False, False, True, False]
    assert Comparison(np.array([1e-30]), "≤", 0).failing(1 / 8).all()


@pytest.mark.parametrize(
    ("left", "tolerance", "where", "slack"),
    [
        (8, 0, True, False),
        (7.5, 0, True, True),
        (8.5, 0, True, True),
        (5, 0.5, True, False),
        (4.5, 0.5, True, True),
        (4, 0, False, False),
    ],
)
def test_slack_is_a_difference_beyond_rounding(left, tolerance, where, slack):
    assert Comparison(np.array([left]), "≤", 8, scale=6, where=where).has_slack(tolerance) == slack
    assert not Comparison(np.array([8]), "≤", 8, where=np.array([True])).has_slack(tolerance)


@pytest.mark.parametrize(
    ("comparison", "ratio"),
    [
        (compare([1, 3, 0], "≤", [4, 4, 0]), 0.75),
        (compare([4, 4], "≥", [1, -3]), 0.25),
        (compare([1], "<", ["1/2"]), 2),
        (compare([1, 3, 1], "≤", [4, 4, -1], where=np.array([True, False, False])), 0.25),
        (compare([-1], "≤", [0]), None),
        (compare([1, -3], "≤", [4, "-1/2"]), None),
        (compare([1], "=", [1]), None),
    ],
)
def test_the_ratio_needs_a_positive_bound(comparison, ratio):
    run, mine = Run(CASE), stating(comparison)
    assert Result.empty(mine).judged(run, judge(mine, run)).ratio == ratio


def test_a_bound_at_the_level_of_rounding_gives_no_ratio():
    assert (
        Comparison(np.array([1e-9, 1e-8, 0]), "≤", np.array([1e-9, 4e-8, -1e-13]), scale=2).ratio(1e-12)
        == 0.25
    )


def test_a_violation_is_the_first_and_knows_its_place():
    left = EXACT.of([[0, 0], [0, 0], [0, 0], [0, 5], [9, 9]])
    found = Comparison(left, "≤", 1, ("w{k}{i}{j}", "w{prev}"), "ki", first=1, stride=3).violation(0, 9)
    assert found == Violation("w(1,1)[2][1]", 5, "≤", "w(1)", 1, 2, False)
    assert Comparison(left, "≤", 1).violation(0, 9).sweeps == 9
    assert [Comparison(left, "≤", 1, over="ki", stride=s).violation(0, 9).sweeps for s in (1, 3)] == [3, 1]
    assert compare(2, "≤", 1, over="").violation(0, 9).sweeps == 1


def test_a_failure_in_any_comparison_counts_inner_or_not():
    true, false, inner = compare(0, "≤", 1), compare(2, "≤", 1), compare(2, "≤", 1, inner=True)
    verdicts = [judge(stating(true, last), Run(CASE)) for last in (true, false, inner)]
    assert [(len(v.violations), v.refutes_as_stated, v.nontrivial) for v in verdicts] == [
        (0, False, True),
        (1, True, True),
        (1, False, True),
    ]


@pytest.mark.parametrize(
    ("sides", "refuted"), [([Side.SUPER], False), ([Side.SUB], True), (list(Side), True), ([], False)]
)
def test_each_side_of_the_start_is_judged(sides, refuted):
    mine = claim("mine", assumes="start")(lambda run: compare(0, "≤", int(run.side)))
    assert bool(evaluate(mine, Run(CASE), sides).violations) == refuted
    assert bool(evaluate(replace(mine, assumes=()), Run(CASE), sides).violations) == (sides == [Side.SUB])


def test_judge_takes_the_side_from_the_case():
    mine = claim("mine", assumes="start")(lambda run: compare(0, "≤", int(run.side)))
    assert not judge(mine, Run(CASE)).violations
    assert judge(mine, Run(CASE.flipped(EXACT.of([-1, -1])))).violations


@pytest.mark.parametrize(
    ("right", "refuted", "nontrivial"), [(1, False, True), (0, False, False), (-1, True, True)]
)
def test_in_floats_a_strict_tie_is_undecided(right, refuted, nontrivial):
    def statement(run):
        zero = like(run.problem.L, 0)
        return Comparison(zero, "≤", zero + 1), Comparison(zero, "<", zero + right)

    verdict = judge(claim("mine", assumes=[])(statement), Run(SMOOTH))
    assert (bool(verdict.violations), verdict.nontrivial) == (refuted, nontrivial)


@pytest.mark.parametrize(
    ("rough", "sharp", "refuted", "nontrivial"),
    [
        (1, 1, True, True),
        (4, 2.0**-90, True, True),
        (4, 2.0**-110, False, False),
        (1, -1, False, True),
        (np.inf, 1, True, True),
    ],
)
def test_a_failure_must_persist_in_high_precision(rough, sharp, refuted, nontrivial):
    def statement(run):
        zero = like(run.problem.L, 0)
        return Comparison(zero + 3 + (rough if run.arithmetic is FLOAT else sharp), "≤", zero + 3, scale=0)

    verdict = judge(claim("mine", assumes=[])(statement), Run(SMOOTH))
    assert (bool(verdict.violations), verdict.nontrivial, verdict.arithmetic) == (
        refuted,
        nontrivial,
        PRECISE,
    )


def test_a_failure_in_floats_does_not_hide_a_later_one():
    def statement(run):
        excess = [1, 0, 0] if run.arithmetic is FLOAT else [0, 0, 1][: run.case.sweeps]
        return Comparison(run.arithmetic.of(excess), "≤", 0, over="k", first=1)

    assert judge(claim("mine", assumes=[])(statement), Run(SMOOTH)).sweeps == 3


def test_floats_that_cannot_run_are_replaced():
    def fragile(problem, x):
        if x.dtype != object:
            raise NoCoordinateMinimum
        return x + 1

    assert verdict_on(SMOOTH, "gd-descent", gd=fragile).violations


@pytest.mark.parametrize(
    ("case", "name", "dropped", "words"),
    [
        (CASE, "ccm-rate", [], None),
        (CASE, "ccm-rate", ["start"], "does not break start"),
        (CASE.with_problem(L=EXACT.of(2)), "ccm-rate", [], "breaks lipschitz"),
        (CASE.with_problem(L=EXACT.of(2)), "ccm-rate", ["lipschitz"], None),
        (replace(CASE, minimiser=None), "ccm-rate", [], "needs a minimiser"),
        (replace(CASE, minimiser=CASE.x0), "ccm-rate", [], "is not one"),
        (SMOOTH, "scale-invariance", [], "exact functions only"),
        (SMOOTH, "ccm-closed-form", [], "quadratic functions only"),
        (SMOOTH, "ccd-one-coordinate", [], None),
    ],
)
def test_a_case_must_fit(case, name, dropped, words):
    reason = misfit(CLAIMS[name], Run(case), dropped)
    assert reason is None if words is None else words in reason
    assert (verdict_if_applicable(CLAIMS[name], Run(case), dropped) is None) == (words is not None)


def test_the_scales_are_those_of_the_terms():
    run = Run(CASE.to(FLOAT))
    assert (run.length_scale, run.value_scale, run.length_tolerance, run.value_tolerance) == (
        4,
        96,
        4e-12,
        96e-12,
    )
    pulled = Run(quadratic_case([[2]], [-7], 5, 3, [1]).to(FLOAT))
    assert (pulled.length_scale, pulled.value_scale) == pytest.approx((17 / 3, 17**2 / 3 + 6))
    exact = Run(CASE)
    assert exact.tolerance == exact.length_scale == exact.value_scale == 0


def test_the_counts_give_the_status():
    empty = Result.empty(CLAIMS["gd-rate"], ["start", "lipschitz"])
    assert (empty.dropped, len(empty.notes), empty.cases, empty.nontrivial) == (("lipschitz",), 1, 0, 0)
    assert (empty.plus(5, 0).status, empty.plus(5, 0).evidence) == ("inconclusive", None)
    total = empty.plus(500, 2, 500, 0.3).plus(300, 3, 300, 0.1)
    assert (total.status, total.evidence, total.cases, total.nontrivial, total.ratio) == (
        "held",
        "exact",
        800,
        5,
        0.3,
    )
    assert (total.plus(1, 0).evidence, total.plus(1, 0).exact_cases) == ("floats", 800)
    refuted = total.judged(run := Run(CASE), judge(stating(compare(2, "≤", 1)), run)).plus(1, 1)
    assert (refuted.status, refuted.evidence, refuted.cases, refuted.exact_cases) == (
        "refuted",
        "exact",
        802,
        801,
    )


def with_point(case, other, taus=(2, 3)):
    return replace(case, other=EXACT.of(other), taus=EXACT.of(taus))


def line(a, b, lam, L, x0, **more):
    return quadratic_case([[a]], [b], lam, L, [x0], **more)


RESTING, DIAGONAL = replace(CASE, x0=CASE.minimiser), quadratic_case([[1, 0], [0, 2]], [0, 0], 0, 2, [3, 3])
# A claim, a case on which it could not have failed, and one on which it just could.
TRIVIAL_OR_NOT = [
    *(
        (name, RESTING, CASE)
        for name in CLAIMS
        if name.endswith(("descent", "monotone", "invariant", "update"))
    ),
    ("gd-descent", line(1, -1, 0, 1, 1), line(1, 1, 0, 1, "-1/2")),
    ("ccd-one-coordinate", line(1, 0, 0, 1, 1), CASE),
    ("ccm-closed-form", line(1, -1, 0, 1, 1), line(1, 1, 0, 1, "-1/2")),
    ("ccd-gd-order", DIAGONAL, CASE),
    ("gd-rate", line(1, 0, 0, 3, 2, sweeps=3, minimiser=[0]), line(1, 0, 0, 3, 2, sweeps=4, minimiser=[0])),
    (
        "gd-rate",
        line(3, -9, 0, 9, 5, sweeps=3, minimiser=[3]),
        line(3, -9, 0, "35/4", 5, sweeps=3, minimiser=[3]),
    ),
    ("quadratic-upper-bound", with_point(line(0, 3, 0, 1, 1), [4]), with_point(line("1/9", 3, 0, 1, 1), [2])),
    ("shrinkage-isotone", with_point(CASE, CASE.x0), with_point(CASE, [3, 5])),
    ("shrinkage-isotone", with_point(CASE, CASE.x0), with_point(CASE, [3, 1])),
    ("quadratic-isotonicity", with_point(DIAGONAL, [1, 1]), with_point(CASE, [1, 1])),
    ("hessian-isotonicity", with_point(line(1, 0, 0, 1, 1), [2]), with_point(DIAGONAL, [1, 1])),
    ("hessian-isotonicity", with_point(CASE.flipped(EXACT.of([1, -1])), [1, 1]), with_point(CASE, [1, 1])),
    ("fixed-point-optimality", with_point(RESTING, RESTING.x0), with_point(RESTING, [1, 1])),
    ("scale-invariance", with_point(CASE, [1, 1], [1, 1]), with_point(CASE, [1, 1], [1, 5])),
    ("quadratic-strictness", with_point(line(0, 1, 2, 1, 1), [2]), with_point(DIAGONAL, [1, 1])),
    (
        "scale-invariance",
        with_point(RESTING, [1, 1]),
        with_point(quadratic_case([[1, 0], [0, 2]], [0, 0], 0, 2, [0, 3]), [1, 1]),
    ),
    ("scale-invariance", with_point(RESTING, [1, 1]), with_point(CASE, [1, 1], [1, "1/5"])),
]


@pytest.mark.parametrize(
    ("name", "trivial", "telling"), TRIVIAL_OR_NOT, ids=[row[0] for row in TRIVIAL_OR_NOT]
)
def test_a_case_counts_only_if_the_claim_could_have_failed(name, trivial, telling):
    for arithmetic in (EXACT, FLOAT) if CLAIMS[name].scope == "any" else (EXACT,):
        runs = [Run(case.to(arithmetic)) for case in (trivial, telling)]
        verdicts = [evaluate(CLAIMS[name], run, run.sides) for run in runs]
        assert [(verdict.nontrivial, verdict.violations) for verdict in verdicts] == [(False, ()), (True, ())]


@pytest.mark.parametrize("name", ["ccd-one-coordinate", "ccd-step-optimal", "ccm-update", "ccm-closed-form"])
def test_a_method_without_inner_iterates_shows_nothing_about_steps(name):
    verdict = verdict_on(CASE, name, ccd=gd, ccm=gd)
    assert (verdict.nontrivial, verdict.violations) == (False, ())


def test_the_tolerances_of_a_secant_follow_its_distance():
    run = Run(CASE.to(FLOAT))
    positive, bounded, equal = CLAIMS["ccm-update"].comparisons(run)
    distance = abs(run.ccm.moves.after - run.ccm.moves.before)[0]
    assert (positive.scale[0], bounded.scale[0], equal.scale[0]) == pytest.approx(
        (12 / distance, 12 / distance, 6)
    )


def test_one_telling_entry_or_comparison_is_enough():
    assert compare([1, 0], "≤", [1, 1]).has_slack(0)
    assert judge(stating(compare(1, "≤", 1), compare(0, "≤", 1)), Run(CASE)).nontrivial
    one_tie = stating(Comparison(np.array([0.0, 0]), "<", np.array([1.0, 0])))
    assert not evaluate(one_tie, Run(CASE.to(FLOAT)), []).nontrivial


def test_a_failure_at_an_inner_step_of_either_side_is_only_the_proofs():
    mine = claim("mine", assumes="start")(lambda run: compare(2, "≤", 1, inner=run.side is Side.SUB))
    assert not evaluate(mine, Run(CASE), []).refutes_as_stated


@pytest.mark.parametrize(
    "stated", [at_most(0.5, EXACT.of(1)), at_most(EXACT.of(1), 1.5), True, "x", [np.ones(2)]], ids=str
)
def test_a_statement_must_be_exact_comparisons(stated):
    with pytest.raises(InputError, match=r"left exact arithmetic|must return or yield"):
        judge(claim("mine", assumes=[])(lambda run: stated), Run(CASE))


def test_only_numbers_are_compared():
    with pytest.raises(InputError, match="take its"):
        at_most(Run(CASE).gd, 1)
    assert not judge(stating(at_most(EXACT.of([]), 0)), Run(CASE)).violations


def test_a_counterexample_has_its_violation_and_what_it_breaks():
    run, dropped = Run(CASE.with_problem(L=EXACT.of(2))), ("lipschitz", "start")
    mine = stating(compare(2, "≤", 1))
    assert list(Counterexample.of(mine, dropped, run, judge(mine, run)).broken) == ["lipschitz"]
    with pytest.raises(InputError, match="two answers"):
        Counterexample.of(mine, dropped, run, judge(stating(), run))


def test_what_answers_twice_in_two_ways_is_an_error():
    calls = count()
    drifting = {
        "method": lambda run: at_most(run.of(lambda problem, x: x + next(calls)).path[0], 9),
        "ratio": lambda run: at_most(1, 2 + next(calls)),
        "violation": lambda run: at_most(-1, -2 - next(calls)),
        "global generator": lambda run: at_most(int(np.random.rand() > 2), 1),
    }
    for statement, case in product(drifting.values(), (CASE, SMOOTH)):
        with pytest.raises(InputError, match="two answers"):
            judge(claim("mine", assumes=[])(statement), Run(case))
    with pytest.raises(InputError, match="two answers"):
        verdict_on(CASE, "gd-descent", gd=lambda problem, x: x + next(calls))


@pytest.mark.parametrize(
    ("left", "right", "place"),
    [
        (lambda run: -run.gd.iterates[1:], [-2, 0], "sweep 1, entry 1"),
        (lambda run: run.k, 1, "sweep 2"),
        (lambda run: run.ccd.path[:, 0] * 0 + np.arange(7), 2, "sweep 2"),
        (lambda run: np.arange(run.case.sweeps + 1), 1, "sweep 2"),
        (lambda run: np.arange(run.case.sweeps), 0, "entry 2 in a run of 3 sweeps"),
        (lambda run: assume((run.gaps(run.gd) > 0).all()) and run.gaps(run.gd)[1:], -1, "sweep 2"),
        (lambda run: run.gd.values[run.k.astype(int) - 1], [99, -99, -99], "sweep 1"),
        (lambda run: run.gd.iterates[1:].T, [[99], [-99]], "sweep 1, entry 2"),
        (lambda run: run.x0, 3, "entry 2 in a run of 3 sweeps"),
        (lambda run: run.case.sweeps, 2, "a run of 3 sweeps"),
        (lambda run: run.gaps(run.gd)[0], -1, "sweep 1"),
        (lambda run: run.gaps(run.gd)[1:], -1, "sweep 2"),
        (lambda run: run.gaps(run.gd)[:2], -1, "sweep 1"),
        (lambda run: run.gd.values[:-1], -99, "sweep 0"),
        (lambda run: run.gd.iterates[2], [99, -99], "sweep 2, entry 2"),
        (lambda run: run.gd.iterates[::-1], -99, "sweep 3, entry 1"),
        (lambda run: run.gaps(run.gd) * sqrt(run.k + 1), -1, "sweep 1"),
        (lambda run: np.minimum.accumulate(-run.gaps(run.gd)) * 0 + [0, 0, 1], 0, "sweep 3"),
        (
            lambda run: run.expected(lambda problem, x, rng: x * int(rng.integers(2))).values[2],
            -99,
            "sweep 2",
        ),
    ],
)
def test_the_axes_of_a_plain_comparison_are_found(left, right, place):
    (violation,) = judge(
        claim("mine", assumes=[])(lambda run: at_most(left(run), right)), Run(CASE)
    ).violations
    assert (violation.place, violation.sweeps) == (place, 3)


def test_the_axes_are_found_for_numbers_that_no_float_holds():
    huge = replace(CASE, x0=CASE.x0 * 10**400)
    (violation,) = judge(
        claim("mine", assumes=[])(lambda run: at_most(run.gd.values[2:], 1)), Run(huge)
    ).violations
    assert violation.place == "sweep 2"


def test_a_claim_covers_the_families_that_it_names():
    covered = [
        stating(families=names).covers(case.problem.f)
        for names in ("lasso", ["log-cosh"])
        for case in (CASE, SMOOTH)
    ]
    assert covered == [True, False, False, True]


def test_methods_with_one_name_stay_apart_and_are_traced_once():
    run = Run(CASE)
    first, second = (lambda problem, x: x), (lambda problem, x: x + 1)
    assert [run.of(method).name for method in (first, second, first, gd)] == ["w", "w′", "w", "gd"]
    assert (run.of(first) is run.of(first), run.to(FLOAT) is run.to(FLOAT), run.to(EXACT) is run) == (
        True,
    ) * 3


def test_a_statement_has_no_truth_value_and_loses_no_part():
    def statement(run):
        yield [compare(0, "≤", 1)]
        return compare(2, "≤", 1)

    assert judge(claim("mine", assumes=[])(statement), Run(CASE)).violations
    for stated in (compare(0, "≤", 1), descends(run := Run(CASE), run.gd)):
        with pytest.raises(InputError, match="no truth value"):
            bool(stated)


def test_a_case_that_a_conjecture_sets_aside_has_no_verdict():
    assert (
        verdict_if_applicable(claim("mine", assumes=[])(lambda run: [hypothesis.assume(False)]), Run(CASE))
        is None
    )


def test_a_search_passes_over_the_nearest_minimiser_only_without_strictness():
    flat = line(0, 0, 0, 1, 1).with_problem(tie_shift=EXACT.of(1))
    assert verdict_if_applicable(CLAIMS["ccm-one-coordinate"], Run(flat)) is None
    assert verdict_if_applicable(CLAIMS["ccm-monotone"], Run(flat), ["strictness"]).violations


def test_a_level_move_has_no_secant_slope_to_divide_by():
    level = line(0, 0, 0, 1, 1).with_problem(tie_shift=EXACT.of(1))
    assert verdict_on(level, "ccm-update").violations[0].relation == "<"


def test_a_small_excess_is_judged_against_its_own_size():
    def statement(run):
        return Comparison(run.arithmetic.of(2.0**-60), "≤", 0, over="", scale=0)

    assert judge(claim("mine", assumes=[])(statement), Run(SMOOTH)).violations


def test_a_strategy_and_a_text_are_kept():
    assert stating(cases=hypothesis.strategies.just(CASE)).cases is not None
    with pytest.raises(InputError, match="must be a strategy"):
        stating(cases=[CASE])
    assert CLAIMS["gd-descent"].text.startswith("F never rises")


def test_a_run_knows_what_it_was_given():
    assert [Run(CASE, methods).has_own_methods for methods in ({}, {"ccd": gd})] == [False, True]
    assert Run(quadratic_case([[1, 0], [0, 1]], [0, 9], 0, 1, [0, 0]).to(FLOAT)).length_scale == 18
    assert Row(Run(CASE.to(FLOAT).map(lambda values: np.array([values]))), 0, 0).problem.tie_shift == 0


def test_a_method_with_fewer_steps_than_coordinates_shows_nothing_about_steps():
    case = quadratic_case(np.eye(3), [0, 0, 0], 0, 2, [1, 1, 1])
    assert not verdict_on(case, "ccd-one-coordinate", ccd=lambda problem, x: [x / 2, x / 4]).violations
