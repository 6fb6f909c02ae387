"""What a claim sees of a case: the three runs, computed once, and the side of the start."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Self, overload

import numpy as np

from verify.maths.arithmetic import EXACT, FLOAT_TOLERANCE, Arithmetic, Array, Number, arithmetic_of
from verify.maths.assumptions import Assumption, Finding, assess
from verify.maths.errors import InputError
from verify.maths.functions import dot
from verify.maths.operations import Exponents
from verify.maths.optimality import sides_of, why_not_minimiser
from verify.maths.problem import Case, Problem, Side
from verify.solvers import Method, Trajectory, ccd, ccm, gd, trace
from verify.solvers.expectation import MOST_PATHS, RandomPath, TooManyPaths, expectation, random_paths

REFERENCE_METHODS: Mapping[str, Method] = {"gd": gd, "ccd": ccd, "ccm": ccm}
SYMBOLS = {"gd": "x", "ccd": "y", "ccm": "z"}


def _name_of(method: object) -> str:
    own = str(getattr(method, "__name__", "w"))
    return own if own.isidentifier() and own not in SYMBOLS.values() else "w"


class Run:
    """What a claim is given: one case, with the trajectories of any methods from its start.

    A claim reads `problem`, `x0`, `minimiser` and `side`; the trajectories `gd`, `ccd`, `ccm`, `of(method)`
    and `expected(method)`; and for a rate, `gaps(w)`, `k` and `radius_squared`. What is worked out is kept,
    so claims that share a run share the work.

    Args:
        case: One case, or inside the package a batch of them. It sets the arithmetic.
        methods: Replaces "gd", "ccd" or "ccm", with another method or with a finished trajectory.
        tolerance: How far a comparison may fail in floats, relative to the size of the problem.
    """

    def __init__(
        self,
        case: Case,
        methods: Mapping[str, Method | Trajectory] | None = None,
        tolerance: float = FLOAT_TOLERANCE,
    ) -> None:
        self.case, self.problem, self.x0 = case, case.problem, case.x0
        self.arithmetic = arithmetic_of(case.x0)
        self.tolerance = 0.0 if self.arithmetic is EXACT else tolerance
        self.consulted: dict[str, Trajectory] = {}
        self._shown: dict[str, object] = {}
        self.methods = {**REFERENCE_METHODS, **(methods or {})}
        self._traced: dict[tuple[str, object], Trajectory] = {}
        self._paths: dict[Method, list[RandomPath]] = {}
        self._facts = _Facts(case)
        self._twins: dict[Arithmetic, Run] = {}

    def to(self, arithmetic: Arithmetic) -> "Run":
        """This run in another arithmetic."""
        if arithmetic is not self.arithmetic and arithmetic not in self._twins:
            self._twins[arithmetic] = Run(self.case.to(arithmetic), self.methods)
        return self._twins.get(arithmetic, self)

    def on(self, case: Case, tolerance: float = FLOAT_TOLERANCE) -> "Run":
        """A run of the same methods on another case."""
        return Run(case, self.methods, tolerance)

    def up_to(self, sweeps: int) -> "Run":
        return self.on(replace(self.case, sweeps=sweeps))

    @property
    def has_own_methods(self) -> bool:
        return any(self.methods[name] is not method for name, method in REFERENCE_METHODS.items())

    def afresh(self) -> Self:
        """This run with a user's methods still to be run."""
        run, references = copy(self), REFERENCE_METHODS.values()
        run._traced = {key: w for key, w in self._traced.items() if key[1] in references}
        run._paths = {}
        run._twins = {arithmetic: twin.afresh() for arithmetic, twin in self._twins.items()}
        return run

    def finding(self, assumption: Assumption) -> Finding:
        if assumption not in self._facts.findings:
            self._facts.findings[assumption] = assess(self.case, assumption)
        return self._facts.findings[assumption]

    @property
    def sides(self) -> list[Side]:
        return self._facts.sides

    @cached_property
    def side(self) -> Side:
        """`Side.SUB` if the start is a subsolution and no supersolution, and otherwise `Side.SUPER`."""
        return Side.SUB if self.x0.ndim == 1 and self.sides == [Side.SUB] else Side.SUPER

    @property
    def minimiser_fault(self) -> str | None:
        return self._facts.minimiser_fault

    def seen_from(self, side: Side) -> Self:
        """A view for one claim and one side. It shares the trajectories."""
        view = copy(self)
        view.side, view.consulted, view._shown = side, {}, {}
        return view

    def of(self, method: Method | Trajectory, name: str | None = None) -> Trajectory:
        """The trajectory of any method from this case's start. For a random method it is one path."""
        name = self._own_name(method, name or _name_of(method))
        if not isinstance(method, Trajectory):
            if (name, method) not in self._traced:
                case = self.case
                self._traced[name, method] = trace(
                    method, self.problem, self.x0, case.sweeps, name, seed=case.seed
                )
                if method in REFERENCE_METHODS.values():  # other claims read the same arrays
                    self._traced[name, method].path.flags.writeable = False
            method = self._traced[name, method]
        self.consulted[name] = method
        return method

    def _own_name(self, method: object, name: str) -> str:
        while self._shown.setdefault(name, method) != method:  # another method has this name
            name += "′"
        return name

    @overload
    def expected(self, method: Method) -> Trajectory: ...

    @overload
    def expected(self, method: Method, quantity: Callable[[Trajectory], Number]) -> Number: ...

    def expected(self, method: Method, quantity: Callable[[Trajectory], Number] | None = None) -> Number:
        """An exact expectation over the draws of a random method.

        Args:
            method: It takes `rng`, and draws with `integers`, `choice`, `permutation` or `shuffle`.
            quantity: A function from a trajectory to a number or an array.

        Returns:
            The expectation of `quantity`. Without one, a trajectory whose `iterates` and `values` are the
            expected iterate and the expected F after each sweep.
        """
        if not callable(method):
            raise InputError(f"run.expected takes the method itself, not a {type(method).__name__}")
        paths = self.paths_of(method)
        name = self._own_name(method, f"E[{_name_of(method)}]")
        self.consulted[name] = mean = expectation(paths, name)
        if quantity is None:
            return mean
        return sum(path.probability * np.asarray(quantity(path.trajectory)) for path in paths)

    def paths_of(self, method: Method) -> list[RandomPath]:
        if method not in self._paths:
            paths = random_paths(method, self.problem, self.x0, self.case.sweeps, _name_of(method))
            self._paths[method] = list(paths)
        return self._paths[method]

    def named(self, name: str) -> Trajectory:
        return self.of(self.methods[name], SYMBOLS.get(name, "w"))

    @property
    def gd(self) -> Trajectory:
        return self.named("gd")

    @property
    def ccd(self) -> Trajectory:
        return self.named("ccd")

    @property
    def ccm(self) -> Trajectory:
        return self.named("ccm")

    @property
    def minimiser(self) -> Array:
        if self.case.minimiser is None:
            raise InputError("this claim uses the minimiser: declare it with needs_minimiser=True")
        return self.case.minimiser

    @property
    def k(self) -> Array:
        """1, 2, ... up to the number of sweeps, to go with `gaps`."""
        counts: Array = self.arithmetic.of(np.arange(1, self.case.sweeps + 1))
        counts = counts.view(Exponents) if self.arithmetic is EXACT else counts
        return counts.reshape(-1, *[1] * (self.x0.ndim - 1))

    @cached_property
    def least_value(self) -> Number:
        """F(x*)."""
        return self.problem.objective(self.minimiser)

    def gaps(self, w: Trajectory) -> Number:
        """F(w(k)) − F(x*) for k ≥ 1."""
        return w.values[1:] - self.least_value

    @property
    def radius_squared(self) -> Number:
        """‖x* − x⁰‖²."""
        offset = self.minimiser - self.x0
        return dot(offset, offset)

    @property
    def other(self) -> Array:
        if self.case.other is None:
            raise InputError('this claim is about a point, and the case lacks the second point, "other"')
        return self.case.other

    @property
    def taus(self) -> Array:
        if self.case.taus is None:
            raise InputError('this claim is about a point, and the case lacks the two "taus"')
        return self.case.taus

    @property
    def length_scale(self) -> Number:
        """The size of a coordinate, and of the terms in a step."""
        return self._facts.length if self.tolerance else 0

    @property
    def value_scale(self) -> Number:
        """The size of the terms in F."""
        return self._facts.value if self.tolerance else 0

    @property
    def length_tolerance(self) -> Number:
        return self.tolerance * self.length_scale

    @property
    def value_tolerance(self) -> Number:
        return self.tolerance * self.value_scale


