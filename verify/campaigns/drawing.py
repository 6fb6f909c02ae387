"""Driving Hypothesis: a seeded round of cases, which can be drawn again to shrink a failure."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

import hypothesis
import numpy as np
from hypothesis.strategies import SearchStrategy

from verify.maths.arithmetic import Number
from verify.maths.problem import Case

# Hypothesis follows each case with several close relatives, so many short rounds give more variety.
ROUND = 25
_SHORTEST_ROUND = 6


class _Failed(Exception):
    pass


@dataclass(frozen=True)
class Round:
    strategy: SearchStrategy[Case]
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
        @hypothesis.given(self.strategy)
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


def draw_mixed(
    shares: Mapping[SearchStrategy[Case], int], count: int, rng: random.Random
) -> Iterator[tuple[Case, Round]]:
    """About `count` cases, or one full round of each share, interleaved so that any prefix is a fair mix."""
    size = min(ROUND, max(_SHORTEST_ROUND, -(-count // sum(shares.values())) + 2))
    rounds = [Round(strategy, size, rng.getrandbits(64)) for strategy in Counter(shares).elements()]
    # A round starts with its plainest cases; those are the ones to leave out.
    for layer in zip_longest(*(reversed(drawn.cases()) for drawn in rounds)):
        yield from ((case, drawn) for case, drawn in zip(layer, rounds, strict=True) if case is not None)


def numbers_in(case: Case) -> list[Number]:
    """Every number of a case."""
    numbers: list[Number] = []

    def collect(values: Number) -> Number:
        numbers.extend(np.ravel(values))
        return values

    case.map(collect)
    return numbers


def fingerprint(case: Case) -> int:
    """Equal for equal cases, so that a case drawn twice is counted once."""
    return hash((case.sweeps, case.problem.f.family, *map(str, numbers_in(case))))


def choose_seed(seed: int | None) -> int:
    return random.SystemRandom().randrange(10**6) if seed is None else seed
