"""The ways to a solver's answer in Python: a function, and a scikit-learn estimator."""

import inspect
import re
from contextlib import AbstractContextManager, suppress
from copy import deepcopy
from textwrap import indent
from typing import Any

import numpy as np

from verify.gate.answers.tasks import Task, changed_field, handed_over, plain
from verify.gate.calling import Call, Reply, finite_array, watched
from verify.gate.isolation import calls
from verify.gate.kinds import listed
from verify.gate.settings import OPTIONS, Gate
from verify.maths.arithmetic import Array, show
from verify.maths.errors import InputError

_ESTIMATOR_OPTIONS = {
    "fit_intercept": "intercept", "l1_ratio": "l2", "weights": "factors", "positive": "positive",
    "warm_start": "start",
}  # fmt: skip


_SQUARED_LOSSES = {
    "squared", "squarederror", "squaredloss", "square", "leastsquares", "ls", "l2", "mse", "quadratic",
    "normal", "gaussian",
}  # fmt: skip


def _number(value: Any) -> Array | str:
    """R, and some Python solvers, give a number as a list of one."""
    is_wrapped = isinstance(value, np.ndarray) and value.size == 1
    return finite_array(value.item() if is_wrapped else value, ())


def read_answer(task: Task, returned: Any) -> Reply:
    """Reads w, (w, c) or (w, c, work). The reply's answer is w and c as one array."""
    has_parts = isinstance(returned, tuple) and len(returned) in (2, 3) and not np.isscalar(returned[0])
    w, c, work = (*returned, None)[:3] if has_parts else (returned, 0, None)
    w, c = finite_array(w, task.factors.shape), _number(c)
    if isinstance(w, str) or isinstance(c, str):
        return Reply(invalid=f"w: {w}" if isinstance(w, str) else f"c: {c}")
    if c and not task.intercept:
        return Reply(invalid=f"c = {show(c)}, though there is no intercept")
    if work is not None and (isinstance(amount := _number(work), str) or amount < 0):
        return Reply(invalid=f"work = {work!r:.40}, though the work must be one number that is not negative")
    return Reply(np.append(w, c), work=None if work is None else float(amount))


class FunctionAdapter:
    """`fit(task)`."""

    supports: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __init__(self, fit: Any) -> None:
        self.solver = fit

    def fit(self, task: Task) -> Any:
        return self.solver(task)

    def call(self, task: Task) -> Reply:
        given = handed_over(task)
        reply = watched(lambda: self.fit(given), lambda returned: read_answer(task, returned))
        return reply._replace(changed=changed_field(task, given))

    def opened(self, gate: Gate, notes: list[str]) -> AbstractContextManager[Call]:
        return calls(_answer_caller, self.solver, gate, notes)

    def code(self, task: Task, imports: str) -> list[str]:
        """Lines that define `fit(task)` in a pasted test."""
        return [imports, "fit = solve"]


def _other_objective(estimator: Any) -> str | None:
    """What in an estimator's parameters or tags declares another objective, if anything does."""
    given, defaults = estimator.get_params(deep=False), inspect.signature(type(estimator)).parameters
    penalty = given.get("penalty")
    is_switched_off = penalty is None and isinstance(getattr(defaults.get("penalty"), "default", None), str)
    if is_switched_off or (isinstance(penalty, str) and not re.search("l1|lasso|net", penalty.lower())):
        return f"its penalty is {penalty!r}"
    for name in ("loss", "family"):
        if (
            isinstance(loss := given.get(name), str)
            and re.sub("[-_ ]", "", loss.lower()) not in _SQUARED_LOSSES
        ):
            return f"its {name} is {loss!r}"
    with suppress(AttributeError):  # not every estimator has tags
        if not estimator.__sklearn_tags__().target_tags.single_output:
            return "its tags say that it fits several outputs only, so y must have columns"
        if estimator.__sklearn_tags__().estimator_type == "classifier":
            return "its tags say that it is a classifier"
    with suppress(AttributeError):  # the tags of scikit-learn before 1.6
        if estimator._more_tags().get("multioutput_only"):
            return "its tags say that it fits several outputs only, so y must have columns"
    return None


def _iterations(model: Any) -> float | None:
    """The estimator's `n_iter_`, if that is a count or a list of counts."""
    counts = np.asarray(getattr(model, "n_iter_", None))
    return float(counts.sum()) if counts.dtype.kind in "fiu" and 0 <= counts.sum() < np.inf else None


