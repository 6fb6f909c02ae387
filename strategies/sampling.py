"""The Hypothesis strategies.

A case is built from a list of coordinates and a few choices for the case as a whole. Each coordinate carries
all its own numbers, so Hypothesis can shrink a failing case by deleting any one of them.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from strategies import boxes
from strategies.blueprint import LINKS, PER_CASE, PER_COORDINATE, SUBSETS, Blueprint
from strategies.construction import build
from strategies.families import EXACT_FAMILIES, FAMILIES
from strategies.recipes import Recipe, least_dim, recipes_for
from verify.hypothesis_internals import Choice, Part
from verify.maths.arithmetic import Array
from verify.maths.assumptions import (
    CONVEXITY,
    ISOTONE_RUN,
    ISOTONICITY,
    SMOOTH_CONVEX,
    START,
    Assumption,
    assumptions_named,
)
from verify.maths.errors import InputError, require_count, require_no_penalty
from verify.maths.problem import Case, Problem, Side

DEFAULT_MAX_DIM = 12
# Exact iterates gain digits with every inner step, so by default a large case gets fewer sweeps.
_MOST_SWEEPS, _MOST_STEPS = 60, 240
# Sizes are drawn within limits that are drawn too, which sets their odds. The widest limits come first, so
# once Hypothesis has shrunk the limits, they hold nothing back.
_SWEEP_LIMITS = (_MOST_SWEEPS, 2, 3, 4, 6, 12, 20)
_DIM_LIMITS = ((1, math.inf), (1, 2), (1, 3), (2, 3), (2, 4), (2, 4), (3, 6), (4, math.inf))
_POWERS_OF_TEN = (0, 0, 0, 0, -8, 8, -3, 4)
_UNEVEN = (False, False, False, True)

_PER_COORDINATE = PER_COORDINATE | {
    "subsets": SUBSETS,
    "fineness": (1, 1, 10, 1000, 10_000),
    # How many of the coordinates before it this one may be linked to. With the longest reach, deleting a
    # coordinate leaves the others linked, so that is what Hypothesis shrinks towards.
    "reach": (11, 11, 6, 4, 3, 2, 1),
}
_PER_CASE = PER_CASE | {
    "twice_lam": (*PER_CASE["twice_lam"], 0),  # a quarter of the cases have no penalty
    # With the least valid L, every method solves a case of one coordinate in a single step. Shrinking towards
    # that L would therefore stop at two coordinates, so a slightly larger one comes first.
    "looseness": (4, 0, 0, 0, 1, 1, 2, 3),
}
_LINKS_DRAWN = 3

# With a strategy for each number, Hypothesis would spend most examples on near copies; see `Part`.
_randoms = st.randoms(use_true_random=False)


def _coordinate(tables: dict[str, Any], choice: Choice) -> dict[str, Any]:
    numbers = {name: choice(values) for name, values in tables.items()}
    return numbers | {"links": [choice(LINKS) for _ in range(_LINKS_DRAWN)]}


def most_sweeps(dim: int) -> int:
    return min(max(_MOST_STEPS // dim, 2), _MOST_SWEEPS)


def _link_matrix(coordinates: list[dict[str, Any]]) -> Array:
    """A coordinate's links go to those just before it, nearest first, and repeat as far as it reaches."""
    links = np.zeros((len(coordinates), len(coordinates)), dtype=int)
    for j, coordinate in enumerate(coordinates):
        for back in range(min(j, coordinate["reach"])):
            links[j, j - 1 - back] = coordinate["links"][back % _LINKS_DRAWN]
    return links


@st.composite
def _cases(
    draw: st.DrawFn,
    recipes: list[Recipe],
    min_dim: int,
    max_dim: int,
    sweeps: st.SearchStrategy[int] | None,
    sides: list[Side],
    scaled: bool,
) -> Case:
    random = draw(_randoms)
    count = random.randint(1, random.choice(_SWEEP_LIMITS)) if sweeps is None else draw(sweeps)
    require_count("sweeps", count, least=0)
    recipe, side = random.choice(recipes), random.choice(sides)
    drawn: dict[str, Any] = {name: np.array(random.choice(values)) for name, values in _PER_CASE.items()}
    if scaled:
        drawn["scales"] = random.choice(_POWERS_OF_TEN), random.choice(_POWERS_OF_TEN)
    # The hump that breaks convexity is built for coordinates of one size.
    uneven = scaled and CONVEXITY not in recipe.breaking and random.choice(_UNEVEN)
    if recipe.breaking:
        drawn["rotation"] = random.randrange(max_dim)

    least, most = (int(min(max(limit, min_dim), max_dim)) for limit in random.choice(_DIM_LIMITS))
    # To shrink `dim`, Hypothesis tries deleting each coordinate in turn. From `st.lists` it would delete only
    # the last ones, because a coordinate takes more than five draws.
    dim = random.randint(least, most)
    tables = _PER_COORDINATE | (boxes.PER_COORDINATE if recipe.has_box else {})
    coordinates = [draw(Part(f"coordinate {j}", partial(_coordinate, tables))) for j in range(dim)]
    if recipe.has_box:
        drawn["box"] = {name: np.array([one[name] for one in coordinates]) for name in boxes.PER_COORDINATE}
    for name in (*PER_COORDINATE, "subsets", *(["fineness"] if uneven else [])):
        drawn[name] = np.array([coordinate[name] for coordinate in coordinates])
    if sweeps is None:
        count = min(count, most_sweeps(dim))
    links = _link_matrix(coordinates)
    return build(Blueprint(**recipe.blueprint_fields(), side=side, sweeps=count, links=links, **drawn))


