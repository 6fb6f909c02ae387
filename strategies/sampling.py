"""The Hypothesis strategies."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from hypothesis import strategies as st

from strategies.blueprint import LINKS, PER_CASE, PER_COORDINATE, SCALES, Blueprint, Recipe
from strategies.construction import build
from strategies.families import FAMILIES
from strategies.recipes import least_dim, recipes_for
from verify.maths.assumptions import ISOTONE_RUN, SMOOTH_CONVEX
from verify.maths.errors import InputError, require_count
from verify.maths.problem import Case, Problem, Side

_SWEEPS = (2, 1, 3, 3, 4, 5, 6, 8, 12, 20, 60)
# Exact iterates gain digits with every inner step, so by default a large case gets fewer sweeps.
_MOST_STEPS = 240
_MOST_LINKS = 11
_DIMS = (1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12)

_REACH = (1, 2, 3, 4, 6, 11, 11)  # how many of the coordinates before it a coordinate may be linked to
_STEERED = ("layout", "twice_lam", "looseness")  # drawn as integers, which `target` can climb on

# A draw costs more than a sweep, so most numbers come from one draw: a word, with a letter for each.
# Hypothesis mixes the loaded modules' constants into its draws, and then a seed would no longer fix the
# cases. But no constant is a word in this private alphabet, and none is used for a small integer.
_ALPHABET = [chr(0xE000 + letter) for letter in range(280)]  # the length of each table divides 280


@cache
def _words(dim: int) -> st.SearchStrategy[str]:
    length = len(PER_CASE) + dim * (len(PER_COORDINATE) + 1) + sum(min(j, _MOST_LINKS) for j in range(dim))
    return st.text(_ALPHABET, min_size=length, max_size=length)


def most_sweeps(dim: int) -> int:
    return min(max(_MOST_STEPS // dim, 2), max(_SWEEPS))


@st.composite
def _blueprints(
    draw: st.DrawFn,
    recipes: list[Recipe],
    dims: Sequence[int],
    sides: list[Side],
    sweeps: st.SearchStrategy[int] | None,
    scales: Sequence[int],
) -> Blueprint:
    pick = draw(st.randoms(use_true_random=False)).choice
    recipe, dim, side = pick(recipes), pick(dims), pick(sides)
    count = min(pick(_SWEEPS), most_sweeps(dim)) if sweeps is None else draw(sweeps)
    drawn: dict[str, Any] = {name: np.array(pick(PER_CASE[name])) for name in _STEERED}
    letters = iter(draw(_words(dim)))

    def spell(table: Sequence[int]) -> int:
        return table[(ord(next(letters)) - ord(_ALPHABET[0])) * len(table) // len(_ALPHABET)]

    drawn |= {name: np.array(spell(table)) for name, table in PER_CASE.items() if name not in drawn}
    drawn |= {
        "scales": (spell(scales), spell(scales)),
        "rotation": spell(range(dim if recipe.breaking else 1)),
    }
    # The coordinates come last, so that shrinking the dimension keeps the first ones.
    links, rows = np.zeros((dim, dim), dtype=int), []
    for j in range(dim):
        rows.append([spell(table) for table in PER_COORDINATE.values()])
        reach, nearest_first = spell(_REACH), [spell(LINKS) for _ in range(min(j, _MOST_LINKS))]
        links[j, :j][::-1][:reach] = nearest_first[:reach]
    drawn |= dict(zip(PER_COORDINATE, np.array(rows).T, strict=True))
    return Blueprint(recipe, side, count, links, **drawn)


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
    plans = blueprints(assuming, breaking, families, min_dim, max_dim, sweeps, side, with_minimiser, scaled)
    return built(plans, build)


@st.composite
def built(draw: st.DrawFn, plans: st.SearchStrategy[Blueprint], how: Callable[[Blueprint], Case]) -> Case:
    """Unlike `map`, this has Hypothesis print the case and not the call that made it."""
    return how(draw(plans))


def blueprints(
    assuming: str | Iterable[str],
    breaking: str | Iterable[str],
    families: str | Iterable[str] | None,
    min_dim: int = 1,
    max_dim: int | None = None,
    sweeps: int | st.SearchStrategy[int] | None = None,
    side: Side | None = None,
    with_minimiser: bool = True,
    scaled: bool = True,
) -> st.SearchStrategy[Blueprint]:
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
    # Small dimensions are the likeliest, but for 1, where GD and CCD cannot differ.
    dims = [dim for dim in range(least, max_dim + 1) for _ in range(_DIMS.count(dim) or 1)]
    ways = Counter(recipe.family for recipe in recipes)  # planted or not
    weighted = [recipe for recipe in recipes for _ in range(-(-recipe.family.share // ways[recipe.family]))]
    sides = list(Side) if side is None else [Side(side)]
    return _blueprints(weighted, dims, sides, sweeps, SCALES if scaled else (0,))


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
