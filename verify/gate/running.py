"""One run of a gate: pose the cases, compare with the baseline, give the verdicts, and find examples."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, no_progress
from verify.counterexamples.files import Document, save_document
from verify.gate.answers import AnswerExaminer, answer_checks
from verify.gate.answers.process import CommandAdapter
from verify.gate.baseline import wording
from verify.gate.baseline.comparing import Changes, Rules, compared
from verify.gate.baseline.file import Baseline, settings_of, write_baseline
from verify.gate.baseline.opening import existing_baseline, readable_baseline
from verify.gate.baseline.settling import recorded, settled
from verify.gate.checks import NO_NEW_WARNINGS, NO_SLOWDOWN, PROBLEM_UNCHANGED, checks_for
from verify.gate.choosing import adapter_for
from verify.gate.findings import Checked, Examiner, Fault, Seen
from verify.gate.grouping import Table, grouped
from verify.gate.isolation import calls
from verify.gate.kinds import counted
from verify.gate.settings import COMMAND_LINE_TIMEOUT, Gate, is_saved
from verify.gate.survey import survey
from verify.gate.sweeps import SweepExaminer
from verify.gate.sweeps.observation import sweep_caller
from verify.gate.verdicts import counting_flaws, effort_results, result_of, why_left_out
from verify.maths.errors import InputError


def checks_of(solver: Any, gate: Gate) -> list[Claim]:
    """The checks that a run will have, unless it leaves some out."""
    checks = answer_checks(gate) if adapter_for(solver, gate) else checks_for(gate.method)
    if gate.baseline is None:
        return checks
    baseline = readable_baseline(gate)
    return [*checks, *([NO_SLOWDOWN] if baseline and baseline.has_work else []), NO_NEW_WARNINGS]


@contextmanager
def _examining(solver: Any, gate: Gate, notes: list[str]) -> Iterator[tuple[Examiner, Document, list[str]]]:
    """The examiner, the settings that a baseline records, and the options that the solver declares."""
    if gate.timeout is None and (baseline := readable_baseline(gate)) and baseline.has_fatal_cases:
        gate = replace(gate, timeout=COMMAND_LINE_TIMEOUT)  # or a known crash would end this process too
    if adapter := adapter_for(solver, gate):
        with adapter.opened(gate, notes) as call:
            yield AnswerExaminer(adapter, call, gate), settings_of(gate, "fit(task)"), list(adapter.supports)
    else:
        with calls(sweep_caller, solver, gate, notes) as call:
            yield SweepExaminer(call, gate), settings_of(gate, "solve(problem, x0, sweeps)"), []


def run_gate(solver: Any, gate: Gate, progress: Progress = no_progress) -> list[Checked]:
    """One outcome for each check. Saved failures are tried first."""
    notes: list[str] = []
    with _examining(solver, gate, notes) as (examiner, settings, declared):
        baseline, uncompared = existing_baseline(gate, examiner, settings, declared)
        old = baseline.records if baseline else {}
        names = [*examiner.saved(), *([name for name in old if not is_saved(name)] or examiner.planned())]
        mishaps = {name: str(record.errors.get("no-exception")) for name, record in old.items()}
        seen = survey(examiner, names, gate, progress, {} if gate.update_baseline else mishaps)
        notes += [*examiner.notes(names), *_coverage_notes(gate, names, seen), wording.effort_note(seen)]
        changes = _changes(examiner, seen, baseline, gate) if baseline else None
        is_command = isinstance(solver, CommandAdapter)
        reports_changes = is_command and any(PROBLEM_UNCHANGED in one.judged for one in seen.values())
        if gate.update_baseline:
            checks = [check.id for check in examiner.checks]
            new = Baseline(
                settings, declared, checks, recorded(examiner, seen, old, progress), reports_changes
            )
            write_baseline(Path(str(gate.baseline)), new)
            notes += [*wording.recording_notes(new, gate, changes), *uncompared]
            notes += wording.float32_notes(new, examiner, gate)
            baseline, changes = None, Changes(known={name: one.record.failing for name, one in seen.items()})
        elif baseline and changes:
            notes += [*wording.comparison_notes(changes, gate), *_unrecorded(baseline, declared, seen)]
            notes += wording.float32_notes(baseline, examiner, gate)
        faults = _faults(examiner, seen, baseline, changes, notes)
        results = [result_of(check, seen, old if baseline else None, changes) for check in examiner.checks]
        outcomes = [_with_examples(result, faults, gate) for result in results]
        if baseline and changes:
            efforts = effort_results(seen, old, changes)
            outcomes += [_with_report(result, examiner, seen, changes, gate) for result in efforts]
    if (must_report := bool(baseline and baseline.reports_changes)) and is_command and not reports_changes:
        notes.append('the replies no longer have the field "changed"; send it again, or update the baseline')
    outcomes = _with_a_verdict(outcomes, gate, is_command and not must_report, notes)
    details = examiner.details | _run_details(gate, seen, changes)
    return [
        one._replace(
            result=replace(one.result.noting(*notes), evidence=None, details=one.result.details | details)
        )
        for one in outcomes
    ]


def _changes(examiner: Examiner, seen: Mapping[str, Seen], baseline: Baseline, gate: Gate) -> Changes:
    traits = {name: examiner.traits(name) for name in seen}
    rules = Rules(baseline.checks, examiner.noise, gate.max_slowdown, traits)
    return compared(baseline.records, settled(examiner, seen, baseline.records, rules), rules)


def _faults(
    examiner: Examiner,
    seen: Mapping[str, Seen],
    baseline: Baseline | None,
    changes: Changes | None,
    notes: list[str],
) -> list[Fault]:
    """Examples of the failures that count, in the order of the checks."""
    if not (flaws := counting_flaws(seen, changes)):
        return []
    known = [flaw for flaw in counting_flaws(seen, None) if flaw not in flaws]
    clear = seen.keys() - {flaw.case for flaw in flaws}
    passing = {check: {name for name in clear if check in seen[name].judged} for check in examiner.checks}
    traits = {name: examiner.traits(name) for name in seen}
    faults, left_over = grouped(
        Table(traits, examiner.labelled(flaws, known), known, passing), examiner.shrunk
    )
    if left_over:
        others = counted(len({flaw.case for flaw in left_over}), "more failing case")
        notes.append(f"there were too many faults to shrink them all, so {others} are not shown")
    for fault in faults:
        examiner.complete(fault)
        fault.remarks.append(
            wording.regression_remark(fault, baseline, seen)
            if baseline
            else f"The solver fails in this way on {len(fault.cases)} of {counted(len(seen), 'case')}."
        )
    return sorted(faults, key=lambda fault: examiner.checks.index(next(iter(fault.examples))))


def _with_a_verdict(
    outcomes: list[Checked], gate: Gate, may_hide_changes: bool, notes: list[str]
) -> list[Checked]:
    """Less the checks that are left out, each with a note."""
    reasons = {one.result.claim: why_left_out(one.result, gate, may_hide_changes) for one in outcomes}
    notes += [f"{check.id} was left out, because {reason}" for check, reason in reasons.items() if reason]
    return [one for one in outcomes if not reasons[one.result.claim]]


def _coverage_notes(gate: Gate, names: list[str], seen: Mapping[str, Seen]) -> Iterator[str]:
    if gate.skip:
        yield f"skipped as asked, so the verdict says nothing of: {', '.join(gate.skip)}"
    if len(seen) < len(names):
        yield f"the solver kept crashing or hanging, so {len(names) - len(seen)} of the cases were not tried"


def _unrecorded(baseline: Baseline, declared: list[str], seen: Mapping[str, Seen]) -> Iterator[str]:
    """What the run could not compare, because the baseline lacks it."""
    until = "until the baseline is updated"
    if added := [name for name in seen if name not in baseline.records]:
        failing = sum(bool(seen[name].flaws) for name in added)
        yield f"newly saved cases do not count {until}; {failing} of those {len(added)} fail"
    if gained := [
        option for option in declared if option not in baseline.declared + baseline.settings["supports"]
    ]:
        yield f"the estimator now also supports {', '.join(gained)}, which is not tried {until}"
    if not baseline.has_work and any(outcome.record.work is not None for outcome in seen.values()):
        yield f"the baseline has no work, so a slowdown cannot be noticed {until}"
    if unsteady := sum(record.unsteady for record in baseline.records.values()):
        yield f"rounding decides the result on {counted(unsteady, 'case')}, so any answer passes there"


def _run_details(gate: Gate, seen: Mapping[str, Seen], changes: Changes | None) -> Document:
    works = [outcome.record.work for outcome in seen.values() if outcome.record.work is not None]
    details = {
        "seed": gate.seed,
        "skipped": list(gate.skip),
        "work": sum(works) if works else None,
        "warnings": sum(outcome.record.warns for outcome in seen.values()),
    }
    return details | ({"baseline": str(gate.baseline), "mended": len(changes.mended)} if changes else {})


def _with_examples(result: Result, faults: list[Fault], gate: Gate) -> Checked:
    """The outcome of one check, with its failing examples saved."""
    check = result.claim
    if not (own := [fault for fault in faults if check in fault.examples]):
        return Checked(result)
    for fault in own if gate.save else []:
        try:
            fault.files[check] = str(save_document(fault.examples[check].document(), Path(str(gate.save))))
        except InputError as error:
            result = result.noting(f"the failing case was not saved: {error}")
    documents = [
        {
            "causes": [sorted(cause) for cause in fault.causes],
            "cases": len(fault.cases),
            "remarks": fault.remarks,
            "counterexample": fault.examples[check].document(),
            "file": fault.files.get(check),
        }
        for fault in own
    ]
    first = {name: documents[0][name] for name in ("counterexample", "file")}
    return Checked(replace(result, details=result.details | {"faults": documents} | first), own)


def _with_report(
    result: Result, examiner: Examiner, seen: Mapping[str, Seen], changes: Changes, gate: Gate
) -> Checked:
    """The outcome of the check on the work, or of that on warnings."""
    if result.claim is NO_NEW_WARNINGS:
        return Checked(result, report=wording.warnings_report(changes, examiner, seen))
    slowdowns = [wording.slowdown_document(slowdown, changes) for slowdown in changes.slowdowns]
    result = replace(result, details=result.details | {"slowdowns": slowdowns})
    return Checked(result, report=wording.slowdown_report(changes, examiner, gate))
