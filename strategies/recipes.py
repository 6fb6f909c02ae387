"""Which families and dimensions can meet a request."""

from collections.abc import Iterable

from strategies.blueprint import Recipe
from strategies.families import FAMILIES
from verify.maths.assumptions import (
    CONVEXITY,
    ISOTONICITY,
    LIPSCHITZ,
    START,
    STRICTNESS,
    assumptions_named,
)
from verify.maths.errors import InputError, unknown_name

QUADRATIC_FAMILIES = ("quadratic", "lasso")
EXACT_FAMILIES = (*QUADRATIC_FAMILIES, "huber", "two-wells")


def least_dim(recipe: Recipe) -> int:
    """The smallest dimension in which the recipe can be built."""
    assuming, breaking = recipe.assuming, recipe.breaking
    needs_a_pair = (
        breaking & {ISOTONICITY, START}
        or (LIPSCHITZ in breaking and ISOTONICITY in assuming)
        or (CONVEXITY in breaking and STRICTNESS in assuming)
    )
    return (2 if needs_a_pair else 1) + (STRICTNESS in breaking and len(breaking) > 1)


def _can_build(recipe: Recipe) -> bool:
    name, breaking = recipe.family, recipe.breaking
    if ISOTONICITY in recipe.assuming and not FAMILIES[name].isotone:
        return False
    if CONVEXITY in breaking:
        # An indefinite quadratic has no minimiser.
        return name == "two-wells" if recipe.planted else name in QUADRATIC_FAMILIES
    if name in QUADRATIC_FAMILIES:
        return True
    if name == "two-wells" or LIPSCHITZ in breaking:
        return False
    # Without a minimiser, a loss with flat tails could leave CCM with no coordinate minimum.
    return recipe.planted and (name == "huber" or STRICTNESS not in breaking)


def recipes_for(
    assuming: str | Iterable[str],
    breaking: str | Iterable[str],
    families: str | Iterable[str] | None,
    with_minimiser: bool,
) -> list[Recipe]:
    """Every way to meet the request, quadratics first."""
    broken = frozenset(assumptions_named(breaking))
    kept = frozenset(assumptions_named(assuming)) - broken
    names = (
        list(FAMILIES) if families is None else [families] if isinstance(families, str) else list(families)
    )
    for name in names:
        if name not in FAMILIES:
            raise unknown_name("family", name, FAMILIES)
    plantings = (True,) if with_minimiser else (False, True)
    recipes = [Recipe(name, kept, broken, planted) for name in names for planted in plantings]
    if recipes := list(filter(_can_build, recipes)):
        return recipes
    raise InputError(
        f"no case of {', '.join(names) or 'no family'} can be built that"
        f" meets {', '.join(sorted(kept)) or 'nothing'} and breaks {', '.join(sorted(broken)) or 'nothing'}"
    )
