"""What a run has to say about its baseline."""

import math
import shlex
from collections.abc import Iterator, Mapping
from textwrap import fill, indent

from verify.console.text import columns, paragraphs
from verify.gate.baseline.comparing import Changes
from verify.gate.baseline.file import Baseline
from verify.gate.baseline.slowdowns import Slowdown, growth
from verify.gate.checks import HONEST_STOP, NO_NEW_WARNINGS, NO_SLOWDOWN
from verify.gate.findings import Examiner, Fault, Seen
from verify.gate.kinds import counted, in_words, listed
from verify.gate.settings import OPTIONS, Gate


def _amount(work: float) -> str:
    return f"{work:,.0f}" if work >= 1000 else f"{work:.4g}"


def effort_note(seen: Mapping[str, Seen]) -> str:
    """The work and the warnings of a run."""
    works = {name: one.record.work for name, one in seen.items() if one.record.work is not None}
    warned = [name for name, one in seen.items() if one.warning]
    warnings = f"warnings on {len(warned)} of {counted(len(seen), 'case')}"
    if not works:
        return f"the solver reported no work, and gave {warnings}"
    if not any(works.values()):
        return f"the solver's work was 0 on every case, so it seems not to be counted; it gave {warnings}"
    uncounted = ", without the slow cases that it gave up" * any(
        one.judged.get(HONEST_STOP) is False for one in seen.values()
    )
    most = max(works, key=lambda name: works[name])
    return (
        f"the solver's work was {_amount(math.fsum(works.values()))} in all, and at most"
        f" {_amount(works[most])} (case {most}){uncounted}; it gave {warnings}"
    )


def regression_remark(fault: Fault, baseline: Baseline, seen: Mapping[str, Seen]) -> str:
    name, check = fault.flaws[0].case, fault.flaws[0].check.id
    caveat = (
        " Since that case failed before, the example may show the known fault, and its test may still fail"
        " when you undo the change. Run the gate again to check a fix."
    )
    return (
        f"The solver has become worse in this way on {len(fault.cases)} of {counted(len(seen), 'case')}. The"
        f" example was shrunk from case {name}, which {baseline.records[name].told(check)} in the baseline"
        f" and has now {seen[name].record.told(check)}."
    ) + (caveat if check in baseline.records[name].failing else "")


def slowdown_document(slowdown: Slowdown, changes: Changes) -> dict[str, object]:
    before, now = (math.fsum(changes.works[name][side] for name in slowdown.cases) for side in (0, 1))
    where = {"kind": slowdown.kind, "cases": len(slowdown.cases), "factor": slowdown.factor}
    return where | {"baseline_work": before, "work": now}


def _slower_cases(slowdown: Slowdown, changes: Changes, limit: float) -> list[str]:
    """Those that grew past the limit, or else the one that grew most. The most grown comes first."""
    cases = sorted(slowdown.cases, key=lambda name: -growth(*changes.works[name]))
    return [name for name in cases if growth(*changes.works[name]) > limit] or cases[:1]


def _place(slowdown: Slowdown, changes: Changes, examiner: Examiner, limit: float) -> str:
    """The kind of case, with the options that all of its slower cases have, since those may be the cause."""
    if slowdown.kind is None:
        return "overall"
    slower = _slower_cases(slowdown, changes, limit)
    shared = frozenset(OPTIONS).intersection(*map(examiner.traits, slower)) if len(slower) > 1 else set[str]()
    return f"with {in_words({slowdown.kind, *shared})}"


def slowdown_report(changes: Changes, examiner: Examiner, gate: Gate) -> str:
    if not changes.slowdowns:
        return ""
    rows = [["kind of case", "cases", "work in the baseline", "work now", "grown by"]]
    for slowdown in changes.slowdowns:
        totals = (math.fsum(changes.works[name][side] for name in slowdown.cases) for side in (0, 1))
        size, factor = str(len(slowdown.cases)), f"× {slowdown.factor:.3g}"
        rows.append([slowdown.kind or "all", size, *map(_amount, totals), factor])
    places = [_place(one, changes, examiner, gate.max_slowdown) for one in changes.slowdowns]
    most_grown = _slower_cases(changes.slowdowns[-1], changes, gate.max_slowdown)[:5]
    worst = min(most_grown, key=lambda name: len(examiner.shown(name)))
    before, now = map(_amount, changes.works[worst])
    body = paragraphs(
        f"The rule that is broken: {NO_SLOWDOWN.text}\nIt may grow by a factor of {gate.max_slowdown:g}"
        f" ({gate.flag('max_slowdown')}), in total or on the typical case.",
        columns(rows, (1, 2, 3, 4)),
        f"The work of {counted(len(changes.mended), 'mended case')} is not compared, so the slowdown may be"
        " wider than this." * bool(changes.mended),
        f"On case {worst} the work went from {before} to {now}:\n{examiner.shown(worst)}",
    )
    return f"{NO_SLOWDOWN.id} fails because the work has grown {listed(places)}\n{indent(body, '  ')}"


