"""Slips in a user's own code. Each becomes an error that shows their line and the case, never a verdict."""

import random
import sysconfig
import traceback
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import shorten

import numpy as np
from hypothesis.errors import HypothesisDeprecationWarning, UnsatisfiedAssumption

from verify.claims.comparison import Comparison
from verify.maths.errors import InputError, NoCoordinateMinimum, SetAside
from verify.maths.problem import Case

_OURS = str(Path(__file__).parents[1])
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_MOST_COMPARISONS = 50_000


def _their_lines(error: BaseException) -> str:
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(_OURS)
    ]
    theirs = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)] or frames[1:]
    return "".join(traceback.format_list(theirs[-3:]))


def on_case(message: str, case: Case | None, lines: str = "") -> InputError:
    return InputError(f"{message}\n{lines}" + (f"  on {shorten(repr(case), 2000)}" if case else ""))


@contextmanager
def showing_their_line(case: Case | None) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=HypothesisDeprecationWarning):
            yield  # `assume` warns when a search calls it outside a Hypothesis test
    except UnsatisfiedAssumption:
        if case is None:  # in a strategy, where Hypothesis deals with it
            raise
        raise SetAside from None
    except NoCoordinateMinimum:
        raise
    except Exception as error:
        message = (
            str(error)
            if isinstance(error, InputError)
            else f"your code raised {type(error).__name__}: {error}"
        )
        raise on_case(message, case, _their_lines(error)) from None


def flattened(stated: object, claim: str) -> list[Comparison]:
    """The comparisons in a statement, or in tuples, lists and generators of statements."""
    comparisons = []

    def collect(part: object) -> None:
        if isinstance(part, Comparison):
            comparisons.append(part)
        elif isinstance(part, Iterable) and not isinstance(part, str | np.ndarray):
            for count, item in enumerate(_with_returned(part)):
                if count > _MOST_COMPARISONS:
                    raise InputError(f"claim {claim} yields comparisons without end; stop at run.case.sweeps")
                collect(item)
        else:
            raise InputError(
                f"claim {claim} must return or yield comparisons such as at_most(left, right),"
                f" not {type(part).__name__}"
            )

    collect(stated)
    return comparisons


def _with_returned(items: Iterable[object]) -> Iterator[object]:
    """Python drops what a generator returns, so `yield A` and then `return B` would lose B."""
    if not isinstance(items, Generator):
        yield from items
    elif (returned := (yield from items)) is not None:
        yield returned


def global_randomness() -> object:
    _, key, position, *_ = np.random.get_state()
    return np.asarray(key).tobytes(), position, random.getstate()


def two_answers(culprit: str, case: Case) -> InputError:
    return on_case(
        f"{culprit} gave two answers to one call, so no verdict could be trusted. For random numbers,"
        " give the method a parameter `rng`; to remember between sweeps, give it `k` or `state`",
        case,
    )