class TrialRun(Run):
    """Counts the paths of random methods. It follows at most `enough` of them, and estimates the rest."""

    def __init__(self, case: Case, enough: int) -> None:
        super().__init__(case)
        self.enough, self.path_counts = enough, list[int]()

    def paths_of(self, method: Method) -> list[RandomPath]:
        every = random_paths(method, self.problem, self.x0, self.case.sweeps, _name_of(method))
        try:
            paths = list(islice(every, self.enough))
        except TooManyPaths:
            self.path_counts.append(MOST_PATHS)
            raise
        estimate = min(path.among for path in paths) if len(paths) == self.enough else 0
        self.path_counts.append(max(len(paths), estimate))
        return paths


class Row(Run):
    """One case of a float batch, for a statement that cannot take a batch. The reference runs are shared."""

    def __init__(self, batch: Run, row: int, seed: int) -> None:
        case, problem = batch.case, batch.problem
        f = problem.f.map(lambda values: values[row])
        shift = problem.tie_shift[row] if np.ndim(problem.tie_shift) else 0
        best, other, taus = (None if x is None else x[row] for x in (case.minimiser, case.other, case.taus))
        single = Problem(f, problem.lam[row], problem.L[row], shift)
        super().__init__(Case(single, case.x0[row], case.sweeps, best, other, taus, seed))
        self._batch, self._row, self._parts = batch, row, dict[str, Trajectory]()

    def named(self, name: str) -> Trajectory:
        if name not in self._parts:
            w = self._batch.named(name)
            self._parts[name] = Trajectory(self.problem, w.name, w.path[:, self._row], w.stride)
            vars(self._parts[name])["values"] = w.values[:, self._row]  # spares working them out again
        return self._parts[name]

    @cached_property
    def least_value(self) -> Number:
        return self._batch.least_value[self._row]


class _Facts:
    """What all views of a run share."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.findings: dict[Assumption, Finding] = {}

    @cached_property
    def sides(self) -> list[Side]:
        return sides_of(self.case.problem, self.case.x0)

    @cached_property
    def minimiser_fault(self) -> str | None:
        minimiser = self.case.minimiser
        return None if minimiser is None else why_not_minimiser(self.case.problem, minimiser)

    @cached_property
    def length(self) -> Number:
        case, problem = self.case, self.case.problem
        points = [abs(x).max(-1) for x in (case.x0, case.minimiser, case.other) if x is not None]
        pull = (abs(problem.f.gradient(case.x0)) + abs(problem.f.b)).max(-1) + problem.penalty.lam.max(-1)
        return np.maximum.reduce([*points, pull / problem.L])

    @cached_property
    def value(self) -> Number:
        problem = self.case.problem
        return problem.dim * problem.L * self.length**2 + abs(problem.f.value(self.case.x0))
