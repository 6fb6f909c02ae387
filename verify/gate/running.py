"""Telling which gate a solver needs, running it, and wording the outcome."""

import inspect
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from verify.checking.table import results_text
from verify.claims.definition import Claim
from verify.claims.results import Progress, no_progress
from verify.console.text import paragraphs
from verify.gate.answers import ANSWER_CHECKS, gate_answers
from verify.gate.answers.adapters import EstimatorAdapter, FunctionAdapter
from verify.gate.checks import CALL_CHECKS, checks_for
from verify.gate.settings import Checked, Gate
from verify.gate.sweeps import gate_sweeps
from verify.maths.errors import InputError


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # compiled functions may have no signature
        return True
    return True


def _first(function: Any) -> str | None:
    with suppress(ValueError):
        return next(iter(inspect.signature(function).parameters), None)
    return None


def adapter_for(solver: Any, gate: Gate) -> FunctionAdapter | None:
    """None for `solve(problem, x0, sweeps)`, which goes to the sweep gate."""
    adapter: FunctionAdapter
    if isinstance(solver, FunctionAdapter):
        adapter = solver
    elif hasattr(solver, "get_params") and hasattr(solver, "fit"):
        adapter = EstimatorAdapter(solver)
    elif not callable(solver):
        raise InputError(f"the solver must be a function or an estimator, not a {type(solver).__name__}")
    elif _takes(solver, 3) and not (_takes(solver, 1) and (gate.supports or _first(solver) == "task")):
        if gate.supports:
            raise InputError("supports is for an adapter fit(task), not for solve(problem, x0, sweeps)")
        return None
    elif _takes(solver, 1):
        adapter = FunctionAdapter(solver)
    else:
        name, signature = getattr(solver, "__name__", "it"), inspect.signature(solver)
        raise InputError(
            f"the solver must take (task) or (problem, x0, sweeps), but {name} takes {signature}"
        )
    if gate.method or gate.problems != Gate.problems:
        raise InputError(
            "method and problems are for solve(problem, x0, sweeps); this solver gives only its answer"
        )
    return adapter


def checks_of(solver: Any, gate: Gate) -> list[Claim]:
    return ANSWER_CHECKS if adapter_for(solver, gate) else checks_for(gate.method)


def run_gate(solver: Any, gate: Gate, progress: Progress = no_progress) -> list[Checked]:
    """One outcome for each check. Saved failures are tried first."""
    adapter = adapter_for(solver, gate)
    return gate_answers(adapter, gate, progress) if adapter else gate_sweeps(solver, gate, progress)


def reports(outcomes: Sequence[Checked], imports: str) -> dict[str, str]:
    """By check. A fault in the iterates breaks several guarantees, and is reported under the first."""
    failed = {checked.result.claim: checked for checked in outcomes if checked.failure}
    alike = [check for check in failed if check not in CALL_CHECKS]
    texts = {}
    for check, (result, failure) in failed.items():
        if failure and check not in alike[1:]:
            others = ", ".join(other.id for other in alike[1:]) if check in alike else ""
            file = result.details.get("file")
            after = (
                f"These fail too, as a rule from the same fault: {others}." if others else "",
                f"Saved as: {file}" if file else "",
            )
            texts[check.id] = paragraphs(failure.text(imports), *(f"# {line}" for line in after if line))
    return texts


def gate_text(outcomes: Sequence[Checked], imports: str) -> str:
    return paragraphs(
        *reports(outcomes, imports).values(), results_text([checked.result for checked in outcomes])
    )
