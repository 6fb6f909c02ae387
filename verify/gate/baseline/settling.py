"""Posing a case again, when a baseline is recorded and before the case counts as worse.

Rounding differs between machines, and can tip a solver either way on a tie or at its iteration limit. So the
case is posed with its last digits changed.
"""

from collections.abc import Mapping
from dataclasses import replace

from verify.claims.results import Progress
from verify.gate.baseline.comparing import Records, Rules, compared, newly_failing
from verify.gate.baseline.records import Record, is_much_the_same, rounding_margin, worst_of
from verify.gate.baseline.slowdowns import growth
from verify.gate.checks import PROBLEM_UNCHANGED
from verify.gate.findings import Examiner, Seen

_RETRIES = (1, 2)  # the nudges with which a case is posed again
_THOROUGH = range(1, 9)  # for the cases on which rounding is most likely to matter
_DEGENERATE = {"ties", "singular", "duplicate-columns", "constant-columns", "large-lam"}
_SCATTER = 4  # an iterative solver's error of up to this many tolerances may depend on where it stopped
_ENOUGH_CONFIRMED = 10  # after so many, the rest are believed without being posed again


def recorded(
    examiner: Examiner, seen: Mapping[str, Seen], previous: Mapping[str, Record], progress: Progress
) -> dict[str, Record]:
    """For each case, the worst that the solver does under a few roundings."""
    runs = {name: [outcome.record] for name, outcome in seen.items()}

    def pose_again(name: str, nudge: int) -> None:
        if examiner.can_nudge and not seen[name].fatal:
            runs[name].append(examiner.examine(name, False, nudge).record)

    def wavers(name: str) -> bool:
        return worst_of(runs[name], _SCATTER).unsteady or len({run.warns for run in runs[name]}) > 1

    for done, name in enumerate(seen, start=1):
        pose_again(name, _THOROUGH[0])
        progress(done, len(seen))
    # A solver that wavers on one case is likely to waver on others of its kind.
    if wavering := set(filter(wavers, seen)):
        kinds = _DEGENERATE & set().union(*map(examiner.traits, wavering))
        for done, name in enumerate(seen, start=1):
            for nudge in _THOROUGH[1:] if kinds & examiner.traits(name) else _THOROUGH[1:3]:
                pose_again(name, nudge)
            progress(done, len(seen))
    records = {name: worst_of(found, _SCATTER) for name, found in runs.items()}
    return {
        name: previous[name] if name in previous and is_much_the_same(previous[name], record) else record
        for name, record in records.items()
    }


def settled(examiner: Examiner, seen: Mapping[str, Seen], old: Records, rules: Rules) -> dict[str, Record]:
    """The run's records, once each doubtful change for the worse has been tried again."""
    records = {name: _with_unseen_change(outcome, old.get(name, Record())) for name, outcome in seen.items()}
    changes, margin = compared(old, records, rules), rounding_margin(old.values(), rules.noise)
    confirmed = 0
    for name, worse in changes.worse.items():
        if confirmed < _ENOUGH_CONFIRMED:
            lasting = _lasting(examiner, name, old[name], seen[name], set(worse), margin)
            records[name] = replace(records[name], flukes=frozenset(worse) - lasting)
            confirmed += len(lasting)
    for name in _excused_warnings(examiner, seen, old, changes.new_warnings):
        records[name] = replace(records[name], flukes=records[name].flukes | {"warns"})
    return _with_least_work(examiner, old, records, rules)


def _with_unseen_change(outcome: Seen, before: Record) -> Record:
    """A command that no longer says whether it changes its input has not thereby been mended."""
    check, record = PROBLEM_UNCHANGED, outcome.record
    if check in outcome.judged or check.id not in before.errors or not record.has_answer:
        return record
    return replace(record, errors=record.errors | {check.id: before.errors[check.id]})


def _lasting(
    examiner: Examiner, name: str, before: Record, outcome: Seen, worse: set[str], margin: float
) -> set[str]:
    """Of the checks that have become worse on a case, those that stay so."""
    # A solver that draws random numbers may be unlucky once, near the tolerance or where it was wrong.
    if outcome.fatal or (not before.failing and any(flaw.gross for flaw in outcome.flaws)):
        return worse
    # A slight error must also survive other rounding, which moves the point where a solver stops.
    is_slight = worse <= {"minimiser", "honest-stop"} and max(outcome.record.sizes, default=0) <= _SCATTER
    for nudge in _THOROUGH if is_slight and examiner.can_nudge else [0] * len(_RETRIES):
        if worse:
            worse = worse.intersection(
                newly_failing(before, examiner.examine(name, True, nudge).record, margin)
            )
    return worse


def _excused_warnings(
    examiner: Examiner, seen: Mapping[str, Seen], old: Records, names: list[str]
) -> list[str]:
    """Of the cases with a new warning, those where it does not count."""
    # The sweep gate stops a solver early. If the solver tends to say so, rounding decides where it does not.
    says_so = examiner.stops_early and sum(record.warns for record in old.values()) > len(old) / 2
    excused, confirmed = [], 0
    for name in names:
        again = (examiner.examine(name, False, nudge).record.warns for nudge in _RETRIES)
        is_expected = says_so and "converge" in str(seen[name].warning).lower()
        if is_expected or (confirmed < _ENOUGH_CONFIRMED and not all(again)):
            excused.append(name)
        else:
            confirmed += 1
    return excused


def _with_least_work(
    examiner: Examiner, old: Records, records: dict[str, Record], rules: Rules
) -> dict[str, Record]:
    """Before a slowdown stands, the cases that grew most are posed again, and their least work counts."""
    retried, is_relieved = set[str](), True
    while is_relieved and (changes := compared(old, records, rules)).slowdowns:
        works = changes.works
        slowed = {name for slowdown in changes.slowdowns for name in slowdown.cases}
        grown = [name for name in slowed - retried if growth(*works[name]) > rules.max_slowdown]
        is_relieved = False
        for name in sorted(grown, key=lambda name: (works[name][0] - works[name][1], name))[
            :_ENOUGH_CONFIRMED
        ]:
            again = (examiner.examine(name, False, nudge).record.work for nudge in _RETRIES)
            least = min([works[name][1], *(work for work in again if work is not None)])
            records[name] = replace(records[name], work=least)
            is_relieved |= least < 0.9 * works[name][1]
            retried.add(name)
    return records
