"""The command `inspect`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from verify.claims.results import Status
from verify.console.options import Outcome, command, count
from verify.inspection import DEFAULT_ACCURACY, inspect
from verify.inspection.reading import read_problem, read_vector
from verify.inspection.wording import inspection_document, inspection_text


def _inspect(args: Namespace) -> Outcome:
    """do the theorems cover my quadratic or Lasso?"""
    given = {"lam": args.lam, "L": args.L}
    given |= {
        name: read_vector(path, name, args.decimal)
        for name, path in (("b", args.b), ("x0", args.start))
        if path
    }
    arrays = read_problem(args.file, args.target, args.decimal, args.encoding)
    arrays |= {name: value for name, value in given.items() if value is not None}
    found = inspect(**arrays, centre=args.centre, sweeps=args.sweeps, accuracy=args.accuracy)
    contradicted = any(result.status is Status.REFUTED for result in found.results)
    return Outcome(
        inspection_text(found), inspection_document(found), int(contradicted), (found, args.file.name)
    )


def add_commands(commands: Any) -> None:
    add = command(commands, "inspect", _inspect, "--html --json")
    add("file", type=Path, metavar="FILE", help=".npz (A and b, or X and y), Matrix Market, or a CSV table")
    add("--target", metavar="COLUMN", help="a table's response")
    add("--b", type=Path, metavar="FILE", help="b, for a Matrix Market A")
    add("--lam", type=float, metavar="X", help="λ (default: the file's lam, or 0)")
    add("--L", type=float, metavar="X", help="default: the least that can be shown to be valid")
    add("--start", "--x0", type=Path, metavar="FILE", help="your own start (default: one is constructed)")
    add("--centre", "--center", action="store_true", help="centre X and y, as fitting an intercept does")
    add("--sweeps", type=count, metavar="K", help="default: 50, or as few as 5 on a large problem")
    add("--accuracy", type=float, default=DEFAULT_ACCURACY, metavar="X", help="for F − F*")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where a file leaves it open")
    add("--encoding", metavar="NAME", help="of a table that is not in UTF or Windows-1252")
