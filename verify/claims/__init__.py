"""The paper's claims, grouped by its sections."""

from collections.abc import Iterable

from verify.claims import algorithms, analysis, foundations, preliminaries, rates
from verify.claims.definition import Claim
from verify.maths.errors import unknown_name

CLAIMS: dict[str, Claim] = {
    value.id: value
    for section in (preliminaries, algorithms, foundations, analysis, rates)
    for value in vars(section).values()
    if isinstance(value, Claim)
}


def is_the_papers(claim: Claim) -> bool:
    """A conjecture may borrow a claim's id, but not its proofs or its counterexamples."""
    return CLAIMS.get(claim.id) == claim


def claim_named(name: str | Claim) -> Claim:
    if isinstance(name, Claim):
        return name
    if name not in CLAIMS:
        raise unknown_name("claim", name, CLAIMS)
    return CLAIMS[name]


def claims_named(names: str | Claim | Iterable[str | Claim]) -> list[Claim]:
    """The named claims, once each."""
    return list(dict.fromkeys(map(claim_named, [names] if isinstance(names, str | Claim) else names)))
