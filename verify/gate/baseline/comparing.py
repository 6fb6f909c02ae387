"""How one set of records differs from another. Nothing here calls the solver."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from verify.gate.baseline.records import Record, is_mended, rounding_margin, worse_checks
from verify.gate.baseline.slowdowns import Slowdown, slowdowns
from verify.gate.blame import Traits

Records = Mapping[str, Record]  # by case


class Rules(NamedTuple):
    """Only the `checks` that the baseline ran are compared. Errors of up to `noise` may be rounding."""

    checks: Collection[str]
    noise: float
    max_slowdown: float
    traits: Traits


@dataclass
class Changes:
    """A run against its baseline. `worse` and `known` give, by case, the checks that fail.

    `known` failures are no worse than recorded. The `borderline` cases passed in the baseline and fail now,
    and the `dormant` ones failed and pass now, but in both rounding may be the cause.
    """

    worse: dict[str, list[str]] = field(default_factory=dict)
    known: dict[str, list[str]] = field(default_factory=dict)
    borderline: list[str] = field(default_factory=list)
    dormant: list[str] = field(default_factory=list)
    mended: list[str] = field(default_factory=list)
    new_warnings: list[str] = field(default_factory=list)
    works: dict[str, tuple[float, float]] = field(default_factory=dict)
    lost_work: list[str] = field(default_factory=list)  # cases with an answer that no longer has its work
    slowdowns: list[Slowdown] = field(default_factory=list)


def newly_failing(before: Record, now: Record, margin: float) -> list[str]:
    """The checks on which a case has become worse. One that passed cleanly has no margin."""
    worse = worse_checks(before, now, margin if before.sizes else 1)
    return [check for check in worse if check not in now.flukes]


def may_not_warn(before: Record) -> bool:
    """Whether a warning on this case would be news. It is welcome where the solver stopped in silence."""
    is_excused = before.warns or before.unsteady or "honest-stop" in before.failing
    return before.has_answer and not is_excused


def _works(pairs: Mapping[str, tuple[Record, Record]]) -> dict[str, tuple[float, float]]:
    """The work before and now, on the cases whose verdict has not changed."""
    works = {
        name: (before.work, now.work)
        for name, (before, now) in pairs.items()
        if before.work is not None and now.work is not None
        if set(before.failing) == set(now.failing) and not before.unsteady
    }
    is_no_longer_counted = any(work for work, _ in works.values()) and not any(
        now.work for _, now in pairs.values()
    )
    return {} if is_no_longer_counted else works


def compared(old: Records, new: Records, rules: Rules) -> Changes:
    """How the new records differ from the old ones, on the cases that both have."""
    pairs = {name: (old[name], now) for name, now in new.items() if name in old}
    margin, changes = rounding_margin(old.values(), rules.noise), Changes(works=_works(pairs))
    changes.slowdowns = slowdowns(changes.works, rules.traits.__getitem__, rules.max_slowdown)
    all_pass = not any(now.failing for _, now in pairs.values())
    for name, (before, now) in pairs.items():
        if worse := [check for check in newly_failing(before, now, margin) if check in rules.checks]:
            changes.worse[name] = worse
        if before.failing and (known := [check for check in now.failing if check not in worse]):
            changes.known[name] = known
        if now.failing and not (before.failing or worse):
            changes.borderline.append(name)
        if before.failing and not now.failing:
            is_sure = is_mended(before, now, margin) and (all_pass or not before.unsteady)
            (changes.mended if is_sure else changes.dormant).append(name)
        if now.warns and may_not_warn(before) and "warns" not in now.flukes:
            changes.new_warnings.append(name)
        if now.has_answer and before.work is not None and now.work is None and not now.warns:
            changes.lost_work.append(name)
    return changes