class EstimatorAdapter(FunctionAdapter):
    """A class or an instance with scikit-learn's conventions for the Lasso or the elastic net."""

    def __init__(self, estimator: Any) -> None:
        try:
            self.solver = estimator() if isinstance(estimator, type) else estimator
        except TypeError as error:
            raise InputError(
                f"{estimator.__name__} needs arguments, so name an instance of it: {error}"
            ) from None
        self.given, kind = self.solver.get_params(deep=False), type(self.solver)
        if "alpha" not in self.given:
            raise InputError(
                f"{kind.__name__} has no parameter alpha, as a Lasso has; write an adapter fit(task)"
            )
        if reason := _other_objective(self.solver):
            raise InputError(
                f"{kind.__name__} does not minimise the objective of a Lasso or an elastic net, since"
                f" {reason}. Name an instance whose parameters make it one, or write an adapter fit(task)"
            )
        defaults = inspect.signature(kind).parameters
        self.unchosen = {
            name
            for name, value in self.given.items()
            if name in defaults and repr(value) == repr(defaults[name].default)
        }
        supports = {option for name, option in _ESTIMATOR_OPTIONS.items() if name in self.given}
        if "sample_weight" in inspect.signature(self.solver.fit).parameters:
            supports.add("weights")
        if hasattr(self.solver, "__sklearn_tags__"):  # so it validates its input as scikit-learn does
            supports |= {"float32", "layouts"}
            with suppress(AttributeError):
                supports |= {"sparse"} if self.solver.__sklearn_tags__().input_tags.sparse else set()
        self.supports = tuple(option for option in OPTIONS if option in supports)
        self.notes = ("the estimator is taken to minimise ‖y − Xw − c‖²/2n + alpha·‖w‖₁, or its elastic net",)
        if tightened := self._accuracy(plain([[1]], [1], 1)):
            changes = listed(
                [f"{name}={self.given[name]!r} to {value:g}" for name, value in tightened.items()]
            )
            self.notes += (
                f"the gate replaces settings that equal the estimator's defaults, so it changed {changes}."
                " To test the defaults themselves, write an adapter fit(task)",
            )

    def _accuracy(self, task: Task) -> dict[str, Any]:
        """Settings that stand for "to full accuracy". They replace defaults, but not a user's choices."""
        tol = 1e-11
        if "float32" in task.forms:  # it cannot reach that, and would run to its limit on every case
            tol = 1e-6 * min(1, float(abs(task.y @ task.X).max()) / len(task.y) or 1)
        limits = {"max_iter": 100, "max_epochs": 1000} if "max_epochs" in self.given else {"max_iter": 20_000}
        settings = {"tol": tol, "gradient_tol": max(tol, 1e-9), **limits}
        return {name: value for name, value in settings.items() if name in self.unchosen}

    def _parameters(self, task: Task) -> dict[str, Any]:
        wanted = {
            "alpha": float((task.lam + task.l2) / task.weights.sum()),
            "l1_ratio": task.lam / (task.lam + task.l2) if task.l2 else 1.0,
            "fit_intercept": task.intercept,
            "weights": task.factors if (task.factors != 1).any() else None,
            "positive": task.positive,
            "warm_start": task.start is not None,
        }
        return self._accuracy(task) | {name: value for name, value in wanted.items() if name in self.given}

    def fit(self, task: Task) -> Any:
        model = type(self.solver)(**deepcopy(self.given) | self._parameters(task))
        weighted = {"sample_weight": task.weights} if (task.weights != 1).any() else {}
        if task.start is not None:  # a warm start continues from an earlier fit
            model.fit(task.X, task.y, **weighted)
            model.coef_ = task.start.astype(model.coef_.dtype)
        model.fit(task.X, task.y, **weighted)
        return model.coef_, getattr(model, "intercept_", 0), _iterations(model)

    def code(self, task: Task, imports: str) -> list[str]:
        chosen = (f"{k}={'task.factors' if np.ndim(v) else v}" for k, v in self._parameters(task).items())
        fit = (
            f"model.fit(task.X, task.y{', sample_weight=task.weights' if (task.weights != 1).any() else ''})"
        )
        body = [
            "model = solve() if isinstance(solve, type) else deepcopy(solve)",
            f"model.set_params({', '.join(chosen)})",
            *([] if task.start is None else [fit, "model.coef_ = task.start.astype(model.coef_.dtype)"]),
            fit,
            "return model.coef_, getattr(model, 'intercept_', 0)",
        ]
        return [imports, "def fit(task):", indent("\n".join(body), "    ")]


def is_estimator(solver: Any) -> bool:
    return hasattr(solver, "get_params") and hasattr(solver, "fit")


def adapted(solver: Any) -> FunctionAdapter:
    return EstimatorAdapter(solver) if is_estimator(solver) else FunctionAdapter(solver)


def _answer_caller(solver: Any) -> Call:
    return adapted(solver).call
