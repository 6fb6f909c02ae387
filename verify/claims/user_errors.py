"""Faults in a user's own code. Each becomes an error that shows their line and the case, never a verdict."""

import inspect
import random
import re
import sysconfig
import traceback
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from textwrap import shorten
from typing import Any

import numpy as np
from hypothesis.errors import HypothesisDeprecationWarning

from verify.claims.comparison import Comparison
from verify.hypothesis_internals import UnsatisfiedAssumption
from verify.maths.errors import Discarded, FloatInExactRun, InputError, NoCoordinateMinimum, NotRational
from verify.maths.ownership import is_our_file
from verify.maths.problem import Case

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_MOST_COMPARISONS = 50_000
# Calls that work in floats only, and the names of ours that replace them.
_ROUNDING_CALL = re.compile(r"\b(?:np|numpy|math|gmpy2|linalg|la)\.(sqrt|exp|log|norm|solve)\b")
_MAKES_A_FLOAT = re.compile(
    rf"{_ROUNDING_CALL.pattern}|\d\.\d|\bnp\.(?:eye|identity|ones|zeros)\((?!.*dtype)"
)


def _users_lines(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not is_our_file(frame.filename)]
    theirs = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)] or frames[1:]
    return "".join(traceback.format_list(theirs[-3:]))


def _suspect_lines(*functions: Any) -> str:
    """The user's lines that make floats. A float shows only later, so no traceback leads to them."""
    functions = tuple(filter(None, functions))
    # A float may also come from a helper or a constant, anywhere in the function's module.
    places = [(code, _MAKES_A_FLOAT) for code in functions]
    places += [(inspect.getmodule(code), _ROUNDING_CALL) for code in functions]
    for code, pattern in places:
        with suppress(OSError, TypeError):
            lines, first = inspect.getsourcelines(code)
            frames = [
                (inspect.getfile(code), number, code.__name__, line.strip())
                for number, line in enumerate(lines, start=max(first, 1))
                if pattern.search(line.partition("#")[0]) and '"""' not in line
            ]
            if frames:
                return "".join(traceback.format_list(frames[:3]))
    return ""


def _advice(error: Exception, lines: str) -> str:
    if isinstance(error, TypeError) and re.search(r"\beig|\bsvd", lines):
        return "\nEigenvalues are seldom rational. Use the bounds problem.mu and problem.L"
    if isinstance(error, TypeError | FloatInExactRun) and (call := _ROUNDING_CALL.search(lines)):
        return f"\n{call[0]} cannot be run exactly. Use {call[1]} instead: from ccd_verify import {call[1]}"
    if "read-only" in str(error):
        return "\nOther claims read the same arrays of the run. Change a copy: array.copy()"
    if isinstance(error, IndexError):
        return "\nIf the claim needs a number of sweeps or coordinates, give @claim sweeps= or min_dim="
    return ""


def error_on_case(message: str, case: Case | None, lines: str = "") -> InputError:
    return InputError(f"{message}\n{lines}" + (f"  on {shorten(repr(case), 2000)}" if case else ""))


@contextmanager
def showing_the_users_line(case: Case | None, statement: object = None) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=HypothesisDeprecationWarning):
            yield  # `assume` warns when a search calls it outside a Hypothesis test
    except UnsatisfiedAssumption:
        if case is None:  # in a strategy, where Hypothesis deals with it
            raise
        raise Discarded from None
    except (NoCoordinateMinimum, NotRational):
        raise
    except Exception as error:
        message = (
            str(error)
            if isinstance(error, InputError)
            else f"your code raised {type(error).__name__}: {error}"
        )
        lines = _users_lines(error)
        if isinstance(error, FloatInExactRun):
            lines = _suspect_lines(error.code, statement) or lines
        raise error_on_case(message + _advice(error, lines), case, lines) from None


@contextmanager
def keeping_unchanged(case: Case) -> Iterator[None]:
    """A change to the case in place is undone, and is an error."""
    f = case.problem.f
    arrays = {"run.x0": case.x0, "run.minimiser": case.minimiser, "problem.A": f.A, "problem.b": f.b}
    before = {name: (array, array.copy()) for name, array in arrays.items() if isinstance(array, np.ndarray)}
    yield
    for name, (array, original) in before.items():
        # Bytes are quick to compare, and in an array of objects they tell whether any entry was replaced.
        if array.tobytes() != original.tobytes() and (array != original).any():
            array[...] = original
            raise InputError(f"your code changed {name} in place. Change a copy instead: {name}.copy()")


def flattened(stated: object, claim: str) -> list[Comparison]:
    """The comparisons in a statement, or in tuples, lists and generators of statements."""
    if isinstance(stated, Comparison):
        return [stated]
    if not isinstance(stated, Iterable) or isinstance(stated, str | np.ndarray):
        raise InputError(
            f"claim {claim} must return or yield comparisons such as at_most(left, right),"
            f" not {type(stated).__name__}"
        )
    comparisons = []
    for count, item in enumerate(_with_returned(stated)):
        if count > _MOST_COMPARISONS:
            raise InputError(f"claim {claim} yields comparisons without end; stop at run.case.sweeps")
        comparisons += flattened(item, claim)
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


def not_repeatable(culprit: str, case: Case) -> InputError:
    return error_on_case(
        f"{culprit} gave two answers to one call, so no verdict could be trusted. For random numbers,"
        " give the method a parameter `rng`; to remember between sweeps, give it `k` or `state`",
        case,
    )