def _also_assuming(
    needed: Assumption, wanted: str, assuming: str | Iterable[str], breaking: str | Iterable[str]
) -> tuple[Assumption, ...]:
    if needed in assumptions_named(breaking):
        raise InputError(
            f"no case can have {wanted}, and also break {needed}; use cases(breaking='{needed}')"
        )
    return (*assumptions_named(assuming), needed)


def _exact_only(recipes: list[Recipe]) -> list[Recipe]:
    if exact := [recipe for recipe in recipes if recipe.family.name in EXACT_FAMILIES]:
        return exact
    names = ", ".join(dict.fromkeys(recipe.family.name for recipe in recipes))
    raise InputError(f"exact=True rules out {names}; the exact families are {', '.join(EXACT_FAMILIES)}")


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
    lam: int | None = None,
    exact: bool = False,
    penalty: str = "l1",
) -> st.SearchStrategy[Case]:
    """A Hypothesis strategy for cases that meet some assumptions and break others. All numbers are rational.

    >>> from hypothesis import find
    >>> find(cases(families="quadratic"), lambda case: case.problem.dim == 2).problem
    Problem.quadratic([[2, -1], [-1, 2]], [0, 0], lam=0, L='9/2')

    Args:
        assuming: The assumptions that every case meets. Convexity and `lipschitz` hold unless they are
            broken. The other three are left to chance unless they are named.
        breaking: The assumptions that every case breaks, even if they are also in `assuming`.
        families: Names from `FAMILIES`. The default is every family that can meet the request.
        min_dim: The smallest dimension.
        max_dim: The largest dimension. The default is 12, or `min_dim` if that is larger.
        sweeps: The number of sweeps, or a strategy for it. The default is a mix from 1 to 60.
        side: `Side.SUPER` or `Side.SUB`, for starts of one kind only. It implies the assumption `start`.
        with_minimiser: False also allows cases whose minimiser is not known, or does not exist.
        scaled: False keeps all numbers small, and all coordinates of one size.
        lam: 0 gives cases with no penalty. By default λ is drawn.
        exact: True keeps to the families that run in rational numbers, so that a test needs no tolerance.
        penalty: "separable" gives each coordinate a weight of its own, and many of them bounds.

    Returns:
        A strategy that gives `Case` objects. A request that cannot be met raises `InputError` at once.
    """
    require_count("min_dim", min_dim)
    max_dim = max(DEFAULT_MAX_DIM, min_dim) if max_dim is None else max_dim
    require_count("max_dim", max_dim, least=min_dim)
    require_no_penalty(lam)
    if sweeps is not None and not isinstance(sweeps, st.SearchStrategy):
        require_count("sweeps", sweeps)
        sweeps = st.just(sweeps)
    if side is not None and side not in list(Side):
        raise InputError(f"side must be Side.SUPER, Side.SUB or None, not {side!r}")
    assuming, breaking = assumptions_named(assuming), assumptions_named(breaking)
    if side is not None:
        assuming = _also_assuming(START, f"a start that is a {Side(side).noun}", assuming, breaking)
    recipes = recipes_for(assuming, breaking, families, with_minimiser, lam is None, penalty)
    if exact:
        recipes = _exact_only(recipes)
    least = max(min_dim, least_dim(recipes[0]))
    if least > max_dim:
        raise InputError(
            f"a case that breaks {', '.join(sorted(recipes[0].breaking))} needs at least {least} coordinates,"
            f" but max_dim is {max_dim}"
        )
    ways = Counter(recipe.family for recipe in recipes)  # planted or not
    weighted = [recipe for recipe in recipes for _ in range(-(-recipe.family.share // ways[recipe.family]))]
    return _cases(weighted, least, max_dim, sweeps, list(Side) if side is None else [Side(side)], scaled)


def _on_one_side(side: Side, options: dict[str, Any]) -> st.SearchStrategy[Case]:
    if options.get("side", side) != side:
        raise InputError(f"every start of {side.noun}s() is a {side.noun}; to choose, use cases(side=...)")
    options["side"] = side
    return cases(**options)


def supersolutions(**options: Any) -> st.SearchStrategy[Case]:
    """A strategy for isotone cases whose start is a supersolution. `options` are those of `cases`."""
    return _on_one_side(Side.SUPER, options)


def subsolutions(**options: Any) -> st.SearchStrategy[Case]:
    """A strategy for isotone cases whose start is a subsolution. `options` are those of `cases`."""
    return _on_one_side(Side.SUB, options)


def general_cases(**options: Any) -> st.SearchStrategy[Case]:
    """A strategy for convex cases with any start, Lasso and logistic ones among them.

    `options` are those of `cases`.
    """
    families = [*FAMILIES, "lasso", "logistic"]  # naming a family twice doubles its odds
    return cases(**{"assuming": SMOOTH_CONVEX, "families": families, **options})


def isotone_problems(**options: Any) -> st.SearchStrategy[Problem]:
    """A strategy for isotone problems, without a start. `options` are those of `cases`."""
    options["breaking"] = assumptions_named(options.get("breaking", ()))
    assuming = options.get("assuming", ISOTONE_RUN)
    options["assuming"] = _also_assuming(ISOTONICITY, "an isotone f", assuming, options["breaking"])
    return cases(**options).map(lambda case: case.problem)
