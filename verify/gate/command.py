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
from verify.gate.running import run_gate
from verify.gate.settings import COMMAND_LINE_TIMEOUT, OPTIONS, PROMISES, Gate
from verify.gate.summary import advice, gate_text, reports
from verify.maths.errors import InputError


def _gate(args: Namespace) -> Outcome:
    """test your solver, and fail if it is wrong or has become worse than its baseline"""
    if (args.target is None) == (args.process is None):
        raise InputError("name either a solver or a --command (see ccd-verify gate --help)")
    gate = Gate(**{field.name: vars(args)[field.name] for field in fields(Gate) if field.name in args})
    if gate.target is not None:
        solver, imports = load(gate.target), import_code(gate.target)
    else:
        solver, imports = CommandAdapter(args.process), ""
    with progress_bar("gate") as progress:
        outcomes = run_gate(solver, gate, progress)
    results, next_step = [checked.result for checked in outcomes], advice(outcomes, gate)
    outcome = outcome_of(results, skipped=list(gate.skip), advice=next_step or None)
    return outcome._replace(
        text=gate_text(outcomes, imports, gate),
        status=0 if gate.update_baseline else outcome.status,
        page=(results, reports(outcomes, imports), gate.target or gate.process, next_step),
    )


def add_commands(commands: Any) -> None:
    add = command(commands, "gate", _gate, "--html --json")
    names = {"action": "extend", "type": lambda names: names.split(","), "default": [], "metavar": "NAME,..."}
    add(
        "target",
        nargs="?",
        metavar="SOLVER",
        help="FILE.py:NAME or package.module:NAME of a function fit(task), a function"
        " solve(problem, x0, sweeps), or a scikit-learn estimator",
    )
    add(
        "--command",
        dest="process",
        metavar="COMMAND",
        help="instead of SOLVER, a program that reads one task a line as JSON, and answers in JSON",
    )
    add(
        "--supports",
        **names,
        help=f"the options that the solver has ({', '.join(OPTIONS)}), and the further promises to hold it to"
        f" ({', '.join(PROMISES)})",
    )
    add("--skip", **names, help=f"kinds of case that the solver is not meant for: {', '.join(SKIPPABLE)}")
    add(
        "--baseline",
        type=Path,
        metavar="FILE",
        help="fail only if the solver does worse than this file records",
    )
    add("--update-baseline", action="store_true", help="write how the solver does now to the --baseline file")
    add(
        "--max-slowdown",
        type=float,
        default=Gate.max_slowdown,
        metavar="FACTOR",
        help="how far the solver's work may grow against the baseline (default %(default)s)",
    )
    add(
        "--timeout",
        type=float,
        default=COMMAND_LINE_TIMEOUT,
        metavar="SECONDS",
        help="the longest that one call may take (default %(default)g)",
    )
    add(
        "--method",
        choices=list(REFERENCE_METHODS),
        help="for solve(problem, x0, sweeps): also require the same iterates as this method",
    )
    add(
        "--problems",
        choices=KINDS,
        default=Gate.problems,
        help="for solve(problem, x0, sweeps): the problems that it solves (default %(default)s)",
    )
    add(
        "--tolerance",
        type=float,
        metavar="T",
        help="the error allowed, relative to the problem's size (default 1e-4 for answers, 1e-9 for sweeps)",
    )
    add(
        "--examples",
        type=count,
        metavar="N",
        help="how many cases (default about 300, more with each option)",
    )
    add("--seed", type=int, default=Gate.seed, metavar="N", help="chooses the cases (default %(default)s)")
    add(
        "--save",
        type=Path,
        metavar="DIR",
        help="keep failing cases in this folder, and try them first next time",
    )
