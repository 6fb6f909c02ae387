"""The `ccd-verify` command."""

import ctypes
import io
import json
import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from tempfile import TemporaryDirectory
from unittest.mock import patch

from hypothesis.configuration import set_hypothesis_home_dir

from verify.entry import commands
from verify.entry.arguments import parser
from verify.maths.errors import InputError

_WRONG_USAGE, _CRASH, _INTERRUPTED = 2, 70, 130


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep standard output for the result, whatever a user's code prints, from Python or from C."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(original, 1)
        os.close(original)


@contextmanager
def _no_hypothesis_folder() -> Iterator[None]:
    """Keep Hypothesis's caches out of the user's folder. The variable reaches worker processes too."""
    with TemporaryDirectory() as scratch, patch.dict(os.environ, HYPOTHESIS_STORAGE_DIRECTORY=scratch):
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = parser().parse_args(argv)
        with _stdout_to_stderr(), _no_hypothesis_folder():
            outcome: commands.Outcome = getattr(commands, f"run_{args.command}")(args)
    except InputError as error:
        print(f"ccd-verify: error: {error}", file=sys.stderr)
        return _WRONG_USAGE
    except KeyboardInterrupt:
        print("ccd-verify: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception:
        # Python's own status for a crash is 1, which would read as "refuted".
        traceback.print_exc()
        return _CRASH
    with suppress(BrokenPipeError):
        print(
            json.dumps(outcome.document, allow_nan=False) if getattr(args, "json", False) else outcome.text,
            flush=True,
        )
    return outcome.status
