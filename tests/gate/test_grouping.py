"""Verdicts and the choice of examples, on tables of cases. No solver is called."""

import pytest

from verify.gate.baseline.comparing import Changes
from verify.gate.baseline.records import Record
from verify.gate.checks import MINIMISER, NO_EXCEPTION
from verify.gate.findings import Flaw, Seen, Shrunk
from verify.gate.grouping import Table, grouped
from verify.gate.verdicts import result_of

# Twenty cases with each trait, and twenty with none.
TRAITS = {
    f"{trait}/{number}": frozenset({trait} - {"plain"})
    for trait in ("weights", "l2", "zero-columns", "constant-columns", "wide", "plain")
    for number in range(20)
}


def failing(trait, count, check=MINIMISER, gross=True, signature="", first=0):
    return [
        Flaw(f"{trait}/{n}", check, check.id, signature, gross, None) for n in range(first, first + count)
    ]


def shown(flaws, passes_without=True, unconverged=False):
    """The check, the causes and the number of cases of each example. Shrinking takes away no trait."""

    def shrink(flaw, limits):
        needs = TRAITS[flaw.case] - {"wide"}
        return Shrunk(None, TRAITS[flaw.case], needs, needs if passes_without else frozenset(), unconverged)

    passing = TRAITS.keys() - {flaw.case for flaw in flaws}
    faults, left_over = grouped(Table(TRAITS, flaws, [], {MINIMISER: passing, NO_EXCEPTION: passing}), shrink)
    accounted = [*left_over, *(flaw for fault in faults for flaw in fault.flaws)]
    assert sorted(map(id, accounted)) == sorted(map(id, flaws))
    return sorted((*(c.id for c in fault.examples), fault.when, len(fault.cases)) for fault in faults)


def test_a_wrong_answer_is_not_lost_among_exceptions():
    flaws = failing("zero-columns", 19, NO_EXCEPTION) + failing("zero-columns", 1, first=19)
    when = "only with a zero column"
    assert shown(flaws) == [("minimiser", when, 1), ("no-exception", when, 19)]


@pytest.mark.parametrize(
    ("count", "gross", "options", "when"),
    [
        (1, True, {}, "only with weights"),
        (1, True, {"passes_without": False}, ""),
        (1, True, {"unconverged": True}, ""),
        (1, False, {}, ""),
        (4, False, {}, "only with weights"),
        (12, True, {"passes_without": False}, "only with weights"),
    ],
    ids=["an experiment", "none", "not converged", "a near miss", "all in one place", "a high rate"],
)
def test_a_cause_needs_evidence(count, gross, options, when):
    assert shown(failing("weights", count, gross=gross), **options) == [("minimiser", when, count)]


def test_two_lone_near_misses_are_one_report_with_no_cause():
    assert shown(failing("weights", 1, gross=False) + failing("l2", 1, gross=False)) == [("minimiser", "", 2)]


def test_a_kind_is_blamed_by_the_rates_alone():
    assert shown(failing("wide", 15)) == [("minimiser", "only with a wide X", 15)]


def test_two_causes_get_two_examples_unless_they_are_related():
    assert len(shown(failing("weights", 9) + failing("zero-columns", 9))) == 2
    ((_, when, count),) = shown(failing("zero-columns", 9) + failing("constant-columns", 9))
    assert (when.count("column"), ", or with" in when, count) == (2, True, 18)


def test_a_fault_on_plain_cases_takes_in_a_narrower_one_unless_that_stands_out():
    everywhere = [flaw for trait in ("weights", "l2", "wide", "plain") for flaw in failing(trait, 10)]
    assert shown(failing("zero-columns", 10) + everywhere) == [("minimiser", "", 50)]
    assert len(shown(failing("zero-columns", 20) + failing("plain", 2))) == 2
    slight = [
        flaw for trait in ("weights", "l2", "wide", "plain") for flaw in failing(trait, 20, gross=False)
    ]
    assert ("minimiser", "in another way with a zero column", 2) in shown(failing("zero-columns", 2) + slight)


def test_every_check_gets_an_example_however_many_faults_there_are():
    exceptions = [failing("plain", 1, NO_EXCEPTION, signature=str(n), first=n)[0] for n in range(19)]
    assert "minimiser" in [check for check, *_ in shown(exceptions + failing("wide", 1, gross=False))]


def verdict(old=None, changes=None):
    """Of `minimiser`, where one case passes and one fails."""
    (flaw,) = failing("plain", 1)
    seen = {
        flaw.case: Seen({MINIMISER: True}, [flaw], Record({"minimiser": 9})),
        "plain/1": Seen({MINIMISER: True}, [], Record()),
    }
    result = result_of(MINIMISER, seen, old, changes)
    return result.status, result.cases, result.nontrivial, result.details["failing"]


def test_a_check_fails_if_any_case_counts_against_it_and_holds_only_if_one_could_have():
    old = {"plain/0": Record(), "plain/1": Record()}
    assert verdict() == verdict(old, Changes(worse={"plain/0": ["minimiser"]})) == ("refuted", 2, 2, 1)
    assert verdict(old, Changes()) == ("held", 2, 2, 0)
    assert verdict({"plain/0": Record(unsteady=True)}, Changes()) == ("inconclusive", 2, 0, 0)
