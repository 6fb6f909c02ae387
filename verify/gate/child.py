"""The one way in which a solver's process is started, timed and ended.

The process reads a request on each line of its input, and answers on a line that starts with "{". It leads a
process group of its own, so that whatever it has started ends with it.
"""

import math
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any, Self

from verify.gate.calling import Reply

_GLANCE = 0.1  # seconds between looks at whether the process is still there
_LAST_MOMENTS = 5  # seconds for a process that has closed its output to end


class _Fork:
    """A copy of this process, with as much of `Popen`'s interface as `Child` needs."""

    def __init__(self, serve: Callable[[IO[bytes], IO[bytes]], None]) -> None:
        (their_input, our_output), (our_input, their_output) = os.pipe(), os.pipe()
        sys.stdout.flush()  # or the copy would write the same text again
        self.pid, self._status = os.fork(), list[int]()
        for unused in (their_input, their_output) if self.pid else (our_input, our_output):
            os.close(unused)
        if not self.pid:
            try:
                os.setsid()
                serve(os.fdopen(their_input, "rb"), os.fdopen(their_output, "wb"))
            finally:
                os._exit(1)
        self.stdin, self.stdout = os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb")

    def poll(self, options: int = getattr(os, "WNOHANG", 0)) -> int | None:
        if not self._status and (ended := os.waitpid(self.pid, options))[0]:
            self._status.append(os.waitstatus_to_exitcode(ended[1]))
        return self._status[0] if self._status else None

    def wait(self) -> None:
        self.poll(0)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def end_group(leader: int) -> None:
    """End a process that `Child` started, and all that it has started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):  # they have ended already
            os.killpg(leader, signal.SIGKILL)


def _watchdog_for(leader: int) -> "subprocess.Popen[bytes] | None":
    """A process that ends the group once this one has gone. A signal to our own group would miss it."""
    if sys.platform == "win32":
        return None
    words = ["/bin/sh", "-c", f"read line; kill -s KILL -- -{leader}"]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(words, stdin=subprocess.PIPE, start_new_session=True, **quiet)


class Child:
    """A running process. Threads do the reading and the writing, so that it cannot block the gate."""

    def __init__(self, process: Any) -> None:
        self._process = process
        self._watchdog = _watchdog_for(process.pid)
        self._requests, self._answers = queue.SimpleQueue[bytes | None](), queue.SimpleQueue[bytes | None]()
        for work in (self._write, self._read):
            threading.Thread(target=work, daemon=True).start()

    @classmethod
    def running(cls, words: Sequence[str], errors: IO[bytes] | None = None) -> Self:
        """`errors` takes the process's standard error. Raises `OSError` if it cannot be started."""
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
        unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
        return cls(subprocess.Popen(words, env=unbuffered, start_new_session=True, **pipes))

    @classmethod
    def forked(cls, serve: Callable[[IO[bytes], IO[bytes]], None]) -> Self:
        """A copy of this process, which calls `serve` with its input and its output."""
        return cls(_Fork(serve))

    def _write(self) -> None:
        with suppress(OSError), self._process.stdin as stream:  # the process's end is noticed in `answer`
            while (request := self._requests.get()) is not None:
                stream.write(request + b"\n")
                stream.flush()

    def _read(self) -> None:
        with self._process.stdout as stream:
            for line in stream:
                if line.lstrip().startswith(b"{"):  # the rest is the solver's own chatter
                    self._answers.put(line)
        self._answers.put(None)

    def send(self, request: bytes | None) -> None:
        """None ends the process's input."""
        self._requests.put(request)

    @property
    def status(self) -> int | None:
        """The exit status, once the process has ended."""
        status: int | None = self._process.poll()
        return status

    def answer(self, timeout: float | None) -> bytes | Reply:
        """The next answer, or else a reply that tells of a crash or a timeout."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            with suppress(queue.Empty):
                return self._answers.get(timeout=min(_GLANCE, timeout or _GLANCE)) or self._crash()
            if self.status is not None:
                end_group(self._process.pid)  # its children may be holding its output open
                with suppress(queue.Empty):
                    return self._answers.get(timeout=_LAST_MOMENTS) or self._crash()
                return self._crash()
            if time.monotonic() > deadline:
                return Reply(raised=f"no answer within the timeout of {timeout:g} s", fatal="timeout")

    def _crash(self) -> Reply:
        deadline = time.monotonic() + _LAST_MOMENTS
        while (status := self.status) is None and time.monotonic() < deadline:
            time.sleep(_GLANCE / 50)
        cause = signal.Signals(-status).name if status and status < 0 else f"exit status {status}"
        return Reply(raised=f"the solver's process ended, with {cause}", fatal="crash")

    def close(self) -> None:
        end_group(self._process.pid)
        if self._watchdog is not None:
            self._watchdog.kill()
            self._watchdog.communicate()
        self._process.kill()
        self._process.wait()
        self.send(None)