def warnings_report(changes: Changes, examiner: Examiner, seen: Mapping[str, Seen]) -> str:
    if not (names := changes.new_warnings):
        return ""
    everywhere = frozenset.intersection(*map(examiner.traits, seen))
    shared = frozenset.intersection(*map(examiner.traits, names)) - everywhere
    shown = min(names, key=lambda name: len(examiner.shown(name)))
    body = paragraphs(
        f"The rule that is broken: {NO_NEW_WARNINGS.text}",
        f"All of these cases have {in_words(shared)}." if shared and len(names) > 2 else "",
        fill(f"On case {shown} the solver warned: {seen[shown].warning}"[:600], 100),
        examiner.shown(shown),
    )
    cases = counted(len(names), "case")
    title = f"{NO_NEW_WARNINGS.id} fails because the solver warns on {cases} where it did not"
    return f"{title}\n{indent(body, '  ')}"


def comparison_notes(changes: Changes, gate: Gate) -> Iterator[str]:
    """What became of the baseline's failures, and the changes that do not count."""
    known = counted(len(changes.known), "known failure")
    yield f"{known} of the baseline {gate.baseline} recurred, and no worse than recorded"
    if changes.borderline:
        yield (
            f"{counted(len(changes.borderline), 'borderline case')} passed in the baseline and failed now,"
            f" such as {changes.borderline[0]}; rounding or chance may be the cause, so that does not count"
            " as worse"
        )
    if changes.dormant:
        yield (
            f"{counted(len(changes.dormant), 'known failure')} did not recur, such as {changes.dormant[0]};"
            " rounding may be the cause, so that does not count as mended"
        )
    if changes.lost_work and changes.works:
        yield (
            f"the solver no longer reports its work on {counted(len(changes.lost_work), 'case')}, such as"
            f" {changes.lost_work[0]}, so a slowdown there cannot be noticed"
        )


def merging_steps(gate: Gate) -> str:
    return (
        "Recording it anew would accept any regression unseen, so compare with each side first. Take one with"
        f" `git checkout --ours -- {shlex.quote(str(gate.baseline))}`, and run"
        f" `{gate.invocation(update_baseline=False)}`. Do the same with --theirs. If all that those two runs"
        f" report is intended, run `{gate.recording()}`, and `git add` the file"
    )


def uncompared_note(replaced: Baseline | None, reason: object) -> str:
    """For an update that could not compare. `replaced` is None if the old file could not be read."""
    had = f", which had {counted(replaced.known_failures, 'known failure')}" if replaced else ""
    return f"no comparison was made with the old file{had}, so any regression is accepted with it: {reason}"


def float32_notes(baseline: Baseline, examiner: Examiner, gate: Gate) -> Iterator[str]:
    """Rounding that is far above the tolerance falls on other cases on another machine."""
    slight = sum(
        bool(one.failing) and 1 < max(one.sizes, default=0) <= examiner.noise
        for one in baseline.records.values()
    )
    if not examiner.can_nudge and slight > len(baseline.records) / 10:
        yield (
            f"{slight} known failures are as small as the rounding of float32; if the solver works in"
            f" float32, record with 1e-4 for {gate.flag('tolerance')}, or it may fail on another machine"
        )


def recording_notes(baseline: Baseline, gate: Gate, previous: Changes | None) -> Iterator[str]:
    """`previous` is how the run differs from the baseline that it replaces."""
    known = counted(baseline.known_failures, "known failure")
    yield f"the baseline {gate.baseline} was recorded, with {known}; commit it"
    if previous:
        accepted = [
            f"{counted(len(previous.worse), 'case')} worse",
            f"{len(previous.mended)} mended",
            f"{len(previous.new_warnings)} with a new warning",
            *(f"{one.factor:.3g} times the work on {one.kind or 'all'} cases" for one in previous.slowdowns),
        ]
        yield f"against the baseline that it replaces, the solver has {listed(accepted)}"


def mended_text(count: int, gate: Gate) -> str:
    return (
        f"{counted(count, 'known failure')} of the baseline {'is' if count == 1 else 'are'} mended. To keep"
        f" it that way, update the file:\n  {gate.recording()}"
    )
