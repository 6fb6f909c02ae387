"""The Hypothesis strategies."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from hypothesis import strategies as st

from strategies.blueprint import LINKS, PER_CASE, PER_COORDINATE, SCALES, Blueprint, Recipe
from strategies.construction import build
from strategies.families import FAMILIES
from strategies.recipes import QUADRATIC_FAMILIES, least_dim, recipes_for
from verify.maths.assumptions import ISOTONE_RUN, SMOOTH_CONVEX
from verify.maths.errors import InputError, require_count
from verify.maths.problem import Case, Problem, Side

_SWEEPS = (2, 1, 3, 3, 4, 5, 6, 8, 12, 20, 60)
# Exact iterates gain digits with every inner step, so by default a large case gets fewer sweeps.
_MOST_STEPS = 240
_MOST_LINKS = 11


def _genes(table: dict[str, tuple[int, ...]]) -> st.SearchStrategy[tuple[int, ...]]:
    # One draw of bytes would be faster. But Hypothesis mixes the loaded modules' constants into all draws
    # except those of small integers, and then a seed would no longer fix the cases.
    return st.tuples(*map(st.sampled_from, table.values()))


def cases(
    *,
    assuming: str | Iterable[str] = ISOTONE_RUN,
    breaking: str | Iterable[str] = (),
    families: str | Iterable[str] | None = None,
    min_dim: int = 1,
    max_dim: int | None = None,
    sweeps: int | st.SearchStrategy[int] | None = None,
    side: Side | None = None,
    with_minimiser: bool = True,
    scaled: bool = True,
) -> st.SearchStrategy[Case]:
    """Rational cases that meet each assumption in `assuming` and break each in `breaking`.

    An assumption in both is broken. Convexity and the Lipschitz bound hold unless broken; the other three
    are left to chance unless named. `families` picks from `FAMILIES`. `max_dim` defaults to 12, or to
    `min_dim` if that is larger. `sweeps` defaults to a mix of 1 to 60. `with_minimiser=False` also allows
    cases whose F has no known minimiser. `scaled=False` keeps all numbers small.
    """
    require_count("min_dim", min_dim)
    max_dim = max(12, min_dim) if max_dim is None else max_dim
    require_count("max_dim", max_dim, least=min_dim)
    if sweeps is not None and not isinstance(sweeps, st.SearchStrategy):
        require_count("sweeps", sweeps)
        sweeps = st.just(sweeps)
    if side is not None and side not in list(Side):
        raise InputError(f"side must be Side.SUPER, Side.SUB or None, not {side!r}")
    recipes = recipes_for(assuming, breaking, families, with_minimiser)
    least = max(min_dim, least_dim(recipes[0]))
    if least > max_dim:
        raise InputError(
            f"breaking {', '.join(sorted(recipes[0].breaking))} here needs max_dim of at least {least}"
        )
    # A coordinate is drawn with its couplings, as one unit that shrinking can delete.
    links = st.lists(
        st.sampled_from(LINKS), min_size=min(1, max_dim - 1), max_size=min(max_dim - 1, _MOST_LINKS)
    )
    unit = st.tuples(_genes(PER_COORDINATE), links)
    # Left alone, lists are often of length 1, where GD and CCD cannot differ.
    floors = sorted({min(max(least, floor), max_dim) for floor in (1, 2, 3, 4)})
    coordinates = st.one_of([st.lists(unit, min_size=floor, max_size=max_dim) for floor in floors])
    scale = st.sampled_from(SCALES if scaled else (0,))
    exact = [recipe for recipe in recipes if recipe.family in (*QUADRATIC_FAMILIES, "huber")]
    return st.builds(
        _assemble,
        st.sampled_from(recipes + exact if len(exact) < len(recipes) else recipes),
        coordinates,
        _genes(PER_CASE),
        st.sampled_from(list(Side) if side is None else [Side(side)]),
        st.sampled_from(_SWEEPS) if sweeps is None else sweeps,
        st.just(sweeps is None),
        st.integers(0, min(max_dim - 1, _MOST_LINKS) if recipes[0].breaking else 0),
        st.tuples(scale, scale),
    )


def _assemble(
    recipe: Recipe,
    coordinates: list[tuple[tuple[int, ...], list[int]]],
    per_case: tuple[int, ...],
    side: Side,
    sweeps: int,
    capped: bool,
    rotation: int,
    scales: tuple[int, int],
) -> Case:
    dim = len(coordinates)
    genes = dict(zip(PER_COORDINATE, np.array([own for own, _ in coordinates]).T, strict=True))
    genes |= dict(zip(PER_CASE, map(np.array, per_case), strict=True))
    genes["links"] = np.zeros((dim, dim), dtype=int)
    for j, (_, links) in enumerate(coordinates):
        genes["links"][j, :j][::-1][: len(links)] = links[:j]
    sweeps = min(sweeps, max(_MOST_STEPS // dim, 2)) if capped else sweeps
    return build(Blueprint(recipe, genes, side, sweeps, rotation, scales))


def supersolutions(**options: Any) -> st.SearchStrategy[Case]:
    """Isotone cases whose start is a supersolution. Takes the options of `cases`."""
    return cases(side=Side.SUPER, **options)


def subsolutions(**options: Any) -> st.SearchStrategy[Case]:
    """Isotone cases whose start is a subsolution. Takes the options of `cases`."""
    return cases(side=Side.SUB, **options)


def general_cases(**options: Any) -> st.SearchStrategy[Case]:
    """Convex cases, Lasso and logistic ones among them, with any start. Takes the options of `cases`."""
    families = [*FAMILIES, "lasso", "logistic"]
    return cases(**{"assuming": SMOOTH_CONVEX, "families": families, **options})


def isotone_problems(**options: Any) -> st.SearchStrategy[Problem]:
    """Isotone functions f, each with its λ and L. Takes the options of `cases`."""
    return cases(**options).map(lambda case: case.problem)
