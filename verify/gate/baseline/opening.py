"""Whether a run can be compared with its baseline, and what to tell the user if not."""

from contextlib import suppress
from pathlib import Path

from verify.counterexamples.files import Document
from verify.gate.baseline import wording
from verify.gate.baseline.file import Baseline, MergeConflict, UnusableBaseline, read_baseline
from verify.gate.findings import Examiner
from verify.gate.settings import Gate, is_saved
from verify.maths.errors import InputError


def readable_baseline(gate: Gate) -> Baseline | None:
    """For a look ahead. The run itself reports a bad file."""
    with suppress(InputError):
        return None if gate.baseline is None else read_baseline(Path(gate.baseline))
    return None


def _require_known_cases(baseline: Baseline, gate: Gate, examiner: Examiner) -> None:
    for name in baseline.records:
        try:
            is_saved(name) or examiner.traits(name)
        except KeyError:
            raise UnusableBaseline(
                f"the baseline {gate.baseline} is damaged: there is no case named {name}"
            ) from None


def existing_baseline(
    gate: Gate, examiner: Examiner, settings: Document, declared: list[str]
) -> tuple[Baseline | None, list[str]]:
    """The baseline to compare with, or a note on why there is none.

    One that is unusable is an error, unless it is about to be replaced.
    """
    if gate.baseline is None or (gate.update_baseline and not Path(gate.baseline).exists()):
        return None, []
    baseline, differences = None, []
    try:
        baseline = read_baseline(Path(gate.baseline))
        if differences := baseline.differences(settings, declared, examiner.defaults):
            raise UnusableBaseline(
                f"the baseline {gate.baseline} was recorded with other settings: {'; '.join(differences)}"
            )
        _require_known_cases(baseline, gate, examiner)
    except MergeConflict as error:
        raise InputError(f"{error}. {wording.merging_steps(gate)}") from None
    except UnusableBaseline as error:
        if gate.update_baseline:
            return None, [wording.uncompared_note(baseline, error)]
        if not Path(gate.baseline).exists():
            raise InputError(
                f"{error}. To record it from the solver as it is now, run: {gate.recording()}"
            ) from None
        if baseline and differences and baseline.settings["solver"] == settings["solver"]:
            remedy = f"use the recorded settings: `{baseline.command(gate)}`"
        else:
            remedy = "restore it from version control"
        raise InputError(
            f"{error}. To compare with it, {remedy}."
            f" To replace it, which accepts whatever the solver does now, run: {gate.recording()}"
        ) from None
    if gate.update_baseline and baseline.declared != declared:
        return None, [wording.uncompared_note(baseline, "the estimator now declares other options")]
    return baseline, []
