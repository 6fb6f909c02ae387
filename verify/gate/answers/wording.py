"""A wrong answer beside the right one, and a test that shows it without this package."""

import math
from dataclasses import dataclass
from textwrap import fill, indent, shorten

import numpy as np

from verify.console.text import paragraphs
from verify.counterexamples.files import FORMAT, Document
from verify.gate.answers.adapters import FunctionAdapter
from verify.gate.answers.judging import Miss, describe, tolerance_for
from verify.gate.answers.large import large_code
from verify.gate.answers.objective import objective_of
from verify.gate.answers.process import CommandAdapter
from verify.gate.answers.tasks import (
    Large,
    Restated,
    Task,
    as_posed,
    form_code,
    is_slow,
    options_in,
    task_document,
    task_fields,
)
from verify.gate.checks import EXACT_ZEROS, PROBLEM_UNCHANGED, REPEATABLE
from verify.maths.arithmetic import Number, show

_LONGEST_SHOWN = 60  # entries of X, in a case that was not shrunk
_LOSS_CODE = {
    "squared": "(task.y - eta) ** 2 / 2",
    "logistic": "np.logaddexp(0, eta) - task.y * eta",
    "poisson": "np.exp(eta) - task.y * eta",
}
_LOSS_TEXT = {"squared": "½(y − η)²", "logistic": "(log(1 + exp η) − yη)", "poisson": "(exp η − yη)"}


def data_lines(task: Task) -> list[str]:
    used = options_in(task)
    factors = "factors·" if (task.factors != 1).any() else ""
    formula = (
        f"minimise Σ {'weights·' if 'weights' in used else ''}{_LOSS_TEXT[task.loss]} + lam·Σ {factors}|w|"
    )
    formula += " + (l2/2)‖w‖²" if task.l2 else ""
    formula += f", with η = Xw{' + c' if task.intercept else ''}{' and w ≥ 0' if task.positive else ''}"
    shown = ["X", "y", "lam", *(name for name in ("l2", "weights", "start") if name in used)]
    if isinstance(task, Large):
        shown, factors = ["lam"], ""
    lines = [f"{name} = {show(vars(task)[name])}" for name in shown + (["factors"] if factors else [])]
    if isinstance(task, Restated) and task.promises:
        posed = as_posed(task)
        lines.append(f"The solver is given this easy problem with {_change_in_words(task)}:")
        changed = [n for n in shown if not np.array_equal(vars(posed)[n], vars(task)[n])]
        lines += [f"{name} = {_in_full(vars(posed)[name])}" for name in changed]
    return [formula, *lines, *([f"Stored as: {', '.join(task.forms)}"] if task.forms else [])]


def _in_full(values: Number) -> str:
    """With enough digits to show what lies under an offset."""
    if np.ndim(values):
        return f"[{', '.join(map(_in_full, values))}]"
    return f"{values:.14g}"


def _change_in_words(task: Restated) -> str:
    if task.X_scale != 1:
        return f"X and lam multiplied by {task.X_scale:g}{', and l2 by its square' if task.l2 else ''}"
    if task.y_scale != 1:
        return f"y and lam multiplied by {task.y_scale:g}"
    column = int(abs(task.X_offsets).argmax())
    place, offset = (
        ("y", task.y_offset) if task.y_offset else (f"column {column + 1}", task.X_offsets[column])
    )
    return f"{offset:g} added to {place}"


def case_text(task: Task) -> str:
    lines = data_lines(task)
    if task.X.size > _LONGEST_SHOWN:
        lines = [lines[0], f"X is {len(task.y)} × {len(task.factors)}, and lam = {task.lam:g}"]
    return indent("\n".join(lines), "  ")


def _task_code(task: Task) -> str:
    fields = {
        name: f"np.array({value.tolist()})" if isinstance(value, np.ndarray) else repr(value)
        for name, value in task_fields(task).items()
    }
    return f"Task({', '.join(f'{name}={code}' for name, code in fields.items())})"


