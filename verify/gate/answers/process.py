"""A solver in another process, which reads a task on each line and answers on one."""

import json
import os
import re
import shlex
import sys
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, closing
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from verify.gate.answers.adapters import FunctionAdapter, read_answer
from verify.gate.answers.tasks import Task, task_document
from verify.gate.calling import SOME_INPUT, Call, Reply
from verify.gate.child import Child
from verify.gate.settings import Gate
from verify.maths.errors import InputError

_NOT_INSTALLED = re.compile("ModuleNotFoundError|No module named|there is no package called")
_LONGEST_START = 20  # seconds


def _split(command: str) -> list[str]:
    """The words of a command. On Windows a backslash is part of a path, and only double quotes count."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.name == "nt" or sys.platform == "win32":
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


class CommandAdapter(FunctionAdapter):
    def __init__(self, command: str | Sequence[str]) -> None:
        try:
            self.words = _split(command) if isinstance(command, str) else [*map(str, command)]
        except ValueError as error:
            raise InputError(f"cannot read the command {command!r}: {error}") from None
        if not self.words:
            raise InputError(
                "the command is empty; give the program that answers the tasks, with its arguments"
            )
        self.__name__ = Path(self.words[-1]).name

    def opened(self, gate: Gate, notes: list[str]) -> AbstractContextManager[Call]:
        return closing(_Server(self.words, gate.timeout))

    def code(self, task: Task, imports: str) -> list[str]:
        return [
            "import json, subprocess, warnings",
            "def fit(task):",
            f"    fields, command = vars(task), {self.words}",
            "    line = json.dumps(fields, default=np.ndarray.tolist) + '\\n'",
            "    done = subprocess.run(command, input=line, text=True, capture_output=True, timeout=60)",
            "    answer = json.loads([line for line in done.stdout.splitlines() if line.startswith('{')][0])",
            "    assert not answer.get('error'), answer['error']",
            "    assert not answer.get('changed'), 'the solver changed its input'",
            "    if answer.get('warning'): warnings.warn(str(answer['warning']))",
            "    return np.ravel(answer['w']), answer.get('c', 0)",
        ]


def _require_installed(message: str) -> None:
    if _NOT_INSTALLED.search(message):
        raise InputError(f"the solver needs a library that is not installed: {message}")


def _reply(task: Task, line: bytes) -> Reply:
    try:
        answer = json.loads(line)
    except ValueError:
        return Reply(invalid=f"a line that is not JSON: {line[:80]!r}", hides_changes=True)
    # R writes a number as a list of one, or a list of one as a number.
    changed = answer.get("changed")
    changed = changed[0] if changed in ([True], [False]) else changed
    if changed not in (True, False, None, [], {}):
        return Reply(invalid=f'"changed" = {changed!r:.40}, which is not true or false', hides_changes=True)
    if answer.get("error"):
        _require_installed(str(answer["error"]))
        reply = Reply(raised=str(answer["error"]))
    else:
        w, c, work = answer.get("w"), answer.get("c") or 0, answer.get("work")
        w = [w] if isinstance(w, int | float) else w
        work = None if work in (None, [], {}) else np.array(work, dtype=object)
        reply = read_answer(task, (w, np.array(c, dtype=object), work))
        reply = reply._replace(warned=str(answer["warning"]) if answer.get("warning") else None)
    return reply._replace(changed=SOME_INPUT if changed else None, hides_changes=changed not in (True, False))


class _Server:
    """One process, kept between tasks and started again if it dies."""

    def __init__(self, words: list[str], timeout: float | None) -> None:
        self._words, self._timeout, self._has_answered = words, timeout, False
        self._child: Child | None = None

    def _started(self, errors: IO[bytes]) -> Child:
        try:
            return Child.running(self._words, errors)
        except OSError as error:
            raise InputError(f"cannot run {self._words[0]}: {error.strerror}") from None

    def __call__(self, task: Task) -> Reply:
        is_starting = self._child is None
        if self._child is None:
            self._errors = TemporaryFile()  # noqa: SIM115
            self._child = self._started(self._errors)
        self._child.send(json.dumps(task_document(task)).encode())
        answer = self._child.answer(self._timeout)
        if is_starting and isinstance(answer, Reply) and answer.fatal == "timeout":
            # The time that the command needs in order to start does not count towards the timeout.
            late = self._child.answer(2 * self._idle_run[1])
            answer = answer if isinstance(late, Reply) and late.fatal == "timeout" else late
        if isinstance(answer, Reply):
            return self._ended(answer, self._child.status)
        self._has_answered = True
        return _reply(task, answer)

    def _ended(self, reply: Reply, status: int | None) -> Reply:
        """The reply that tells of a crash or a timeout, with what may explain it."""
        self._errors.seek(0)
        last_lines = self._errors.read().decode(errors="replace").splitlines()[-3:]
        last_words = " ".join(" ".join(last_lines).split())
        self.close()
        if reply.fatal == "timeout":
            hint = "" if self._has_answered else "; does the command flush its output after each line?"
            return reply._replace(raised=f"{reply.raised}{hint}")
        _require_installed(last_words)
        if not self._has_answered and (status == 0 or not self._idle_run[0]):
            raise InputError(
                f"{shlex.join(self._words)} ended with status {status} and no answer. {last_words}"
            )
        return reply._replace(raised=f"{reply.raised}. {last_words}".strip())

    @cached_property
    def _idle_run(self) -> tuple[bool, float]:
        """Whether the command runs when it is given no task, and how many seconds that takes."""
        began = time.monotonic()
        with TemporaryFile() as errors, closing(self._started(errors)) as child:
            child.send(None)
            answer = child.answer(_LONGEST_START)
            # One that does not stop at the end of its input has by now had time to start.
            has_ended = isinstance(answer, Reply) and answer.fatal == "crash"
            return (not child.status, time.monotonic() - began) if has_ended else (True, 0)

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._errors.close()
            self._child = None
