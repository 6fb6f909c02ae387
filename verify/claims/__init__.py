"""The paper's claims, grouped by its sections."""

from collections.abc import Iterable

from verify.claims import algorithms, analysis, foundations, preliminaries, rates
from verify.claims.definition import Claim
from verify.claims.places import PLACES
from verify.maths.errors import unknown_name

CLAIMS: dict[str, Claim] = {
    value.id: value
    for section in (preliminaries, algorithms, foundations, analysis, rates)
    for value in vars(section).values()
    if isinstance(value, Claim)
}


def is_the_papers(claim: Claim) -> bool:
    """A conjecture may borrow a claim's id, but not its proofs or its counterexamples."""
    return CLAIMS.get(claim.id) == claim.with_penalty("l1")


def claim_named(name: str | Claim) -> Claim:
    if isinstance(name, Claim):
        return name
    if name not in CLAIMS:
        raise unknown_name("claim", name, PLACES if ":" in str(name) else CLAIMS)
    return CLAIMS[name]


def _selected(name: str | Claim) -> list[Claim]:
    """By id, by label such as "thm:gd", or by section such as "4.3" or "§4"."""
    within = f"{name.removeprefix('§')}." if isinstance(name, str) else None
    found = [
        c for c in CLAIMS.values() if within and (name in c.labels or f"{c.section}.".startswith(within))
    ]
    return found or [claim_named(name)]


def claims_named(names: str | Claim | Iterable[str | Claim]) -> list[Claim]:
    """The named claims, once each."""
    names = [names] if isinstance(names, str | Claim) else names
    return list(dict.fromkeys(claim for name in names for claim in _selected(name)))
