"""Which traits of the cases a failure goes with, judged by how often cases with and without them fail."""

from collections.abc import Collection, Mapping

Traits = Mapping[str, frozenset[str]]  # by case: its options and kinds

_FEWEST_FAILURES, _FEWEST_CONTROLS = 2, 5
_LEAST_RATE, _LEAST_LIFT = 0.25, 4
_BY_CHANCE = 1e-3


def having(traits: Traits, cause: Collection[str], among: Collection[str]) -> set[str]:
    return {name for name in among if traits[name].issuperset(cause)}


def blamed(traits: Traits, failing: set[str], passing: set[str]) -> dict[str, float]:
    """The traits whose cases fail far more often than the others, with their failure rates."""
    rates, among = {}, failing | passing
    for trait in sorted(set[str]().union(*(traits[name] for name in failing))):
        inside = having(traits, [trait], among)
        outside, hits = among - inside, len(failing & inside)
        if hits < _FEWEST_FAILURES or len(outside) < _FEWEST_CONTROLS:
            continue
        rate, other_rate = hits / len(inside), len(failing & outside) / len(outside)
        # A rare failure counts too, if chance would hardly have put all of them inside.
        is_confined = not other_rate and (len(inside) / len(among)) ** hits < _BY_CHANCE
        if is_confined or rate >= max(_LEAST_RATE, _LEAST_LIFT * other_rate):
            rates[trait] = rate
    return rates
