"""What a program can rely on: names, arguments, attributes, flags and JSON fields."""

import inspect
import re
from pathlib import Path

import strategies
import verify

COMMANDS = ("list", "check", "replay", "matrix", "gate", "soak", "stress", "prove", "inspect", "report")
SOLVER = "def solve(problem, x0, sweeps):\n    return x0 + 1"
RUNS = {
    "list": "list",
    "check": "check gd-descent --drop lipschitz --examples 10 --seed 0",
    "gate": "gate mine.py:solve --examples 1",
    "soak": "soak gd-descent --cases 20 --seed 0",
    "stress": "stress gd-rate --dim 1 --restarts 1 --seed 0",
    "prove": "prove shrinkage-isotone",
    "inspect": "inspect table.csv --target y --lam 0.1",
}


def public_names():
    return {name: getattr(module, name) for module in (verify, strategies) for name in module.__all__}


def parameters(function):
    """Each parameter's name, its kind, and its default if that is a plain value."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | None) else "optional"

    return [
        [p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()
    ]


def flags(help_text):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", help_text.partition("options:")[2])))


def fields(document, prefix=""):
    """The path of every field, such as results.counterexample.A."""
    if isinstance(document, list):
        return {path for entry in document for path in fields(entry, prefix)}
    if isinstance(document, dict):
        return {
            path
            for key, value in document.items()
            for path in {prefix + key} | fields(value, f"{prefix}{key}.")
        }
    return set()


def write_inputs():
    Path("mine.py").write_text(SOLVER)
    Path("table.csv").write_text("a,b,c,y\n1,2,1,3\n2,1,1,1\n4,5,2,2\n1,1,3,5\n")
