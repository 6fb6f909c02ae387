"""Mutate the code that states and judges claims with Cosmic Ray's operators, and list the survivors.

Read each survivor: one that could change a verdict, and not only a message, needs a test. Needs `fork`.
"""

import ast
import importlib
import multiprocessing
import os
import re
import shutil
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

ROOT = Path(__file__).resolve().parent.parent
TESTS = [f"tests/claims/test_{name}.py" for name in ("statements", "judge", "verdicts", "published_methods")]
JUDGING = ("comparison", "definition", "judging", "nontrivial", "results", "run", "user_errors")
# The other operators write what no one would: shifts, powers and remainders, or `is` between numbers.
KEPT = re.compile(
    r"Operator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|Mod_FloorDiv|FloorDiv_Mod|BitAnd_BitOr|BitOr_BitAnd"
    r"|Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Lt_Gt|Gt_Lt|LtE_GtE|GtE_LtE|Eq_NotEq|NotEq_Eq|Eq_LtE|Is_IsNot|IsNot_Is"
    r"|Delete_\w+)$|AddNot|True|AndWith|OrWith|Break|NumberReplacer|ZeroIteration"
)
# Faults that no general operator makes: a side swapped for its twin, or an axis cut short.
SWAPS = [
    (r"yield (?=\w+\()", "_ = "),
    (r"\.any\(", ".all("),
    (r"\.all\(", ".any("),
    (r"\bany\(", "all("),
    (r"\.max\(", ".min("),
    (r"\.values\b(?![\[(])", ".values[-1:]"),
    (r"\.iterates\b(?!\[)", ".iterates[-1:]"),
    ('"="', '"≤"'),
    ('"<"', '"≤"'),
]


def mutants(path):
    source = path.read_text("utf-8")
    annotations = {
        (part.lineno, column)
        for node in ast.walk(ast.parse(source))
        for part in (getattr(node, "annotation", None), getattr(node, "returns", None))
        if part
        for column in range(part.col_offset - 12, part.end_col_offset)
    }
    nodes = list(ast_nodes(get_ast(source)))
    for name in filter(KEPT.search, plugins.operator_names()):
        operator = plugins.get_operator(name)()
        starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        yield from (mutate_code(source, operator, n) for n, at in enumerate(starts) if at not in annotations)
    for old, new in SWAPS:
        yield from (source[: hit.start()] + new + source[hit.end() :] for hit in re.finditer(old, source))


def survives(job):
    """Run the tests on a copy of the code, in a process that has imported none of it."""
    name, mutant = job
    with TemporaryDirectory() as copy:
        for part in ("verify", "strategies", "tests", "examples"):
            shutil.copytree(ROOT / part, Path(copy, part))
        shutil.copy(ROOT / "ccd_verify.py", copy)
        Path(copy, name).write_text(mutant, "utf-8")
        if not (child := os.fork()):
            os.chdir(copy)
            sys.path.insert(0, copy)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            signal.alarm(60)
            tests = sorted(
                TESTS, key=lambda test: ("statements" in test) == (name.stem in JUDGING)
            )  # likeliest first
            os._exit(
                importlib.import_module("pytest").main(["-xq", "--assert=plain", "--noconftest", *tests])
            )
        return os.waitpid(child, 0)[1] == 0


def change(name, mutant):
    lines = zip((ROOT / name).read_text("utf-8").splitlines(), mutant.splitlines(), strict=False)
    return f"{Path(name).name}: {next((new.strip() for old, new in lines if old != new), '')}"


def main():
    for heavy in ("numpy", "scipy.optimize", "scipy.special", "hypothesis", "pytest", "joblib", "tqdm"):
        importlib.import_module(heavy)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    paths = [
        path
        for path in sorted((ROOT / "verify/claims").glob("*.py"))
        if path.stem not in ("__init__", "places")
    ]
    jobs = list(dict.fromkeys((path.relative_to(ROOT), mutant) for path in paths for mutant in mutants(path)))
    assert survives((jobs[0][0], paths[0].read_text("utf-8"))), "the tests must pass on the code as it is"
    jobs = [job for job in jobs if not sys.argv[1:] or any(text in change(*job) for text in sys.argv[1:])]
    with multiprocessing.get_context("fork").Pool() as pool:
        survivors = [
            change(*job) for job, alive in zip(jobs, pool.imap(survives, jobs), strict=True) if alive
        ]
    print(f"{len(jobs)} mutants, {len(survivors)} survivors", *survivors, sep="\n")


if __name__ == "__main__":
    main()
