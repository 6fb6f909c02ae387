"""Calling someone else's code, and noting what it did."""

import re
import traceback
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from verify.maths.arithmetic import Array, show
from verify.maths.errors import InputError

# These come and go with the versions of libraries, and say nothing about a fit.
_HOUSEKEEPING = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ImportWarning, ResourceWarning)
_FROM_NUMPY = re.compile("(divide by zero|invalid value|overflow|underflow) encountered in")
SOME_INPUT = "input"  # what a command has changed, since it does not say which part
_CRASHES_ALLOWED, _HANGS_ALLOWED = 40, 4  # while one example is shrunk


class Reply(NamedTuple):
    """What one call did. `fatal` is "crash" or "timeout" if its process did not survive.

    `changed` names the part of the input that was changed, unless it is a command that `hides_changes`.
    """

    answer: Array | None = None
    raised: str | None = None
    invalid: str | None = None
    changed: str | None = None
    warned: str | None = None
    fatal: str | None = None
    work: float | None = None
    hides_changes: bool = False

    @property
    def gives_up(self) -> bool:
        """Whether it warned, and of more than NumPy does about an overflow or a division by zero."""
        return bool(self.warned) and not _FROM_NUMPY.search(str(self.warned))

    @property
    def mishap(self) -> str:
        """Why there is no answer, in a word or two that do not depend on the machine."""
        if self.invalid:
            return "not finite" if "nan" in self.invalid or "inf" in self.invalid else "malformed"
        kind, colon, _ = str(self.raised).partition(":")
        return self.fatal or (kind if colon and kind.isidentifier() else "error")


Call = Callable[..., Reply]


def watched(call: Callable[[], Any], read: Callable[[Any], Reply]) -> Reply:
    """Make the call, and catch its exceptions and warnings. `read` interprets what it returned."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            returned = call()
    except ModuleNotFoundError as error:
        raise InputError(f"the solver needs a library that is not installed: {error}") from None
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return Reply(
            raised=f"{type(error).__name__}: {error} (in {frame.name}, {frame.filename}:{frame.lineno})"
        )
    texts = [
        f"{warning.category.__name__}: {warning.message}"
        for warning in caught
        if not issubclass(warning.category, (*_HOUSEKEEPING, np.exceptions.VisibleDeprecationWarning))
    ]
    texts.sort(key=lambda text: ("converge" not in text.lower(), bool(_FROM_NUMPY.search(text))))
    return read(returned)._replace(warned=next(iter(texts), None))


def finite_array(returned: Any, shape: tuple[int, ...]) -> Array | str:
    """What was returned as an array of that shape, or else a description of what it is."""
    try:
        answer = np.asarray(returned)
    except (ValueError, TypeError):
        answer = np.asarray(None)
    if answer.dtype.kind not in "fiu":
        return "None" if returned is None else f"a {type(returned).__name__} that is no array of real numbers"
    if answer.shape != shape:
        return f"shape {answer.shape}"
    return answer.astype(float) if np.isfinite(answer).all() else show(answer)


class Allowance:
    """The calls that shrinking may make. A crash or a timeout is slow, so it counts for more."""

    def __init__(self, call: Call, tries: int) -> None:
        self._call, self.left = call, float(tries)
        self._costs = {None: 1, "crash": tries / _CRASHES_ALLOWED, "timeout": tries / _HANGS_ALLOWED}

    def __call__(self, *arguments: Any) -> Reply:
        reply = self._call(*arguments)
        self.left -= self._costs[reply.fatal]
        return reply
