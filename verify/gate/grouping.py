"""Which failures to show. No verdict depends on this.

The most striking failure is shrunk to an example, which stands for every like failure that has its cause.
Then the same is done with the rest. A cause holds only what the evidence supports.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from verify.claims.definition import Claim
from verify.gate.blame import Traits, blamed, having
from verify.gate.findings import Fault, Flaw, Limits, Shrunk
from verify.gate.kinds import DATA_KINDS, EDGES, LAYOUTS, ODD_DATA

_MOST_SHRINKS = 12  # each can take hundreds of calls
_NEARLY_ALL = 0.7
# Traits that are a cause in themselves, and do not merely make a case harder.
_SPECIAL = {*ODD_DATA, *EDGES, "ties", "units", "offsets", "large"}
# Traits among which one fault tends to show on several.
_CONSTANT, _TIED = {"zero-columns", "constant-columns"}, {"ties", "duplicate-columns"}
_SINGULAR = {*_CONSTANT, *_TIED, "singular", "wide", "square", "intercept"}


@dataclass(frozen=True)
class Table:
    """A run's cases. `flaws` count against the solver, and `known` ones were in its baseline too.

    `passing` has, for each check, the cases that it applied to and that have no flaw that counts.
    """

    traits: Traits
    flaws: list[Flaw]
    known: list[Flaw]
    passing: Mapping[Claim, set[str]]

    def blamed_beyond(self, cause: frozenset[str], flaw: Flaw) -> dict[str, float]:
        """Among the cases with this cause, the traits that go with failures like this one."""
        failing = [other.case for other in self.flaws if _alike(flaw, other) and other.gross >= flaw.gross]
        near = [other.case for other in self.flaws if _alike(flaw, other) and other.gross < flaw.gross]
        sides = failing, [*self.passing[flaw.check], *near]
        return blamed(self.traits, *(having(self.traits, cause, side) for side in sides))

    def suspects(self, flaws: list[Flaw]) -> dict[str, float]:
        """The traits that go with any of these flaws."""
        failing = {flaw.case for flaw in flaws}
        return blamed(self.traits, failing, set[str]().union(*self.passing.values()) - failing)


def _alike(one: Flaw, other: Flaw) -> bool:
    return (one.family, one.signature) == (other.family, other.signature)


def _cause(flaw: Flaw, shrunk: Shrunk, table: Table) -> frozenset[str]:
    """What the example was seen to need, and what the failure rates point to.

    An answer that is only slightly off, or has not converged, may pass without an option by luck.
    """
    needs = shrunk.needs & table.traits[flaw.case]
    proven = shrunk.passes_without if flaw.gross and not shrunk.unconverged else frozenset()
    cause = frozenset(t for t in needs if t in proven or t in table.blamed_beyond(needs - {t}, flaw))
    if cause & {*_SPECIAL, "one-column"}:
        return cause
    # No experiment tells of a kind such as `wide`. A method that stops early fails on many kinds in part.
    kinds = shrunk.traits & table.traits[flaw.case] & {*ODD_DATA, *DATA_KINDS, "singular"}
    rates = table.blamed_beyond(cause, flaw)
    worth = {
        kind: (kind in ODD_DATA, rate**2 * len(having(table.traits, cause | {kind}, table.traits)))
        for kind, rate in rates.items()
        if kind in kinds and (rate > _NEARLY_ALL or not shrunk.unconverged)
    }
    return cause | {max(worth, key=worth.__getitem__)} if worth else cause


def _stands_for(one: Fault, other: Fault, table: Table) -> bool:
    """Whether one example will do for both: the other needs related traits, or more for no good reason."""
    first, second, wider, cause = one.flaws[0], other.flaws[0], one.causes[0], other.causes[0]
    if not _alike(first, second):  # some wrong answers of one fault may be right for another λ, by chance
        is_minor = not second.gross or bool(wider and second.signature and len(other.flaws) < len(one.flaws))
        adds_nothing = cause == wider or (wider < cause and is_minor)
        return first.family == second.family == "minimiser" and adds_nothing
    if not wider < cause:
        related = [_CONSTANT, _TIED, *([_SINGULAR, set(LAYOUTS)] if first.family == "no-exception" else [])]
        return any(cause ^ wider <= kinds for kinds in related)
    is_borne_out = first.gross < second.gross or (cause - wider) & table.blamed_beyond(wider, second).keys()
    return bool(first.signature) or not is_borne_out


def _joined(faults: list[Fault], table: Table) -> list[Fault]:
    """Each fault goes to the first one with no larger a cause that can stand for it."""
    kept: list[Fault] = []
    for fault in sorted(faults, key=lambda fault: (len(fault.causes[0]), -len(fault.flaws))):
        if (host := next((one for one in kept if _stands_for(one, fault, table)), None)) is None:
            kept.append(fault)
            continue
        host.flaws += fault.flaws
        if not any(cause <= fault.causes[0] for cause in host.causes):
            host.causes += fault.causes
    for fault in kept:
        same_check = (one for one in kept if one.flaws[0].family == fault.flaws[0].family)
        fault.fails_otherwise = any(one.causes[0] < fault.causes[0] for one in same_check)
    return [fault for fault in faults if fault in kept]


def grouped(table: Table, shrink: Callable[[Flaw, Limits], Shrunk]) -> tuple[list[Fault], list[Flaw]]:
    """The faults to show, and the flaws that were left over when there were too many to shrink."""
    suspects, old_suspects = table.suspects(table.flaws), table.suspects(table.known)

    def urgency(flaw: Flaw) -> tuple[bool, bool, float]:
        """Faults with a cause come first, or one on plain cases would claim their failures too."""
        traits = table.traits[flaw.case]
        suspicion = max((suspects.get(t, 0) + (t in _SPECIAL) / 10 for t in traits), default=0)
        return flaw.gross, not (table.known and traits & {*old_suspects, *_SPECIAL}), suspicion

    def limits(flaw: Flaw) -> Limits:
        """An example must not shrink into another fault, least of all into a known one."""
        avoid = {*suspects, *old_suspects} - table.traits[flaw.case]
        if not any(other.check is flaw.check for other in table.known):
            return Limits(avoid, [frozenset()])
        return Limits(avoid, {table.traits[other.case] for other in table.flaws if other.check is flaw.check})

    pending = sorted(table.flaws, key=urgency, reverse=True)
    faults, left_over, shrinks = list[Fault](), list[Flaw](), Counter[str]()
    while pending:
        first = pending[0]
        if shrinks.total() >= _MOST_SHRINKS and shrinks[first.family]:
            left_over.append(pending.pop(0))
            continue
        shrinks[first.family] += 1
        shrunk = shrink(first, limits(first))
        cause = _cause(first, shrunk, table)
        flaws = [flaw for flaw in pending if _alike(first, flaw) and cause <= table.traits[flaw.case]]
        faults.append(Fault(flaws, [cause], {first.check: shrunk.example}, limits(first)))
        pending = [flaw for flaw in pending if flaw not in flaws]
    return _joined(faults, table), left_over
