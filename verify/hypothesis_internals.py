"""All that we use of Hypothesis beyond its documented interface.

tests/checking/test_hypothesis_internals.py fails, and says which name, if a new version changes one.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar
from zlib import crc32

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.control import current_build_context
from hypothesis.errors import UnsatisfiedAssumption
from hypothesis.strategies import SearchStrategy

__all__ = [
    "Choice",
    "Example",
    "Part",
    "UnsatisfiedAssumption",
    "Watched",
    "forced_seed",
    "set_hypothesis_home_dir",
]

T = TypeVar("T")
# Draws one of some values from Hypothesis, and shrinks to the first, as `st.sampled_from` would.
Choice = Callable[[Sequence[Any]], Any]


class Part(SearchStrategy[T]):
    """A strategy for one part of an example. Hypothesis can delete it to shrink, but never copies it.

    Hypothesis follows each new example with up to five near copies, in which one part has overwritten another
    that has the same label. A part's label comes from its name, so parts with different names are left alone.
    """

    def __init__(self, name: str, make: Callable[[Choice], T]) -> None:
        super().__init__()
        self.name, self.make = name, make

    def calc_label(self) -> int:
        return crc32(self.name.encode())

    def do_draw(self, data: Any) -> T:
        return self.make(data.choice)


class Watched(SearchStrategy[T]):
    """Gives what `strategy` gives. It reports each value that a test draws from it directly."""

    def __init__(self, strategy: SearchStrategy[T], report: Callable[[T], None], name: str) -> None:
        super().__init__()
        self.strategy, self.report, self.name = strategy, report, name

    def __repr__(self) -> str:
        return self.name

    def do_draw(self, data: Any) -> T:
        value: T = data.draw(self.strategy)
        if data.depth == 1:  # `filter`, `map`, `composite` and the like each add to the depth
            self.report(value)
        return value


class Example:
    """The example that Hypothesis is running now. Later it can tell how that ended."""

    def __init__(self) -> None:
        self._data = current_build_context().data

    @property
    def is_current(self) -> bool:
        return self._data is current_build_context().data

    @property
    def has_failed(self) -> bool:
        return self._data.status.name == "INTERESTING"

    @property
    def was_cut_short(self) -> bool:
        """Whether Hypothesis itself gave up on it, before everything was drawn."""
        return self._data.status.name == "OVERRUN"


def forced_seed() -> int | str | None:
    """The seed that pytest's `--hypothesis-seed` gave, if any."""
    return hypothesis.core.global_force_seed
