"""Running a Python solver in a child process, where it may crash or hang without harm.

The child is a new interpreter, and the solver is sent to it. A fork of this process would start sooner, but
can hang if this process has used threads, as OpenMP does. So only a solver that cannot be sent is forked.
"""

import importlib.util
import os
import pickle
import queue
import sys
import threading
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from importlib.machinery import ModuleSpec
from typing import IO, Any

import cloudpickle

from verify import names
from verify.console.loading import load
from verify.gate.calling import Call, Reply
from verify.gate.child import Child, end_group
from verify.gate.settings import Gate
from verify.maths.errors import InputError
from verify.names import give_way, own_names

Caller = Callable[[Any], Call]  # from a solver to the function that calls it
_LONGEST_START = 600  # seconds for a child to import the solver
_LOADING = threading.Event()  # set in a child, while it imports the solver
# multiprocessing would run the user's script again in the child, and let the user's files hide modules that
# the child needs. With -P and these lines, our code is loaded before the user's folders are on the path.
_BOOTSTRAP = """
import runpy, sys
sys.path += sys.argv[2:]
with runpy.run_path(sys.argv[1])["own_names"]():
    from verify.gate.isolation import serve_in_new_interpreter
serve_in_new_interpreter()
"""


def _line(message: Any) -> bytes:
    with own_names():  # pickle finds our classes by name
        return b"{" + b64encode(pickle.dumps(message))


def _message(line: bytes) -> Any:
    with own_names():
        return pickle.loads(b64decode(line.strip()[1:]))


def _serve(make_call: Callable[..., Call], incoming: IO[bytes], outgoing: IO[bytes]) -> None:
    """The whole life of a child. Its first request has the arguments of `make_call`."""
    requests = queue.SimpleQueue[bytes]()

    def listen() -> None:
        for line in incoming:
            requests.put(line)
        end_group(os.getpid())  # the parent has gone

    def reply_with(reply: Reply | InputError) -> None:
        sys.stdout.flush()
        outgoing.write(b"\n" + _line(reply) + b"\n")
        outgoing.flush()

    threading.Thread(target=listen, daemon=True).start()
    try:
        call = make_call(*_message(requests.get()))
    except (Exception, SystemExit) as error:
        return reply_with(Reply(raised=f"{type(error).__name__}: {error}"))
    reply_with(Reply())
    while True:
        try:
            reply_with(call(*_message(requests.get())))
        except InputError as error:
            reply_with(error)


class _ParentsModules:
    """Finds the modules that the parent loaded from a file and not by name, as pytest may load a test."""

    def __init__(self, files: dict[str, str | None]) -> None:
        self._files = files

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if name not in self._files:
            return None
        if file := self._files[name]:
            return importlib.util.spec_from_file_location(name, file)
        return ModuleSpec(name, None, is_package=True)


def _loaded(
    caller: Caller, path: list[str], argv: list[str], files: dict[str, str | None], solver: str | bytes
) -> Call:
    """`solver` is its FILE.py:NAME, or else its pickle."""
    sys.path[:], sys.argv[:] = path, argv
    give_way()
    _LOADING.set()
    if isinstance(solver, bytes):
        sys.meta_path.append(_ParentsModules(files))
    loaded = pickle.loads(solver) if isinstance(solver, bytes) else load(solver)
    _LOADING.clear()
    # A script's functions arrive without a module. The solver's own workers will look for them in this one.
    if (scope := getattr(getattr(loaded, "func", loaded), "__globals__", {})).get("__name__") == "__main__":
        vars(sys.modules["__main__"]).update(scope)
    return caller(loaded)


def serve_in_new_interpreter() -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the solver reads or prints must not reach the link to the parent
    _serve(_loaded, incoming, outgoing)


class _Isolated:
    """Makes the calls in one child process, which is replaced when it dies."""

    def __init__(self, caller: Caller, solver: Any, gate: Gate, notes: list[str]) -> None:
        self._caller, self._solver, self._gate, self._notes = caller, solver, gate, notes
        self._child: Child | None = None
        self._must_fork = False

    def _ask(self, message: Any, timeout: float | None) -> Reply:
        assert self._child is not None
        self._child.send(_line(message))
        answer = self._child.answer(timeout)
        reply: Reply | InputError = answer if isinstance(answer, Reply) else _message(answer)
        if isinstance(reply, InputError):
            raise reply
        if reply.fatal:
            self.close()
        return reply

    def _start_interpreter(self) -> str | None:
        """None if the solver is now loaded in a new interpreter, and otherwise why it is not."""
        try:
            solver = self._gate.target or cloudpickle.dumps(self._solver)  # pickle itself takes no closure
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        files = {
            name: getattr(module.__spec__, "origin", None)
            for name, module in sys.modules.copy().items()
            if type(module) is type(sys) and getattr(module, "__spec__", None)
        }
        self._child = Child.running(
            [sys.executable, "-P", "-c", _BOOTSTRAP, names.__file__, *map(str, sys.path)]
        )
        # The solver's timeout does not run while the child starts.
        return self._ask((self._caller, sys.path, sys.argv, files, solver), _LONGEST_START).raised

    def _start(self) -> None:
        if not self._must_fork and (obstacle := self._start_interpreter()):
            self.close()
            cannot = f"the solver could not be sent to a new interpreter ({obstacle})"
            remedy = "define it at the top level of a module that can be imported"
            if not hasattr(os, "fork"):
                raise InputError(f"{cannot}, which a timeout needs; {remedy}")
            self._notes.append(
                f"{cannot}, so its process was forked. That can hang if threads were used; {remedy}"
            )
            self._must_fork = True
        if self._must_fork:
            self._child = Child.forked(partial(_serve, lambda: self._caller(self._solver)))
            self._ask((), _LONGEST_START)
        elif not self._gate.on_command_line:
            self._notes.append(
                "the solver ran in a new interpreter, which imported its modules afresh and so did not see"
                " anything that was patched or set in them"
            )

    def __call__(self, *arguments: Any) -> Reply:
        if self._child is None:
            self._start()
        return self._ask(arguments, self._gate.timeout)

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def calls(caller: Caller, solver: Any, gate: Gate, notes: list[str]) -> AbstractContextManager[Call]:
    """Calls of the solver: in this process, or with a timeout in a child. It may add to `notes`."""
    if _LOADING.is_set():  # each child would start another, without end
        raise InputError("importing the solver's module runs the gate")
    if gate.timeout is None:
        return nullcontext(caller(solver))
    return closing(_Isolated(caller, solver, gate, notes))
