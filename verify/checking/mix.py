"""The mix of cases that each of the paper's tests needs, after QuickCheck's `cover`.

A test that sees only easy cases passes, and shows nothing. So each claim needs a least share of every kind of
case that bears on it, and a test that falls short is inconclusive.
"""

from collections import Counter
from dataclasses import dataclass, field

from verify.checking.kinds import KINDS, Seen
from verify.claims.definition import Claim

# With fewer examples than this, chance alone would often leave a kind out.
LEAST_EXAMPLES = 100


def needs_of(claim: Claim) -> dict[str, float]:
    """The least share of each kind of case, by its name."""
    return {kind.name: kind.least_share for kind in KINDS if kind.applies(claim)}


@dataclass
class Mix:
    """The kinds among the cases that one claim was judged on."""

    claim: Claim
    cases: int = 0
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, seen: Seen) -> list[str]:
        """Count a case, and give the names of its kinds."""
        names = [kind.name for kind in KINDS if kind.applies(self.claim) and kind.test(seen)]
        self.cases += 1
        self.counts.update(names)
        return names

    def shares(self) -> dict[str, float]:
        return {name: self.counts[name] / max(self.cases, 1) for name in needs_of(self.claim)}

    def shortfalls(self) -> list[str]:
        """A sentence for each kind of case that was too rare."""
        shares = self.shares()
        return [
            f"{self.claim.id} needs at least {least:.0%} of its cases to have {name},"
            f" but {self.counts[name]} of {self.cases} did"
            for name, least in needs_of(self.claim).items()
            if shares[name] < least
        ]
