"""A wrong answer beside the right one, and a test that shows it without this package."""

import math
from dataclasses import dataclass
from textwrap import indent

import numpy as np

from verify.console.text import paragraphs
from verify.counterexamples.files import FORMAT, Document
from verify.gate.answers.adapters import FunctionAdapter
from verify.gate.answers.judging import Fault, describe
from verify.gate.answers.objective import Objective
from verify.gate.answers.process import CommandAdapter
from verify.gate.answers.tasks import Task, form_code, options_in, task_document
from verify.gate.checks import PROBLEM_UNCHANGED, REPEATABLE
from verify.maths.arithmetic import show

_LOSS_CODE = {
    "squared": "(task.y - eta) ** 2 / 2",
    "logistic": "np.logaddexp(0, eta) - task.y * eta",
    "poisson": "np.exp(eta) - task.y * eta",
}
_LOSS_TEXT = {"squared": "½(y − η)²", "logistic": "(log(1 + exp η) − yη)", "poisson": "(exp η − yη)"}
_IN_WORDS = {
    "sparse": "sparse X", "start": "a warm start", "intercept": "an intercept", "l2": "an l2 term",
    "positive": "positive w", "factors": "penalty factors", "unpenalised": "unpenalised columns",
    "logistic": "logistic loss", "poisson": "Poisson loss", "zero-columns": "a zero column",
    "constant-columns": "a constant column", "constant-y": "a constant y", "zero-lam": "lam = 0",
    "csc": "CSC format", "csr": "CSR format", "sparse-array": "a sparse array (not a matrix)",
    "sparse-matrix": "a sparse matrix (not an array)",
}  # fmt: skip


def _data_lines(task: Task) -> list[str]:
    used = options_in(task)
    factors = "factors·" if (task.factors != 1).any() else ""
    formula = (
        f"minimise Σ {'weights·' if 'weights' in used else ''}{_LOSS_TEXT[task.loss]} + lam·Σ {factors}|w|"
    )
    formula += " + (l2/2)‖w‖²" if task.l2 else ""
    formula += f", with η = Xw{' + c' if task.intercept else ''}{' and w ≥ 0' if task.positive else ''}"
    shown = ["X", "y", "lam", *(name for name in ("l2", "weights", "start") if name in used)]
    lines = [f"{name} = {show(vars(task)[name])}" for name in shown + (["factors"] if factors else [])]
    return [formula, *lines, *([f"Stored as: {', '.join(task.forms)}"] if task.forms else [])]


@dataclass(frozen=True)
class AnswerFailure:
    """`cause` is what is left of the options and oddities once each has been tried without."""

    fault: Fault
    cause: list[str]
    diagnosis: tuple[str, str] | None
    adapter: FunctionAdapter

    @property
    def expected(self) -> str:
        objective = Objective(self.fault.task)
        assert objective.minimiser is not None
        if self.fault.check is PROBLEM_UNCHANGED:
            return "the task as it was given"
        return describe(objective, objective.minimiser)

    def document(self) -> Document:
        found = {"observed": self.fault.observed, "expected": self.expected, "cause": self.cause}
        head = {"format": FORMAT, "claim": self.fault.check.id, "dropped": [], "gate": "answer"}
        return (
            head
            | task_document(self.fault.task)
            | found
            | {"diagnosis": self.diagnosis and self.diagnosis[0]}
        )

    def text(self, imports: str) -> str:
        check, task = self.fault.check, self.fault.task
        words = [_IN_WORDS.get(name, name.replace("-", " ")) for name in self.cause]
        needs = " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
        body = paragraphs(
            check.text,
            "\n".join(_data_lines(task)),
            f"Observed: {self.fault.observed}\nExpected: {self.expected}",
            "This is {}: {}.".format(*self.diagnosis) if self.diagnosis else "",
            "A test to paste:",
        )
        when = f"only with {needs}" if needs else "on a plain case"
        title = f"{check.id} fails {when} (X is {len(task.y)} × {len(task.factors)})"
        return f"{title}\n{indent(body, '  ')}\n\n{self.pasted_test(imports)}"

    def pasted_test(self, imports: str) -> str:
        task, objective = self.fault.task, Objective(self.fault.task)
        assert objective.minimiser is not None
        answer, best = self.fault.reply.answer, objective.value(objective.minimiser)
        excess = objective.value(answer) - best if self.fault.error < math.inf and answer is not None else 0
        margin = min(excess / 2 if excess > 0 else math.inf, 1e-5 * objective.size**2)
        fields = {
            name: f"np.array({value.tolist()})" if isinstance(value, np.ndarray) else repr(value)
            for name, value in vars(task).items()
            if name != "forms"
        }
        in_process = not isinstance(self.adapter, CommandAdapter)
        forms = form_code(task) if in_process else []
        lines = [
            "from copy import deepcopy\nfrom types import SimpleNamespace\nimport numpy as np",
            *(["from scipy import sparse"] if "sparse." in "".join(forms) else []),
            *self.adapter.code(task, imports),
            f"task = SimpleNamespace({', '.join(f'{name}={code}' for name, code in fields.items())})",
            "given = deepcopy(task)",
            *(["X, y = given.X, given.y", *forms, "given.X, given.y = X, y"] if forms else []),
            "answer = fit(given)",
        ]
        if changed := self.fault.reply.changed if self.fault.check is PROBLEM_UNCHANGED else None:
            dense = ".toarray()" if changed == "X" and "sparse" in options_in(task) else ""
            lines.append(f"assert np.allclose(given.{changed}{dense}, task.{changed}, rtol=2e-7, atol=0)")
        else:
            checks = [
                "w, c = answer if isinstance(answer, tuple) else (answer, 0)",
                "assert np.shape(w) == task.factors.shape and (task.intercept or c == 0)",
                *(["assert min(w) >= -1e-6 * max(np.abs(w))"] if task.positive else []),
                "eta = task.X @ w + c",
                "penalty = task.lam * task.factors @ np.abs(w) + task.l2 / 2 * np.dot(w, w)",
                f"assert task.weights @ ({_LOSS_CODE[task.loss]}) + penalty <= {best!r} + {margin:.3g}",
            ]
            again = ["for _ in range(20):", indent("\n".join([*checks, "answer = fit(given)"]), "    ")]
            lines += again if self.fault.check is REPEATABLE else checks
        return f"def test_{self.fault.check.id.replace('-', '_')}():\n" + indent("\n".join(lines), "    ")
