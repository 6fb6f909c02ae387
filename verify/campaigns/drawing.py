"""Driving Hypothesis: a seeded round of cases, which can be drawn again to shrink a failure."""

import hashlib
import random
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import hypothesis
import numpy as np
from hypothesis.strategies import SearchStrategy

from strategies import cases
from verify.maths.arithmetic import Number
from verify.maths.problem import Case

# Hypothesis follows each case with several close relatives, so many short rounds give more variety.
ROUND = 25
_SHORTEST_ROUND = 6

_cases = cache(cases)


class _Failed(Exception):
    pass


@dataclass(frozen=True)
class Request:
    """The options of `cases`. Unlike a strategy, they compare by value and can be sent to a worker."""

    options: tuple[tuple[str, Any], ...]

    def __call__(self) -> SearchStrategy[Case]:
        return _cases(**dict(self.options))


@dataclass(frozen=True)
class Round:
    strategy: Callable[[], SearchStrategy[Case]]
    size: int
    seed: int

    def _run(self, visit: Callable[[Case], None]) -> None:
        settings = hypothesis.settings(
            max_examples=self.size,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            database=None,
            deadline=None,
            derandomize=False,
            suppress_health_check=[],
            report_multiple_bugs=False,
            print_blob=False,
            verbosity=hypothesis.Verbosity.quiet,
        )

        @hypothesis.seed(self.seed)
        @settings
        @hypothesis.given(self.strategy())
        def visit_case(case: Case) -> None:
            visit(case)

        visit_case()

    @lru_cache(maxsize=256)  # noqa: B019 - drawing costs more than judging, and claims share rounds
    def cases(self) -> tuple[Case, ...]:
        drawn: list[Case] = []
        self._run(drawn.append)
        return tuple(drawn)

    def shrink(self, fails: Callable[[Case], bool]) -> Case | None:
        """Hypothesis's smallest failing case, starting from this round's first."""
        failures: list[Case] = []

        def visit(case: Case) -> None:
            if fails(case):
                failures.append(case)
                raise _Failed

        with suppress(_Failed):
            self._run(visit)
        return failures[-1] if failures else None


def mixed_rounds(shares: Mapping[Request, int], count: int, rng: random.Random) -> list[Round]:
    """Rounds that hold about `count` cases between them, or else one full round for each share."""
    size = min(ROUND, max(_SHORTEST_ROUND, -(-count // sum(shares.values())) + 2))
    return [Round(strategy, size, rng.getrandbits(64)) for strategy in Counter(shares).elements()]


def numbers_in(case: Case) -> list[Number]:
    """Every number of a case."""
    numbers: list[Number] = []

    def collect(values: Number) -> Number:
        numbers.extend(np.ravel(values))
        return values

    case.map(collect)
    return numbers


def fingerprint(case: Case) -> bytes:
    """Equal for equal cases in any process, so that a case drawn twice is counted once."""
    text = " ".join(map(str, (case.sweeps, case.problem.f.family, *numbers_in(case))))
    return hashlib.sha256(text.encode()).digest()


def choose_seed(seed: int | None) -> int:
    return random.SystemRandom().randrange(10**6) if seed is None else seed


def entropy(seed: int) -> tuple[int, int]:
    """The seed in a form for NumPy, which takes no negative numbers."""
    return abs(seed), int(seed < 0)
