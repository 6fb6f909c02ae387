"""Calling someone else's code: here, or in a process that may crash or hang without harm."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np

from verify.maths.arithmetic import Array, show
from verify.maths.errors import InputError
from verify.names import own_names


class Reply(NamedTuple):
    """What one call did. `fatal` is "crash" or "timeout" if its process did not survive."""

    answer: Array | None = None
    raised: str | None = None
    invalid: str | None = None
    changed: str | None = None
    warned: str | None = None
    fatal: str | None = None


Call = Callable[..., Reply]


def watched(call: Callable[[], Any], read: Callable[[Any], Array | str]) -> Reply:
    """`read` turns what the solver returned into its answer, or says what it is instead."""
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
    texts = (f"{warning.category.__name__}: {warning.message}" for warning in caught)
    warned = next((text for text in texts if "converge" in text.lower()), None)
    answer = read(returned)
    return Reply(invalid=answer) if isinstance(answer, str) else Reply(answer, warned=warned)


def finite_array(returned: Any, shape: tuple[int, ...]) -> Array | str:
    try:
        answer = np.asarray(returned)
    except (ValueError, TypeError):
        answer = np.asarray(None)
    if answer.dtype.kind not in "fiu":
        return "None" if returned is None else f"a {type(returned).__name__} that is no array of real numbers"
    if answer.shape != shape:
        return f"shape {answer.shape}"
    return answer.astype(float) if np.isfinite(answer).all() else show(answer)


def death(status: int | None) -> str:
    cause = signal.Signals(-status).name if status and status < 0 else f"exit status {status}"
    return f"the solver's process ended, with {cause}"


def overdue(timeout: float | None) -> Reply:
    return Reply(raised=f"no answer within the timeout of {timeout:g} s", fatal="timeout")


def _end_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)


def _serve(call: Call, pipe: Connection, other_end: Connection) -> None:
    other_end.close()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reply: Reply | InputError | None = None
    with suppress(EOFError):
        while True:
            with own_names():  # pickle finds our classes by name
                if reply is not None:
                    pipe.send(reply)
                arguments = pipe.recv()
            try:
                reply = call(*arguments)
            except InputError as error:
                reply = error
            sys.stdout.flush()


class _Apart:
    """Makes the calls in one child process, which is replaced when it dies."""

    def __init__(self, call: Call, timeout: float) -> None:
        self._call, self._timeout = call, timeout
        self._child: Any = None

    def __call__(self, *arguments: Any) -> Reply:
        if self._child is None:
            context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self._pipe, theirs = context.Pipe()
            self._child = context.Process(target=_serve, args=(self._call, theirs, self._pipe))
            self._child.start()
            theirs.close()
        try:
            with own_names():
                self._pipe.send(arguments)
                reply = self._pipe.recv() if self._pipe.poll(self._timeout) else overdue(self._timeout)
        except (EOFError, ConnectionError):
            self._child.join(self._timeout)
            reply = Reply(raised=death(self._child.exitcode), fatal="crash")
        if isinstance(reply, InputError):
            raise reply
        if reply.fatal:
            self.close()
        return reply

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._child.join()
            self._pipe.close()
            self._child = None


def calls(call: Call, timeout: float | None) -> AbstractContextManager[Call]:
    return nullcontext(call) if timeout is None else closing(_Apart(call, timeout))


class Allowance:
    """The calls that shrinking may make. A crash or a timeout is slow, so it counts for more."""

    def __init__(self, call: Call, tries: int) -> None:
        self._call, self.left = call, tries
        self._costs = {None: 1, "crash": tries // 40, "timeout": tries // 4}

    def __call__(self, *arguments: Any) -> Reply:
        reply = self._call(*arguments)
        self.left -= self._costs[reply.fatal]
        return reply