@dataclass
class AnswerFailure:
    """`cause` has the options and kinds of case that are to blame. A plain example has none at all."""

    miss: Miss
    cause: list[str]
    diagnosis: tuple[str, str] | None
    adapter: FunctionAdapter
    tolerance: float
    is_plain: bool

    @property
    def expected(self) -> str:
        if self.miss.check is PROBLEM_UNCHANGED:
            return "the task as it was given"
        # The digits past the certified ones are dropped, since an offset would magnify them.
        best = np.asarray(objective_of(self.miss.task).minimiser)
        return describe(self.miss.task, np.array([float(f"{entry:.9g}") for entry in best]))

    def document(self) -> Document:
        """With other units or an offset, the data is the easy task's, and further fields say the rest."""
        found = {"observed": self.miss.observed, "expected": self.expected, "cause": self.cause}
        head = {"format": FORMAT, "claim": self.miss.check.id, "dropped": [], "gate": "answer"}
        return (
            head | task_document(self.miss.task) | found | {"diagnosis": self.diagnosis and self.diagnosis[0]}
        )

    def title(self, when: str) -> str:
        rows, columns = self.miss.task.X.shape
        words = [self.miss.check.id, "fails", when or "on a plain case" * self.is_plain]
        return f"{' '.join(filter(None, words))} (X is {rows} × {columns})"

    def body(self) -> str:
        warned = shorten(self.miss.reply.warned or "", 160)
        is_told = self.diagnosis and warned[:50] in self.diagnosis[1]
        return paragraphs(
            "\n".join(data_lines(self.miss.task)),
            f"Observed: {self.miss.observed}\nExpected: {self.expected}",
            fill("Diagnosis: {}; {}.".format(*self.diagnosis), 100) if self.diagnosis else "",
            fill(f"The solver warned: {warned}", 100) if warned and not is_told else "",
        )

    def pasted_test(self, imports: str) -> str:
        task = self.miss.task
        forms = [] if isinstance(self.adapter, CommandAdapter) else form_code(task)
        is_restated = isinstance(task, Restated) and task.promises
        lines = [
            "from copy import deepcopy\nfrom dataclasses import make_dataclass\nimport numpy as np",
            *(["from scipy import sparse"] if "sparse." in "".join(forms) else []),
            *self.adapter.code(as_posed(task), imports),
            f"Task = make_dataclass('Task', {' '.join(task_fields(task))!r}.split())",
            *(large_code(task.recipe) if isinstance(task, Large) else [f"task = {_task_code(task)}"]),
            f"given = {_task_code(as_posed(task))}" if is_restated else "given = deepcopy(task)",
            *(["X, y = given.X, given.y", *forms, "given.X, given.y = X, y"] if forms else []),
        ]
        if self.miss.check is PROBLEM_UNCHANGED and isinstance(self.adapter, CommandAdapter):
            lines.append("fit(given)")
        elif self.miss.check is PROBLEM_UNCHANGED:
            field = f"given.{self.miss.reply.changed}"
            field += ".toarray()" if field == "given.X" and forms and "sparse" in options_in(task) else ""
            lines += [f"before = deepcopy({field})", "fit(given)", f"assert np.array_equal({field}, before)"]
        elif self.miss.check is REPEATABLE:
            lines += ["for _ in range(20):", indent("\n".join(self._assertions()), "    ")]
        else:
            lines += self._assertions()
        code = "\n".join(line.rstrip() for line in lines).replace("\n\n", "\n")
        return f"def test_{self.miss.check.id.replace('-', '_')}():\n" + indent(code, "    ")

    def _assertions(self) -> list[str]:
        task, objective, answer = self.miss.task, objective_of(self.miss.task), self.miss.reply.answer
        lines = [
            "answer = fit(given)",
            "w, c = answer[:2] if isinstance(answer, tuple) else (answer, 0)",
            "assert np.shape(w) == task.factors.shape and (task.intercept or c == 0)",
        ]
        if is_slow(task):
            lines[:1] = [
                "import warnings",
                "with warnings.catch_warnings(record=True) as caught:",
                "    warnings.simplefilter('always')",
                "    warnings.simplefilter('ignore', DeprecationWarning)",
                "    warnings.simplefilter('ignore', FutureWarning)",
                "    warnings.filterwarnings('ignore', '.* encountered in')  # NumPy's own",
                "    answer = fit(given)",
                "if caught: return  # a solver that warns need not be right",
            ]
        if str(self.miss.reply.invalid).startswith("work") and not isinstance(self.adapter, CommandAdapter):
            lines.append("assert len(answer) < 3 or answer[2] is None or 0 <= float(answer[2]) < np.inf")
        if self.miss.check is EXACT_ZEROS:
            zeros = objective.clear_zeros(tolerance_for(task, self.tolerance)).tolist()
            return [
                *lines,
                f"assert all(w[j] == 0 for j in {zeros})",
                *["assert min(w) >= 0"] * task.positive,
            ]
        if isinstance(task, Restated) and task.promises:
            lines += [
                "# From here on, the answer is in the units of the easy task.",
                f"c = (c - {task.y_offset!r} + np.dot({task.X_offsets.tolist()}, w)) / {task.y_scale!r}",
                f"w = np.asarray(w) * {task.X_scale / task.y_scale!r}",
            ]
        best = objective.value(np.asarray(objective.minimiser))
        excess = objective.value(answer) - best if self.miss.error < math.inf and answer is not None else 0
        margin = min(excess / 2 if excess > 0 else math.inf, 1e-5 * objective.size**2)
        margin = self.tolerance * objective.size**2 if is_slow(task) else margin
        return [
            *lines,
            *(["assert min(w) >= -1e-6 * max(np.abs(w))"] if task.positive else []),
            "eta = task.X @ w + c",
            "penalty = task.lam * task.factors @ np.abs(w) + task.l2 / 2 * np.dot(w, w)",
            f"assert task.weights @ ({_LOSS_CODE[task.loss]}) + penalty <= {best!r} + {margin:.3g}",
        ]
