"""How a solver did on one case, and when that is worse than before."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

NEAR_MISS = 0.25  # a passing error is recorded from this share of the tolerance on
_FURTHER = 1.5  # an error that grows by this factor is clearly further off
_HEADROOM = 2  # over errors that lay close to the tolerance, where rounding can decide the verdict
_DECIDED_BY_ROUNDING = ("minimiser", "honest-stop", "repeatable", "exact-zeros")  # on an unsteady case


@dataclass(frozen=True)
class Record:
    """`errors` has, by check, the error as a multiple of the tolerance, or a word such as "ValueError".

    A case is `unsteady` if its verdict changed when it was posed again with other rounding. `flukes` are
    the checks, or "warns", on which it looked worse than its baseline, but not when it was posed again.
    """

    errors: dict[str, float | str] = field(default_factory=dict)
    work: float | None = None
    warns: bool = False
    unsteady: bool = False
    flukes: frozenset[str] = frozenset()

    @property
    def has_answer(self) -> bool:
        return not {"no-exception", "valid-result"} & set(self.failing)

    @property
    def failing(self) -> list[str]:
        return [check for check, error in self.errors.items() if isinstance(error, str) or error > 1]

    @property
    def sizes(self) -> list[float]:
        """The errors that are numbers. A case that passed cleanly has none."""
        return [error for error in self.errors.values() if not isinstance(error, str)]

    def can_worsen(self, check: str) -> bool:
        """Whether any outcome of the check would count as worse than this one."""
        is_at_its_worst = check in self.failing and check in (
            "problem-unchanged",
            "repeatable",
            "exact-zeros",
        )
        return not (is_at_its_worst or (self.unsteady and check in _DECIDED_BY_ROUNDING))

    def told(self, check: str) -> str:
        """The outcome of a check, in words."""
        error = self.errors.get(check, 0.0)
        if isinstance(error, str):
            return f"failed {check}" if error == "fails" else f"failed {check} ({error})"
        if error > 1:
            size = f"{error:,.0f}" if 100 <= error < 1e9 else f"{error:.3g}"
            return f"missed {check} by {size} times the tolerance"
        return " and ".join(map(self.told, self.failing)) or "passed"


def rounded(error: float) -> float:
    """To three digits, but never from a failure to a pass."""
    short = float(f"{error:.3g}") if error < 1e300 else 1e300
    return max(short, 1.01) if error > 1 else short


def rounding_margin(records: Iterable[Record], noise: float) -> float:
    """The error up to which a case that already had a recorded error does not count as worse.

    It is twice the tolerance. Only where rounding can reach further, up to `noise`, do the records raise it.
    """
    errors = (error for record in records for error in record.sizes if error <= noise)
    return max(_HEADROOM, min(noise, _HEADROOM * max(errors, default=0)))


def worse_checks(old: Record, new: Record, least: float) -> list[str]:
    """The checks that fail now and did not before, or that fail in another way or clearly further.

    An error of up to `least` does not count.
    """

    def is_worse(check: str) -> bool:
        before, now = old.errors.get(check, 0.0), new.errors[check]
        if check == "exact-zeros" and "minimiser" in old.failing:
            return False  # zeros are judged only in a right answer, so this is a step forward
        if old.unsteady and check in _DECIDED_BY_ROUNDING:
            return False
        if isinstance(now, str):
            return now not in str(before).split("|")
        return isinstance(before, str) or now > max(least, _FURTHER * before)

    return [check for check in new.failing if is_worse(check)]


def is_mended(old: Record, new: Record, least: float) -> bool:
    """Whether a clear failure is gone."""
    errors = [old.errors[check] for check in old.failing]
    return not new.failing and any(isinstance(error, str) or error > least for error in errors)


def worst_of(records: Sequence[Record], least: float) -> Record:
    """One record for several runs of a case. The work is that of the first, which a later run repeats."""
    errors: dict[str, float | str] = {}
    for check in dict.fromkeys(check for record in records for check in record.errors):
        found = [record.errors[check] for record in records if check in record.errors]
        words = sorted({error for error in found if isinstance(error, str)})
        errors[check] = "|".join(words) or max(found)
    unsteady = any(worse_checks(one, other, least) for one in records for other in records)
    return Record(errors, records[0].work, any(record.warns for record in records), unsteady)


def is_much_the_same(old: Record, new: Record) -> bool:
    """Whether an update may keep the old line, so that the file's diff shows only what matters."""

    def close(before: float | str | None, now: float | str | None) -> bool:
        if isinstance(before, int | float) and isinstance(now, int | float):
            return math.isclose(before, now, rel_tol=0.02)
        return before == now

    return (
        (old.failing, old.warns, old.unsteady) == (new.failing, new.warns, new.unsteady)
        and all(close(old.errors.get(check), new.errors.get(check)) for check in old.errors | new.errors)
        and old.work == new.work
    )
