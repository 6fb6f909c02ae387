"""The command line's grammar."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from strategies import FAMILIES
from verify.campaigns.files import DEFAULT_FOLDER
from verify.campaigns.gate import Gate
from verify.campaigns.gate.problems import KINDS
from verify.campaigns.inspection import DEFAULT_ACCURACY
from verify.campaigns.matrix import DEFAULT_MATRIX_EXAMPLES
from verify.campaigns.prove import DEFAULT_TIMEOUT
from verify.campaigns.results import DEFAULT_EXAMPLES
from verify.campaigns.soak import DEFAULT_DIM, DEFAULT_SWEEPS
from verify.campaigns.stress import KINDS as SPACES
from verify.campaigns.stress import RATES
from verify.claims.run import REFERENCE_METHODS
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
        "--workers",
        "--json",
    )

    add = command("replay", "judge a saved counterexample again, exactly", "--json")
    add("file", type=Path, metavar="FILE")
    add("--claim", metavar="FILE.py:NAME", help="the conjecture, if the file is about one of your own")

    add = command("matrix", "every claim without each of its assumptions", "--seed", "--workers", "--json")
    add("--examples", **_SHARED["--examples"] | {"default": DEFAULT_MATRIX_EXAMPLES})
    add(
        "--corpus",
        type=Path,
        metavar="DIR",
        help="instead, find every counterexample afresh and write them here",
    )

    add = command("gate", "hold your solver to the paper's guarantees", "--html", "--json")
    add("solver", metavar="FILE.py:FUNCTION", help="solve(problem, x0, sweeps); or package.module:function")
    add(
        "--method",
        choices=list(REFERENCE_METHODS),
        help="also require this method's iterates, sweep by sweep",
    )
    add("--problems", choices=KINDS, default=Gate.problems, help="default: %(default)s")
    add("--tolerance", type=float, default=Gate.tolerance, metavar="T", help="relative (default %(default)s)")
    add("--examples", **_SHARED["--examples"] | {"default": Gate.examples})
    add("--seed", type=int, default=Gate.seed, metavar="N", help="default: %(default)s")
    add("--save", type=Path, metavar="DIR", help="keep failing cases here, and try them first")

    add = command(
        "soak",
        "check claims about a run in bulk",
        "claims",
        "--drop",
        "--seed",
        "--save",
        "--workers",
        "--json",
    )
    add("--cases", type=_count, required=True, metavar="N", help="for each claim")
    add(
        "--family", action="append", metavar="NAME", help=f"default: quadratics. Any of {', '.join(FAMILIES)}"
    )
    add(
        "--dim", type=_count, default=DEFAULT_DIM, metavar="D", help="largest dimension (default %(default)s)"
    )
    add("--sweeps", type=_count, default=DEFAULT_SWEEPS, metavar="K", help="default: %(default)s")

    add = command(
        "stress", "search for the worst case of a rate claim", "--drop", "--seed", "--save", "--json"
    )
    add("claim", metavar="CLAIM", help=", ".join(RATES))
    add("--dim", type=_count, metavar="D", help="default: the best of 1, 2, 4 and 8")
    add(
        "--space",
        action="append",
        choices=SPACES,
        help="linear (λ = 0), lasso or huber; default: the first two",
    )
    add("--restarts", type=_count, metavar="N", help="climbs in each space (default: fewer as D grows)")

    add = command("prove", "prove claims for every dimension, with Z3", "claims", "--drop", "--json")
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="for each query (default %(default)s)",
    )
    add("--export", type=Path, metavar="DIR", help="write the obligations here as SMT-LIB")

    add = command("inspect", "do the theorems cover my quadratic or Lasso?", "--html", "--json")
    add("file", type=Path, metavar="FILE", help=".npz (A and b, or X and y), Matrix Market, or a CSV table")
    add("--target", metavar="COLUMN", help="a table's response")
    add("--b", type=Path, metavar="FILE", help="b, for a Matrix Market A")
    add("--lam", type=float, metavar="X", help="λ (default: the file's lam, or 0)")
    add("--L", type=float, metavar="X", help="default: the least that can be shown to be valid")
    add("--start", "--x0", type=Path, metavar="FILE", help="your own start (default: one is constructed)")
    add("--centre", "--center", action="store_true", help="centre X and y, as fitting an intercept does")
    add("--sweeps", type=_count, metavar="K", help="default: 50, or as few as 5 on a large problem")
    add(
        "--accuracy",
        type=float,
        default=DEFAULT_ACCURACY,
        metavar="X",
        help="for F − F* (default %(default)s)",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where a file leaves it open")
    add("--encoding", metavar="NAME", help="of a table that is not in UTF or Windows-1252")

    add = command("report", "write one web page that shows the theorems", "--examples", "--seed")
    add("-o", "--output", type=Path, required=True, metavar="FILE.html", dest="html")
    return root
