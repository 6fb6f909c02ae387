"""When a run could have refuted a claim. In floats, a difference counts only above the tolerance."""

from verify.claims.definition import Nontrivial
from verify.claims.run import Run
from verify.claims.statements import rate_terms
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


def steps(method: str) -> Nontrivial:
    def test(run: Run) -> Number:
        step = run.named(method).moves
        return (abs(step.after - step.before) > run.length_tolerance).any(0)

    return Nontrivial(f"{method.upper()} moves a coordinate in a step of its own", test)


def steps_among_others(method: str) -> Nontrivial:
    meaning, test = steps(method)
    return Nontrivial(f"d ≥ 2 and {meaning}", lambda run: test(run) & (run.problem.dim > 1))


def _standing_still_fails(run: Run) -> Number:
    gap, constant = rate_terms(run.case)
    return gap - constant / run.case.sweeps > run.value_tolerance


FAR_FROM_DONE = Nontrivial("standing still at x⁰ would miss the bound", _standing_still_fails)
