"""The command `gate`."""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from verify.checking.command import outcome_of
from verify.claims.run import REFERENCE_METHODS
from verify.console.loading import import_code, load
from verify.console.options import Outcome, command, count
from verify.console.text import progress_bar
from verify.gate.answers.process import CommandAdapter
from verify.gate.kinds import KINDS, SKIPPABLE
from verify.gate.running import gate_text, reports, run_gate
from verify.gate.settings import OPTIONS, Gate
from verify.maths.errors import InputError

_DEFAULT_TIMEOUT = 120.0


def _gate(args: Namespace) -> Outcome:
    """hold your solver to the paper's guarantees"""
    if (args.solver is None) == (args.process is None):
        raise InputError("name either a solver or a --command (see ccd-verify gate --help)")
    gate = Gate(**{field.name: vars(args)[field.name] for field in fields(Gate)})
    solver, imports = (
        (load(args.solver), import_code(args.solver)) if args.solver else (CommandAdapter(args.process), "")
    )
    with progress_bar("gate") as progress:
        outcomes = run_gate(solver, gate, progress)
    results = [checked.result for checked in outcomes]
    page = results, reports(outcomes, imports), args.solver or args.process
    return outcome_of(results, skipped=list(gate.skip))._replace(text=gate_text(outcomes, imports), page=page)


def add_commands(commands: Any) -> None:
    add = command(commands, "gate", _gate, "--html --json")
    names = {"action": "extend", "type": lambda names: names.split(","), "default": [], "metavar": "NAME,..."}
    add(
        "solver",
        nargs="?",
        metavar="FILE.py:FUNCTION",
        help="fit(task) or solve(problem, x0, sweeps); or package.module:Estimator",
    )
    add("--command", dest="process", metavar="COMMAND", help="instead, a process that answers tasks in JSON")
    add("--supports", **names, help=f"the options that fit(task) has: {', '.join(OPTIONS)}")
    add("--skip", **names, help=f"kinds of case that the solver declines: {', '.join(SKIPPABLE)}")
    add(
        "--timeout",
        type=float,
        default=_DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="for one call (default 120)",
    )
    add("--method", choices=list(REFERENCE_METHODS), help="also require this method's iterates")
    add("--problems", choices=KINDS, default=Gate.problems, help="default: %(default)s")
    add("--tolerance", type=float, metavar="T", help="relative (default: 1e-4 for answers, 1e-9 for sweeps)")
    add("--examples", type=count, metavar="N", help="cases (default: 300 or so, more with each option)")
    add("--seed", type=int, default=Gate.seed, metavar="N", help="default: %(default)s")
    add("--save", type=Path, metavar="DIR", help="keep failing cases here, and try them first")
