"""The last stage of shrinking: edit a rational case's own numbers while it still fails.

Hypothesis shrinks the blueprint that a case was built from. It cannot reach a smaller case that no
blueprint builds, nor start from one that soak, stress or a file supplied.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import gcd, lcm

import numpy as np

from verify.maths.arithmetic import EXACT, Array, Number, ceil, like
from verify.maths.errors import InputError
from verify.maths.functions import Coupled, Function
from verify.maths.optimality import sharp_gradient
from verify.maths.problem import Case

_MOST_TRIES = 3000
_FACTORS = EXACT.of(["1", "1/1000", "1000", "1/10", "10", "1/2", "2", "1/3", "3"])


def height(number: Number) -> int:
    """The larger of numerator and denominator."""
    return int(max(abs(number.numerator), number.denominator))


def complexity(case: Case) -> tuple[int, ...]:
    f = case.problem.f
    # In a smooth family b holds a rounded gradient. No edit can shorten that, so it is not counted.
    numbers = (case if f.is_exact else case.with_problem(f=replace(f, b=like(f.b, 0)))).numbers()
    weight = sum(height(x) ** 2 + 2 * (x.denominator > 1) for x in numbers)
    extras = case.problem.has_weights + len(_bounds_of(case))
    return case.problem.dim, len(f.C) if isinstance(f, Coupled) else 0, extras, weight


def simplify(case: Case, fails: Callable[[Case], bool], tries: int = _MOST_TRIES) -> Case:
    """A case that fails too, and that no single edit makes simpler, within a number of tries."""
    best, improved = complexity(case), True
    while improved:
        improved, done = False, 0
        while done < len(moves := list(_moves(case))):
            for candidate in moves[done]():
                if (size := complexity(candidate)) < best:
                    if (tries := tries - 1) < 0:
                        return case
                    if fails(candidate):
                        case, best, improved = candidate, size, True
                        break
            else:
                done += 1
    return case


def shortened(case: Case, fails: Callable[[Case], bool]) -> Case:
    """The case with the fewest sweeps that still fail."""
    sweeps = 1 + bisect_left(range(1, case.sweeps), True, key=lambda k: fails(replace(case, sweeps=k)))
    return replace(case, sweeps=sweeps)


def _moves(case: Case) -> Iterator[Callable[[], Iterator[Case]]]:
    """Groups of related edits. A group is tried again for as long as it helps."""
    yield lambda: _smaller_shapes(case)
    yield lambda: _plainer_penalties(case)
    yield lambda: _rescaled(case)
    for name, values in _fields(case).items():
        for index in np.ndindex(np.shape(values)):
            if name != "A" or index[0] <= index[1]:
                yield lambda name=name, index=index: _simpler_entries(case, name, index)  # type: ignore[misc]


def _rescaled(case: Case) -> Iterator[Case]:
    def factors(*parts: Number) -> list[Number]:
        """Round factors, and those that make the parts whole numbers or bring them to size 1."""
        entries = [x for part in parts if part is not None for x in np.ravel(part) if x] or [_FACTORS[0]]
        whole = EXACT.of(lcm(*(int(x.denominator) for x in entries))) / gcd(
            *(int(x.numerator) for x in entries)
        )
        return [*_FACTORS, whole, 1 / max(map(abs, entries))]

    problem = case.problem
    lengths, curvatures = (
        factors(case.x0, case.minimiser),
        factors(problem.f.A if problem.f.A.any() else problem.L),
    )
    return (case.scaled(length, curvature) for length, curvature in product(lengths, curvatures))


def _smaller_shapes(case: Case) -> Iterator[Case]:
    f, everything = case.problem.f, np.arange(case.problem.dim)
    halves = np.array_split(everything, 2) if len(everything) > 3 else []
    for kept in [*halves, *(np.delete(everything, j) for j in reversed(everything))]:
        if kept.size:
            yield from _refitted(case.restricted(kept), case, kept)
    for j in np.flatnonzero(f.A.diagonal() > 0) if len(everything) > 1 else []:
        # Eliminating a coordinate keeps A singular, which deleting it does not.
        eliminated = case.with_problem(f=replace(f, A=f.A - np.outer(f.A[j], f.A[j] / f.A[j, j])))
        yield from _refitted(eliminated.restricted(kept := np.delete(everything, j)), case, kept)
    if isinstance(f, Coupled):
        for term in (None, *range(len(f.C))):
            keep = np.arange(len(f.C)) != term if term is not None else np.zeros(len(f.C), dtype=bool)
            yield from _refitted(case.with_problem(f=f.with_terms(keep)), case, everything)


def _bounds_of(case: Case) -> list[tuple[int, int, Number]]:
    """For each bound: its side, which is 0 for a lower one; its coordinate; and its value."""
    sides = enumerate([case.problem.lower or (), case.problem.upper or ()])
    return [(side, j, bound) for side, bounds in sides for j, bound in enumerate(bounds) if bound is not None]


def _plainer_penalties(case: Case) -> Iterator[Case]:
    """Towards λ‖x‖₁: with one weight for all, with no bounds, or with one bound gone or simpler."""
    problem = case.problem
    weights = sorted(set(problem.lam)) if problem.has_weights else []
    plainer = [replace(problem, lam=weight, lower=None, upper=None) for weight in weights]
    plainer += [replace(problem, lam=weight) for weight in weights]
    plainer += [problem.within(None, None)] if problem.lower else []
    for side, j, bound in _bounds_of(case):
        for new in (None, *_simpler_numbers(bound)):
            sides = [list(problem.lower or ()), list(problem.upper or ())]
            sides[side][j] = new
            with suppress(InputError):  # the bounds cross
                plainer.append(problem.within(*sides))
    for one in plainer:
        with suppress(InputError):  # the start is outside the bounds
            yield from _refitted(replace(case, problem=one), case, np.arange(problem.dim))


def _simpler_numbers(old: Number) -> list[Number]:
    unit, whole = like(old, np.sign(old)), np.sign(old) * ceil(abs(old))
    simpler = [like(old, 0), unit, ceil(old / 2), ceil(old * 3 / 4), whole - 2 * unit, whole - unit, whole]
    return [new for new in dict.fromkeys(simpler) if new != old]


def _fields(case: Case) -> dict[str, Number]:
    owners = (case.problem, case.problem.f, case)
    names = ("tie_shift", "lam", "L", "A", "b", "C", "offsets", "weights", "x0", "minimiser", "other", "taus")
    return {
        name: vars(owner)[name] for name in names for owner in owners if vars(owner).get(name) is not None
    }


def _simpler_entries(case: Case, name: str, index: tuple[int, ...]) -> Iterator[Case]:
    values = EXACT.of(np.array(_fields(case)[name], ndmin=1))
    for new in _simpler_numbers(values[index or 0]):
        if (name in ("lam", "weights") and new < 0) or (name in ("L", "taus") and new <= 0):
            continue
        edited = values.copy()
        edited[index or 0] = edited[index[::-1] if name == "A" else index or 0] = new
        if name in ("x0", "minimiser", "other") and (case.problem.penalty.nearest(edited) != edited).any():
            continue
        if name in ("tie_shift", "lam", "L"):
            candidate = case.with_problem(**{name: edited if index else new})
        elif hasattr(case, name):
            candidate = replace(case, **{name: edited})
        else:
            candidate = case.with_problem(f=replace(case.problem.f, **{name: edited}))
        refits = name in ("A", "C", "offsets", "weights", "lam", "x0", "minimiser")
        yield from _refitted(candidate, case, np.arange(case.problem.dim)) if refits else [candidate]


def _refitted(candidate: Case, original: Case, kept: Array) -> Iterator[Case]:
    """The candidate with b adjusted so that its minimiser stays one, or else its start keeps its gradient."""
    f, old = candidate.problem.f, original.problem

    def with_gradient(x: Array, wanted: Array) -> Case:
        adjusted: Function = replace(f, b=f.b + wanted - sharp_gradient(f, x))
        return candidate.with_problem(f=adjusted)

    if candidate.minimiser is None or original.minimiser is None:
        yield candidate
        yield with_gradient(candidate.x0, sharp_gradient(old.f, original.x0)[kept])
    else:
        # As near to the old gradient, in units of the weights, as the new penalty can balance.
        penalty, best, zero = candidate.problem.penalty, candidate.minimiser, like(candidate.x0, 0)
        old_lam = like(original.x0, old.penalty.lam)[kept]
        growth = np.where(old_lam > 0, penalty.lam, 1) / np.where(old_lam > 0, old_lam, zero + 1)
        wanted = sharp_gradient(old.f, original.minimiser)[kept] * growth
        least, most = -penalty.slope_towards(1, best, zero), penalty.slope_towards(-1, best, zero)
        yield with_gradient(best, np.minimum(np.maximum(wanted, least), most))
