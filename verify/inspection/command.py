"""The command `inspect`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.claims.results import Status
from verify.console.options import Outcome, command, count
from verify.inspection import DEFAULT_ACCURACY, inspect
from verify.inspection.reading import read_problem, read_vector
from verify.inspection.reading.layout import TableOptions
from verify.inspection.wording import inspection_document, inspection_text
from verify.maths.errors import InputError


def _arguments(args: Namespace) -> dict[str, Any]:
    if args.b and args.y:
        raise InputError("give --b to make the matrix A, or --y to make it X, but not both")
    if args.target is not None and (args.b or args.y):
        raise InputError("--target takes the response from the table, so --b and --y do not apply")
    files = {"b": args.b, "y": args.y, "x0": args.start}
    given = {name: read_vector(path, name, args.decimal) for name, path in files.items() if path}
    options = TableOptions(args.target, args.ignore, args.header, args.decimal, args.encoding)
    arrays = read_problem(args.file, options, has_vector=bool(args.b or args.y))
    if args.y and "A" in arrays and "b" not in arrays:
        arrays["matrix"] = arrays.pop("A")
    if "matrix" in arrays:
        if not (args.b or args.y):
            raise InputError(f"{args.file} holds a matrix alone; add --b FILE or --y FILE, to make it A or X")
        arrays["X" if args.y else "A"] = arrays.pop("matrix")
    if "X" not in arrays:
        arrays.pop("names", None)
    return arrays | given | {name: vars(args)[name] for name in ("lam", "L") if vars(args)[name] is not None}


def _inspect(args: Namespace) -> Outcome:
    """do the theorems cover my quadratic or Lasso?"""
    arguments = _arguments(args)
    notes = arguments.pop("notes", [])
    found = inspect(**arguments, centre=args.centre, sweeps=args.sweeps, accuracy=args.accuracy)
    found = replace(found, notes=(*notes, *found.notes))
    contradicted = any(result.status is Status.REFUTED for result in found.results)
    return Outcome(
        inspection_text(found), inspection_document(found), int(contradicted), (found, args.file.name)
    )


def add_commands(commands: Any) -> None:
    add = command(commands, "inspect", _inspect, "--html --json")
    add("file", type=Path, metavar="FILE", help="a table, Matrix Market, LIBSVM, .npz, .npy or .mat")
    add(
        "--target", metavar="COLUMN", help="a table's response: its name, or with no header its number from 1"
    )
    add(
        "--ignore",
        action="extend",
        type=lambda names: names.split(","),
        default=[],
        metavar="NAME,...",
        help="columns to leave out",
    )
    add("--header", action="store_true", help="the first row is a header, although it holds numbers")
    add("--y", type=Path, metavar="FILE", help="y; the matrix is then X")
    add("--b", type=Path, metavar="FILE", help="b; the matrix is then A")
    add("--lam", type=float, metavar="X", help="λ (default: the file's lam, or 0)")
    add("--L", type=float, metavar="X", help="default: the least that can be shown to be valid")
    add("--start", "--x0", type=Path, metavar="FILE", help="your own start (default: one is constructed)")
    add("--centre", "--center", action="store_true", help="centre X and y, as fitting an intercept does")
    add("--sweeps", type=count, metavar="K", help="default: 50, or as few as 5 on a large problem")
    add("--accuracy", type=float, default=DEFAULT_ACCURACY, metavar="X", help="for F − F*")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where a file leaves it open")
    add("--encoding", metavar="NAME", help="of a table that is not in UTF or Windows-1252")
