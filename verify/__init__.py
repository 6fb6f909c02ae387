"""Machine checks of Saha and Tewari's theorems on cyclic coordinate descent.

The names below are the public interface; see docs/api.md. Each loads on first use, which keeps the import
light and lets `strategies` build on this package's lower layers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from verify.names import own_names

_HOMES = {
    "checking.check": "check",
    "checking.properties": "assert_claim cases_for",
    "checking.testing": "assert_holds",
    "claims": "CLAIMS",
    "claims.comparison": "at_most",
    "claims.definition": "claim",
    "claims.results": "Result",
    "claims.run": "Run",
    "claims.statements": "descends is_monotone is_no_worse keeps_side meets_rate stays_ahead",
    "counterexamples.replay": "replay",
    "gate.answers.tasks": "Task",
    "gate.sweeps.problems": "SolverProblem",
    "gate.testing": "check_solver parametrize_with_checks",
    "inspection": "inspect",
    "maths.arithmetic": "EXACT FLOAT",
    "maths.assumptions": "ISOTONE_RUN SMOOTH_CONVEX",
    "maths.errors": "InputError",
    "maths.operations": "exp log norm solve sqrt",
    "maths.problem": "Case Problem Side",
    "search.soak": "soak",
    "search.stress": "stress",
    "solvers": "ccd ccm gd trace",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from verify.api import *  # noqa: F403
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        import_module("scipy.optimize")  # now, or CCM's first step would miss a test's deadline
        with own_names():
            return getattr(import_module(f"verify.{_HOME_OF[name]}"), name)
