"""The command line's grammar."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from verify.campaigns.files import DEFAULT_FOLDER
from verify.campaigns.results import DEFAULT_EXAMPLES
from verify.maths.errors import InputError

_EPILOG = "exit status: 0 nothing refuted, 1 refuted, 2 wrong usage or input, 3 inconclusive"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _count(text: str) -> int:
    """A positive whole number, also as 1e6."""
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not (number >= 1 and float(number).is_integer()):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(number)


_SHARED: dict[str, dict[str, Any]] = {
    "claims": {"nargs": "*", "metavar": "CLAIM", "help": "default: all that the command covers"},
    "--drop": {
        "action": "extend",
        "type": lambda names: names.split(","),
        "default": [],
        "metavar": "NAME",
        "help": "convexity, lipschitz, isotonicity, start or strictness; may be repeated",
    },
    "--examples": {
        "type": _count,
        "default": DEFAULT_EXAMPLES,
        "metavar": "N",
        "help": "least cases (default %(default)s)",
    },
    "--seed": {"type": int, "metavar": "N", "help": "the same seed gives the same result"},
    "--save": {
        "type": Path,
        "default": DEFAULT_FOLDER,
        "metavar": "DIR",
        "help": "for counterexamples (default %(default)s)",
    },
    "--workers": {"type": _count, "metavar": "N", "help": "processes (default: one for each core)"},
    "--html": {"type": Path, "metavar": "FILE", "help": "also write the results as a web page"},
    "--json": {"action": "store_true", "help": "print one JSON document"},
}


def parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="ccd-verify", description="Check Saha and Tewari's theorems by machine.", epilog=_EPILOG
    )
    root.add_argument("--version", action="version", version=f"%(prog)s {version('ccd-verify')}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *shared: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary, epilog=_EPILOG, allow_abbrev=False)
        for option in shared:
            sub.add_argument(option, **_SHARED[option])
        return sub.add_argument

    command("list", "list the claims, their place in the paper and their assumptions", "--json")
    command(
        "check",
        "check claims, or your own FILE.py:NAME, on drawn cases",
        "claims",
        "--drop",
        "--examples",
        "--seed",
        "--save",
        "--json",
    )

    add = command("replay", "judge a saved counterexample again, exactly", "--json")
    add("file", type=Path, metavar="FILE")
    add("--claim", metavar="FILE.py:NAME", help="the conjecture, if the file is about one of your own")
    return root
