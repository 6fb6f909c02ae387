"""Machine checks of Saha and Tewari's theorems on cyclic coordinate descent.

The names below are the public interface; see docs/api.md. They load on first use, which keeps the import
light and lets `strategies` build on this package's lower layers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from verify.names import own_names

if TYPE_CHECKING:
    from verify.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        with own_names():
            return getattr(import_module("verify.api"), name)

    __all__ = [  # noqa: F405
        "CLAIMS",
        "EXACT",
        "FLOAT",
        "ISOTONE_RUN",
        "SMOOTH_CONVEX",
        "Case",
        "InputError",
        "Problem",
        "Result",
        "Run",
        "Side",
        "SolverProblem",
        "Task",
        "assert_claim",
        "assert_holds",
        "at_most",
        "cases_for",
        "ccd",
        "ccm",
        "check",
        "check_solver",
        "claim",
        "descends",
        "gd",
        "inspect",
        "is_monotone",
        "is_no_worse",
        "keeps_side",
        "meets_rate",
        "parametrize_with_checks",
        "replay",
        "stays_ahead",
        "trace",
    ]
