"""When a run could have refuted a claim. In floats, a difference counts only above the tolerance."""

from verify.claims.definition import Nontrivial
from verify.claims.run import Run
from verify.maths.arithmetic import Array, Number


def _apart(run: Run, these: Array, those: Array) -> Number:
    return abs(these - those).max(axis=(0, -1)) > run.length_tolerance


def moves(method: str) -> Nontrivial:
    return Nontrivial(
        f"{method.upper()} leaves x⁰", lambda run: _apart(run, run.named(method).iterates[1:2], run.x0)
    )


def paths_differ(method: str, rival: str) -> Nontrivial:
    return Nontrivial(
        f"{method.upper()} and {rival.upper()} differ after some sweep",
        lambda run: _apart(run, run.named(method).iterates, run.named(rival).iterates),
    )


def gap_remains(method: str) -> Nontrivial:
    def test(run: Run) -> Number:
        gap = run.named(method).values[1] - run.problem.objective(run.minimiser)
        return gap > run.value_tolerance

    return Nontrivial(f"one sweep of {method.upper()} does not reach F*", test)
