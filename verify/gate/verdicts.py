"""From the cases to a verdict on each check. A check fails if any case fails it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from verify.claims.definition import Claim
from verify.claims.results import Result, Status
from verify.gate.baseline.comparing import Changes, Records, may_not_warn
from verify.gate.checks import HONEST_STOP, NO_NEW_WARNINGS, NO_SLOWDOWN, PROBLEM_UNCHANGED
from verify.gate.findings import Flaw, Seen
from verify.gate.settings import Gate


def counting_flaws(seen: Mapping[str, Seen], changes: Changes | None) -> list[Flaw]:
    """Those that count against the solver: all of them, or with a baseline those that have got worse."""
    flaws = [flaw for outcome in seen.values() for flaw in outcome.flaws]
    return [flaw for flaw in flaws if changes is None or flaw.check.id in changes.worse.get(flaw.case, ())]


def _result(check: Claim, cases: int, nontrivial: int, failing: int, **details: Any) -> Result:
    result = Result.empty(check, failing=failing, **details).plus(cases, nontrivial)
    return replace(result, status=Status.REFUTED) if failing else result


def result_of(check: Claim, seen: Mapping[str, Seen], old: Records | None, changes: Changes | None) -> Result:
    """For a check of single cases. `old` has the records that the run was compared with, if any."""

    def could_fail(name: str) -> bool:
        is_compared = old is None or (name in old and old[name].can_worsen(check.id))
        return seen[name].judged[check] and is_compared

    judged = [name for name, outcome in seen.items() if check in outcome.judged]
    failing = sum(flaw.check is check for flaw in counting_flaws(seen, changes))
    known = {"known": sum(check.id in checks for checks in changes.known.values())} if changes else {}
    result = _result(check, len(judged), sum(map(could_fail, judged)), failing, **known)
    if check is HONEST_STOP and judged and not any(seen[name].judged[check] for name in judged):
        return result.noting(
            f"the solver warned on all {len(judged)} cases of honest-stop, which shows nothing. The easiest"
            " take plain coordinate descent a few hundred sweeps, and it must finish one without a warning"
        )
    return result


def effort_results(seen: Mapping[str, Seen], old: Records, changes: Changes) -> Iterator[Result]:
    """The two checks that need a baseline: on the work, and on warnings."""
    if any(record.work is not None for record in old.values()):
        slowed = {name for slowdown in changes.slowdowns for name in slowdown.cases}
        result = _result(NO_SLOWDOWN, len(changes.works), len(changes.works), len(slowed))
        lost = (
            "the baseline has the solver's work, but no case of this run has work to compare with it;"
            " report the work again, or update the baseline"
        )
        yield result if changes.works else result.noting(lost)
    before = [old[name] for name in seen if name in old]
    known = sum(record.warns for record in before)
    yield _result(
        NO_NEW_WARNINGS, len(before), sum(map(may_not_warn, before)), len(changes.new_warnings), known=known
    )


def why_left_out(result: Result, gate: Gate, may_hide_changes: bool) -> str | None:
    """For a check that could not have failed, through no new fault of the solver. It gets no verdict."""
    if result.claim is PROBLEM_UNCHANGED and may_hide_changes and not result.cases:
        return 'the gate cannot see the input of a command, and no reply had the field "changed"'
    if result.claim is NO_NEW_WARNINGS and not result.nontrivial:
        return "the baseline has no case that the solver answered without a warning"
    if result.status is Status.INCONCLUSIVE and result.details.get("known") == result.cases > 0:
        return "it fails on every case, as it did in the baseline"
    if result.claim is NO_SLOWDOWN and gate.max_slowdown == math.inf:
        return f"{gate.flag('max_slowdown')} sets no limit"
    return None
