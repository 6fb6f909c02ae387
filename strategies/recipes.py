"""Which families and dimensions can meet a request."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from strategies.families import FAMILIES, Family
from verify.maths.assumptions import (
    CONVEXITY,
    ISOTONICITY,
    LIPSCHITZ,
    START,
    STRICTNESS,
    Assumption,
    assumptions_named,
)
from verify.maths.errors import InputError, unknown_name
from verify.maths.penalty import penalty_named


class Recipe(NamedTuple):
    """What a case must be. Convexity and the Lipschitz bound hold unless they are broken.

    A planted case is built around a minimiser that was chosen first. One that is not penalised has λ = 0.
    """

    family: Family
    assuming: frozenset[Assumption]
    breaking: frozenset[Assumption]
    planted: bool
    penalised: bool = True
    has_box: bool = False  # weights and bounds

    def blueprint_fields(self) -> dict[str, Any]:
        fields = self._asdict() | {"family": self.family.name}
        del fields["has_box"]
        return fields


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
    penalised: bool = True,
    penalty: str = "l1",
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
    recipes = [
        Recipe(family, kept, broken, planted, penalised, penalty_named(penalty) == "separable")
        for family in chosen
        for planted in plantings
        if family.can_build(broken, planted)
    ]
    if recipes:
        return recipes
    raise InputError(
        f"no case of {', '.join(names) or 'no family'} can be built that"
        f" meets {', '.join(sorted(kept)) or 'nothing'} and breaks {', '.join(sorted(broken)) or 'nothing'};"
        " choose other families, or assume less"
    )
