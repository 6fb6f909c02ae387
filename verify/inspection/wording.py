"""An inspection as text and as JSON."""

from textwrap import fill

import numpy as np

from verify.checking.documents import results_document
from verify.checking.table import results_text
from verify.console.text import columns, paragraphs
from verify.counterexamples.files import Document
from verify.inspection import Inspection
from verify.inspection.running import Observed
from verify.maths.arithmetic import Array, show

VERDICTS = {True: "holds", False: "broken", None: "cannot decide"}
_LONGEST_LISTED = 10_000


def headline(found: Inspection) -> str:
    if found.covered:
        flipped = found.sign_flip is not None and (found.sign_flip < 0).any()
        return "The paper's theorems apply to this problem" + (", after a sign flip." if flipped else ".")
    reasons = [
        f"{name} {'is broken' if found.findings[name].holds is False else 'is undecided'}"
        for name in found.missing
    ]
    return f"The paper's main theorem does not apply to this problem: {', '.join(reasons)}."


def guarantee_text(found: Inspection) -> str:
    if (promise := found.guarantee) is None:
        return "No number of sweeps is guaranteed."
    methods = ", ".join(name.upper() for name in promise.methods)
    rest = "" if len(promise.methods) == 3 else " The others have no guarantee."
    return f"F − F* ≤ {promise.accuracy:g} is guaranteed after {promise.sweeps:,} sweeps for {methods}.{rest}"


def outcome(observed: Observed) -> str:
    if (failed := observed.violation) is None:
        return "no failure on this run"
    digits = next((n for n in range(6, 17) if f"{failed.left:.{n}g}" != f"{failed.right:.{n}g}"), 17)
    left, right = f"{failed.left:.{digits}g}", f"{failed.right:.{digits}g}"
    return f"fails: {failed.left_name} = {left}, {failed.right_name} = {right}"


def value_rows(found: Inspection) -> list[list[str]]:
    last = len(found.values["gd"]) - 1
    label = "F" if found.minimiser is None else "F − F*"
    return [["k", *(f"{label}, {name.upper()}" for name in found.values)]] + [
        [str(k), *(f"{values[k]:.4e}" for values in found.values.values())]
        for k in sorted({k for k in (0, 1, 2, 5, 10, 20, last) if k <= last})
    ]


def inspection_text(found: Inspection) -> str:
    findings = [
        fill(
            finding.reason,
            110,
            initial_indent=f"{name:<13}{VERDICTS[finding.holds]:<15}",
            subsequent_indent=" " * 28,
        )
        for name, finding in found.findings.items()
    ]
    anyway = [
        [seen.claim.id, "lacks " + ", ".join(seen.missing), outcome(seen)] for seen in found.observations
    ]
    return paragraphs(
        headline(found),
        f"F(x) = {found.objective}\nd = {len(found.x0):,}, λ = {show(found.lam)}, L = {found.L:.6g}",
        "\n".join(findings),
        "\n".join(f"Note: {note}." for note in found.notes),
        guarantee_text(found),
        columns(value_rows(found), right=range(4)),
        "Claims that apply, on this one run:\n" + results_text(found.results) if found.results else "",
        "Claims that do not apply, and what happened anyway (in floats):\n" + columns(anyway)
        if anyway
        else "",
    )


def _listed(values: Array | None) -> list[float | None] | None:
    if values is None or len(values) > _LONGEST_LISTED + 1:
        return None
    return [float(value) if np.isfinite(value) else None for value in values]


def inspection_document(found: Inspection) -> Document:
    return results_document(
        found.results,
        covered=found.covered,
        assumptions=found.assumptions,
        reasons={name: finding.reason for name, finding in found.findings.items()},
        sign_flip=None if found.sign_flip is None else found.sign_flip.tolist(),
        odd_cycle=found.odd_cycle,
        objective=found.objective,
        lam=found.lam,
        L=found.L,
        x0=_listed(found.x0),
        minimiser=_listed(found.minimiser),
        guarantee=found.guarantee and found.guarantee._asdict(),
        values={name: _listed(values) for name, values in found.values.items()},
        observations=[
            {"claim": seen.claim.id, "lacks": seen.missing, "outcome": outcome(seen)}
            for seen in found.observations
        ],
        notes=found.notes,
    )
