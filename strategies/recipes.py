"""Which families and dimensions can meet a request."""

from collections.abc import Iterable

from strategies.blueprint import Recipe
from strategies.families import FAMILIES
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, START, STRICTNESS, assumptions_named
from verify.maths.errors import InputError, unknown_name


def least_dim(recipe: Recipe) -> int:
    """The smallest dimension in which the recipe can be built."""
    assuming, breaking = recipe.assuming, recipe.breaking
    needs_a_pair = (
        breaking & {ISOTONICITY, START}
        or (LIPSCHITZ in breaking and ISOTONICITY in assuming)
        or (CONVEXITY in breaking and STRICTNESS in assuming)
    )
    return (2 if needs_a_pair else 1) + (STRICTNESS in breaking and len(breaking) > 1)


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
    chosen = [FAMILIES[name] for name in names if FAMILIES[name].isotone or ISOTONICITY not in kept]
    recipes = [Recipe(family, kept, broken, planted) for family in chosen for planted in plantings]
    if recipes := [recipe for recipe in recipes if recipe.family.can_build(recipe)]:
        return recipes
    raise InputError(
        f"no case of {', '.join(names) or 'no family'} can be built that"
        f" meets {', '.join(sorted(kept)) or 'nothing'} and breaks {', '.join(sorted(broken)) or 'nothing'}"
    )
