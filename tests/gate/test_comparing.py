"""Comparing a run with its baseline, on tables of records. No solver is called."""

import pytest

from verify.gate.baseline.comparing import Rules, compared
from verify.gate.baseline.records import Record

CHECKS = ["no-exception", "valid-result", "minimiser", "exact-zeros", "honest-stop"]
PASSES = Record()


def off(error, check="minimiser", **rest):
    return Record({check: error}, **rest)


def raises(name):
    return Record({"no-exception": name})


def changes(old, new, limit=1.5, wide=()):
    """The records are in lists, and each case is named by its place."""
    traits = {name: frozenset(["wide"] if name in wide else []) for name in range(len(new))}
    return compared(dict(enumerate(old)), dict(enumerate(new)), Rules(CHECKS, 2.0, limit, traits))


ONE_CASE = {
    "unchanged": (PASSES, PASSES, ""),
    "a new failure": (PASSES, off(1.01), "worse"),
    "a known failure": (off(50), off(50), "known"),
    "hardly further": (off(50), off(75), "known"),
    "further": (off(50), off(76), "worse"),
    "closer": (off(50), off(10), "known"),
    "an exception for a wrong answer": (off(50), raises("ValueError"), "worse"),
    "a wrong answer for an exception": (raises("ValueError"), off(50), "worse"),
    "another exception": (raises("ValueError"), raises("TypeError"), "worse"),
    "one of two known exceptions": (raises("TypeError|ValueError"), raises("TypeError"), "known"),
    "just over": (off(0.99), off(1.01), "borderline"),
    "past a near miss": (off(0.99), off(3), "worse"),
    "just under": (off(1.01), off(0.99), "dormant"),
    "mended": (off(50), PASSES, "mended"),
    "a failure that did not repeat": (PASSES, off(3, flukes=frozenset(["minimiser"])), "borderline"),
    "any answer where rounding decides": (off(9, unsteady=True), off(900), "known"),
    "but no exception there": (off(9, unsteady=True), raises("ValueError"), "worse"),
    "inexact zeros in an answer that is now right": (off(50), off("fails", "exact-zeros"), "known"),
    "a check that the baseline lacks": (PASSES, off("fails", "repeatable"), "borderline"),
    "a new warning": (PASSES, Record(warns=True), "new_warnings"),
    "a known warning": (Record(warns=True), Record(warns=True), ""),
    "a warning that did not repeat": (PASSES, Record(warns=True, flukes=frozenset(["warns"])), ""),
    "a warning in place of an exception": (raises("ValueError"), Record(warns=True), "mended"),
    "a lost warning": (Record(warns=True), off(300, "honest-stop"), "worse"),
    "a warning in place of a silent stop": (off(300, "honest-stop"), Record(warns=True), "mended"),
    "lost work": (Record(work=3), PASSES, "lost_work"),
}


@pytest.mark.parametrize(("before", "now", "verdict"), ONE_CASE.values(), ids=ONE_CASE)
def test_one_case(before, now, verdict):
    found = vars(changes([before], [now]))
    assert [name for name, cases in found.items() if cases] == [verdict] * bool(verdict)


@pytest.mark.parametrize("old_error", [0.9, 1.12, 1.9])
def test_a_case_near_the_tolerance_does_not_excuse_the_others(old_error):
    assert list(changes([off(old_error), PASSES], [off(old_error), off(1.5)]).worse) == [1]


def test_a_known_failure_does_not_widen_the_margin_of_a_near_miss():
    assert list(changes([off(1.9), off(0.5)], [off(1.9), off(3)]).worse) == [1]


def test_a_case_that_the_baseline_lacks_does_not_count():
    assert not changes([PASSES], [PASSES, off(50)]).worse


def test_an_unsteady_case_is_mended_only_with_all_the_others():
    old = [off(9, unsteady=True), off(9)]
    assert [changes(old, [PASSES, other]).mended for other in (off(9), PASSES)] == [[], [0, 1]]


WORKS = {
    "at the limit": ([10] * 40, [15] * 40, 1.5, []),
    "overall": ([10] * 40, [16] * 40, 1.5, [None]),
    "a wider limit": ([10] * 40, [16] * 40, 2, []),
    "one kind": ([10] * 40, [30] * 5 + [10] * 35, 1.5, ["wide"]),
    "one case now at its limit": ([10] * 40, [10_000] + [10] * 39, 1.5, []),
    "one case no longer at its limit": ([10_000] + [10] * 39, [20] * 40, 1.5, [None]),
}


@pytest.mark.parametrize(("before", "now", "limit", "kinds"), WORKS.values(), ids=WORKS)
def test_work(before, now, limit, kinds):
    old, new = ([Record(work=work) for work in works] for works in (before, now))
    assert [slowdown.kind for slowdown in changes(old, new, limit, wide=range(5)).slowdowns] == kinds


def test_work_is_compared_only_where_it_means_the_same():
    assert not changes([off(50, work=1)], [Record(work=99)]).works
    assert not changes([Record(work=1, unsteady=True)], [Record(work=99)]).works
    assert not changes([Record(work=5)], [Record(work=0)]).works
