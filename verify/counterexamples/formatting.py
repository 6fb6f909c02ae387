"""A counterexample as a person would write it down."""

import inspect
import os
import shlex
from collections.abc import Sequence
from textwrap import indent

from verify.claims import is_the_papers
from verify.claims.comparison import Violation, step_label
from verify.claims.results import Counterexample
from verify.claims.run import SYMBOLS, Run
from verify.console.text import columns
from verify.counterexamples.certificate.record import Certified
from verify.counterexamples.certificate.wording import certificate_paragraphs
from verify.maths.arithmetic import high_precision, show
from verify.maths.functions import Coupled
from verify.maths.problem import Case, Side
from verify.maths.user_function import UserFunction
from verify.solvers import Trajectory
from verify.solvers.expectation import Expectation

_MOST_ROWS = 24
_WIDEST_MATRIX = 60
_LARGEST_SHOWN = 16
_ONE_PATH = (
    "This is one path of a random method, and run.of(method) gives the same path every time it is called.\n"
    "It does not refute a bound in expectation. To state one, use run.expected(method)."
)


def case_lines(case: Case) -> list[str]:
    problem, f = case.problem, case.problem.f
    formula, fields = "f(x) = ½xᵀAx + bᵀx", {"A": f.A, "b": f.b}
    if isinstance(f, Coupled):
        formula += f" + Σ w·φ(Cx + c), where φ(u) = {f.loss.formula}"
        if f.loss.groups:
            sizes = ", ".join(map(str, f.loss.groups))
            formula += f"\nEach term φ takes the next rows of C, in groups of {sizes}."
        fields |= {"C": f.C, "c": f.offsets, "w": f.weights}
    elif isinstance(f, UserFunction):
        formula, fields = f"f(x) = {f.formula}", {}
    fields |= {"λ": problem.lam, "L": problem.L, "x⁰": case.x0}
    optional = {"x*": case.minimiser, "u": case.other, "τ": case.taus}
    lines = [formula]
    for name, value in (fields | optional).items():
        if value is not None:
            text = show(value)
            if len(text) > _WIDEST_MATRIX:
                text = text.replace("], [", "],\n      [")
            lines.append(f"{name:<2} = {text}")
    if problem.lower is not None:
        bounds = [
            f"x[{j}] {relation} {show(bound)}"
            for j, both in enumerate(zip(problem.lower, problem.upper or (), strict=True), 1)
            for relation, bound in zip("≥≤", both, strict=True)
            if bound is not None
        ]
        lines.append(f"F is infinite unless {' and '.join(bounds)}.")
    if not problem.is_plain:
        lines.append(
            "The penalty is Σ λ_j·|x_j|, and its proximal map takes the place of the soft threshold S."
        )
    if problem.tie_shift:
        shift = show(problem.tie_shift)
        lines.append(f"Of many minimisers along a coordinate, CCM takes the nearest to z_j + ({shift}).")
    if case.seed is not None:
        lines.append(f"A random method draws from np.random.default_rng({case.seed}).")
    return lines


def _summary(case: Case) -> str:
    problem = case.problem
    sizes = f"λ = {show(problem.lam)}, L = {show(problem.L)}, k = {case.sweeps}"
    return f"A {problem.f.family} f with d = {problem.dim}, {sizes}. Its file has all the numbers."


def iterates_table(trajectories: Sequence[Trajectory], inner: bool = False) -> str:
    rows = []
    for w in trajectories:
        with high_precision():  # the values may not have been needed until now
            points, values, stride = (w.path, w.path_values, w.stride) if inner else (w.iterates, w.values, 1)
        label = "E[F] = " if isinstance(w, Expectation) else "F = "
        own = [
            [w.name + step_label(step, stride), "= " + show(x), label + show(value)]
            for step, (x, value) in enumerate(zip(points, values, strict=True))
        ]
        rows += own if len(own) <= _MOST_ROWS else [*own[:3], ["...", "", ""], *own[-3:]]
    return "\n".join(filter(None, [legend(trajectories), columns(rows)]))


def violation_lines(violation: Violation) -> list[str]:
    left, right = violation.left_name, violation.right_name
    return [
        f"Claimed:  {left} {violation.relation} {right}",
        f"But:      {left} = {show(violation.left)}  and  {right} = {show(violation.right)}",
        *([f"At:       {violation.place}"] if violation.place else []),
    ]


def replay_command(found: Counterexample) -> str | None:
    if found.file is None:
        return None
    words = ["ccd-verify", "replay", str(found.file)]
    if not is_the_papers(found.claim):
        statement = found.claim.statement
        # A claim that a function made goes by another name than its statement.
        names = [
            name for name, value in getattr(statement, "__globals__", {}).items() if value is found.claim
        ]
        words += [
            "--claim",
            f"{os.path.relpath(inspect.getfile(statement))}:{[*names, statement.__name__][0]}",
        ]
    return shlex.join(words)


def _title(found: Counterexample) -> str:
    without = f" without {' and '.join(found.dropped)}" if found.dropped else ""
    how = f"confirmed in {found.verdict.arithmetic.value} arithmetic"
    path = " on one random path" if found.verdict.is_one_random_path else ""
    return f"{found.claim.id} fails{without}{path} (d = {found.case.problem.dim}, {how})"


def headline(found: Counterexample) -> str:
    return "\n".join([_title(found), *violation_lines(found.verdict.violations[0])])


def legend(trajectories: Sequence[Trajectory]) -> str:
    shown = {w.name for w in trajectories}
    return ", ".join(f"{symbol} is {name.upper()}" for name, symbol in SYMBOLS.items() if symbol in shown)


def _run_paragraphs(found: Counterexample) -> list[str]:
    claim, verdict = found.claim, found.verdict
    facts = [f"Breaks {name}: {reason}." for name, reason in found.broken.items()]
    if "start" in claim.assumes and found.sides:
        facts.append(f"x⁰ is a {' and a '.join(side.noun for side in found.sides)}.")
    if claim.needs_minimiser and found.case.minimiser is not None:
        with high_precision():
            least = Run(found.case.to(verdict.arithmetic)).least_value
        facts.append(f"The least value is F(x*) = {show(least)}.")
    failures = []
    both_tried = len(verdict.violations) == len(Side) and not found.sides
    for side, violation in zip(Side, verdict.violations, strict=False):
        if both_tried:
            failures.append(f"Read as from a {side.noun}:")
        failures += violation_lines(violation)
    inner = any(violation.inner or "," in violation.left_name for violation in verdict.violations)
    is_large = found.case.problem.dim > _LARGEST_SHOWN
    return [
        _summary(found.case) if is_large else "\n".join(case_lines(found.case)),
        "\n".join(facts),
        iterates_table(verdict.trajectories, inner) if verdict.trajectories and not is_large else "",
        "\n".join(failures),
        _ONE_PATH if verdict.is_one_random_path else "",
        f"This run is not exact, because {verdict.why_rounded}." if verdict.why_rounded else "",
    ]


def format_counterexample(found: Counterexample, with_command: bool = True) -> str:
    claim = found.claim
    blocks = [
        f"{claim.place}: {claim.text}" if claim.section else claim.text,
        *(certificate_paragraphs(found) if isinstance(found, Certified) else _run_paragraphs(found)),
        f"Replay:   {command}" if with_command and (command := replay_command(found)) else "",
    ]
    return _title(found) + "\n" + indent("\n\n".join(filter(None, blocks)), "  ")
