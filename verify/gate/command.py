"""The command `gate`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from verify.checking.command import outcome_of
from verify.claims.run import REFERENCE_METHODS
from verify.console.loading import import_code, load
from verify.console.options import SHARED, Outcome, command
from verify.console.text import progress_bar
from verify.gate import Gate, run_gate
from verify.gate.problems import KINDS
from verify.gate.wording import gate_text


def _gate(args: Namespace) -> Outcome:
    """hold your solver to the paper's guarantees"""
    gate = Gate(args.method, args.problems, args.tolerance, args.examples, args.seed, args.save)
    solver, imports = load(args.solver), import_code(args.solver)
    with progress_bar("gate") as progress:
        outcomes = run_gate(solver, gate, progress)
    outcome = outcome_of([checked.result for checked in outcomes])
    return outcome._replace(text=gate_text(outcomes, imports), page=(outcomes, args.solver, imports))


def add_commands(commands: Any) -> None:
    add = command(commands, "gate", _gate, "--html --json")
    add("solver", metavar="FILE.py:FUNCTION", help="solve(problem, x0, sweeps); or package.module:function")
    add("--method", choices=list(REFERENCE_METHODS), help="also require this method's iterates")
    add("--problems", choices=KINDS, default=Gate.problems, help="default: %(default)s")
    add("--tolerance", type=float, default=Gate.tolerance, metavar="T", help="relative (default %(default)s)")
    add("--examples", **SHARED["--examples"] | {"default": Gate.examples})
    add("--seed", type=int, default=Gate.seed, metavar="N", help="default: %(default)s")
    add("--save", type=Path, metavar="DIR", help="keep failing cases here, and try them first")
