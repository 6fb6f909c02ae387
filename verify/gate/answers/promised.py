"""The tasks of `honest-stop` and `edge-cases`. As with recipes.py, what this file makes must never change."""

from dataclasses import replace

import numpy as np

from verify.gate.answers.tasks import Promised, Task, plain, task_fields
from verify.gate.dice import Dice

# The ladder of difficulty. Each rung takes coordinate descent 1.4 times as many sweeps as the one before, and
# on the steep part 1.9 times.
RUNGS, _STEEP_FROM = 32, 20
# Eight columns of ±1 that are orthogonal to each other. The first is constant.
_ORTHOGONAL = np.kron(np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]]), [[1, 1], [1, -1]])


def slow_task(rung: int, options: frozenset[str], forms: tuple[str, ...], dice: Dice) -> Promised:
    """Two or three columns differ from a common one by ε, and much of y lies in their differences.

    So the minimiser has large entries of both signs. Coordinate descent gets there in some 2/ε² tiny steps,
    and on the way its objective is far from the least, although each step looks like convergence.
    """
    steep = max(rung - _STEEP_FROM + 1, 0)
    epsilon = float(f"{(61 * 1.4 ** (rung - steep) * 1.9**steep) ** -0.5:.2g}")
    # With most of y along the common column, the steps are tiny beside w from the second sweep on.
    bulk = 10 if steep else dice.one_of([1, 3])
    common, *others = (_ORTHOGONAL[:, 1 + dice.order(7)] * dice.picks([1, 1, 2], 8, 1)).T
    shares = np.array(dice.one_of([[1, -1], [2, -1], [1, -2], [2, -1, -1.5], [1, 1.5, -2]]))
    differences, (extra, noise) = np.array(others[: len(shares)]), others[-2:]
    X = np.column_stack([*(common + epsilon * differences), extra])
    y = bulk * common + shares @ differences + dice.one_of([0, 1]) * extra + noise / 2
    if "positive" in options:
        X = X * np.append(np.sign(shares), 1)
    task = plain(np.round(X, 6), y + 2 * ("intercept" in options), epsilon, forms=forms)
    task.intercept, task.positive = "intercept" in options, "positive" in options
    task.l2 = float(f"{epsilon * epsilon:.1g}") if "l2" in options else 0.0
    if "weights" in options:
        task.weights = np.append(2, dice.picks([0.5, 1, 2], 7))
    if "factors" in options:
        task.factors = np.append(2, dice.picks([0.5, 1, 2], len(shares)))
    if "unpenalised" in options:
        task.factors[-1] = 0
    if "start" in options:
        task.start = dice.picks([0.5, 1, 2], len(task.factors))
    return Promised(**task_fields(task), promise="honest-stop")


def edge_task(kind: str, usual: Task, dice: Dice) -> Promised:
    """A usual task, cut to its first row or with y an exact multiple of one of its columns."""
    if kind == "one-row":
        weights = np.maximum(usual.weights[:1], usual.weights.max())
        task = replace(usual, X=usual.X[:1], y=usual.y[:1], weights=weights)
    else:
        column = usual.X[:, dice.between(0, len(usual.factors) - 1)]
        task = replace(usual, y=column * dice.one_of([1, 1, 2, -1, -4]) + 0.0)
    return Promised(**task_fields(task), promise="edge-cases")
