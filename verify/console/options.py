"""The options that commands share, and what a command returns."""

import argparse
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from verify.claims.results import DEFAULT_EXAMPLES, DEFAULT_FOLDER

INTERRUPTED = 130
EPILOG = (
    "The exit status is 0 if nothing was refuted, 1 if something was, 2 for wrong usage or bad input,"
    " and 3 if the result is inconclusive."
)
PENALTY_HELP = (
    "separable gives the cases a weight for each coordinate, and bounds (default: l1, as in the paper, or a"
    " conjecture's own)"
)


class Outcome(NamedTuple):
    """`page` is what the command's web page shows, if it has one."""

    text: str
    document: dict[str, Any]
    status: int
    page: Any = None


def count(text: str) -> int:
    """A positive whole number, also as 1e6."""
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not (number >= 1 and float(number).is_integer()):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(number)


SHARED: dict[str, dict[str, Any]] = {
    "claims": {
        "nargs": "*",
        "metavar": "CLAIM",
        "help": "a claim's id (see `ccd-verify list`), a label or section of the paper, or your own FILE.py"
        " or FILE.py:NAME (default: all of the paper's claims that apply)",
    },
    "--drop": {
        "action": "extend",
        "type": lambda names: names.split(","),
        "default": [],
        "metavar": "NAME",
        "help": "do without this assumption: convexity, lipschitz, isotonicity, start or strictness"
        " (may be repeated)",
    },
    "--examples": {
        "type": count,
        "default": DEFAULT_EXAMPLES,
        "metavar": "N",
        "help": "try at least this many cases (default: %(default)s)",
    },
    "--seed": {"type": int, "metavar": "N", "help": "fix the random cases, to repeat a run"},
    "--save": {
        "type": Path,
        "default": DEFAULT_FOLDER,
        "metavar": "DIR",
        "help": "save counterexamples in this folder (default: %(default)s)",
    },
    "--workers": {
        "type": count,
        "metavar": "N",
        "help": "use this many processes (default: one for each core)",
    },
    "--html": {"type": Path, "metavar": "FILE", "help": "also write the results as a web page"},
    "--json": {"action": "store_true", "help": "print the results as one JSON document"},
}


def command(commands: Any, name: str, run: Callable[[Namespace], Outcome], shared: str) -> Any:
    """Add a command, described by `run`'s docstring. Returns the function that adds its own options."""
    sub = commands.add_parser(
        name, help=run.__doc__, description=run.__doc__, epilog=EPILOG, allow_abbrev=False
    )
    sub.set_defaults(run=run)
    for option in shared.split():
        sub.add_argument(option, **SHARED[option])
    return sub.add_argument
