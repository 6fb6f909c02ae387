"""An obstacle problem: a string is pinned at both ends, and sags under its weight onto two hills.

Its heights x minimise ½xᵀAx + bᵀx, with x at least the height of the ground. A is isotone, and a string
that starts high is a supersolution, so the paper's theorems hold although the penalty is a bound and not ℓ1.
Here CCM is the method that is known as projected Gauss–Seidel.

Run `python examples/obstacle.py picture.png` to draw it. That needs Matplotlib.
"""

import sys

import numpy as np

from ccd_verify import EXACT, FLOAT, Case, Problem, assert_claim, ccd, ccm, gd, trace

POINTS = 15
places = EXACT.of(np.arange(1, POINTS + 1))
ground = np.maximum(np.maximum(8 - (places - 4) ** 2, 5 - (places - 12) ** 2), -6)
stiffness = 2 * np.eye(POINTS, dtype=int) - np.eye(POINTS, k=1, dtype=int) - np.eye(POINTS, k=-1, dtype=int)
problem = Problem.quadratic(stiffness, ["1/2"] * POINTS, lam=0, L=4).within(ground, None)
case = Case(problem, x0=[10] * POINTS, sweeps=8)


def check_the_orders():
    for name in ("ccd-gd-order", "ccm-ccd-order", "ccd-gd-value", "ccm-ccd-value"):
        assert_claim(name, case)


def draw(path):
    from matplotlib.figure import Figure

    rough, figure = case.to(FLOAT), Figure(figsize=(7, 3.6), layout="constrained")
    axes, along = figure.subplots(), np.arange(POINTS + 2)
    axes.fill_between(along[1:-1], FLOAT.of(ground), -7, color="0.85", label="the ground, a lower bound")
    lines = {
        f"{m.__name__.upper()} after {case.sweeps} sweeps": (m, case.sweeps, ".-") for m in (gd, ccd, ccm)
    }
    for label, (method, sweeps, style) in (lines | {"the minimiser": (ccm, 500, "k--")}).items():
        heights = trace(method, rough.problem, rough.x0, sweeps).iterates[-1]
        axes.plot(along, np.pad(heights, 1), style, label=label)
    axes.set(xlabel="coordinate j", ylabel="height $x_j$", ylim=(-7, 11))
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    check_the_orders()
    print("In exact arithmetic, CCM stayed at or below CCD, and CCD at or below GD.")
    if sys.argv[1:]:
        draw(sys.argv[1])
