"""Claims in a test suite."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from verify.campaigns.check import check
from verify.campaigns.files import DEFAULT_FOLDER, saved
from verify.campaigns.results import Result, Status
from verify.claims.definition import Claim
from verify.output.terminal import results_text


def require_held(result: Result, save: str | Path | None) -> Result:
    __tracebackhide__ = True
    if result.status in (Status.REFUTED, Status.INCONCLUSIVE):
        raise AssertionError(results_text([saved(result, save)]))
    return result


def assert_holds(
    claim: str | Claim,
    *,
    drop: str | Iterable[str] = (),
    save: str | Path | None = DEFAULT_FOLDER,
    **options: Any,
) -> Result:
    """Check one claim, and fail with the counterexample if it is refuted. An inconclusive check fails too.

    The counterexample is saved in the folder `save`. `options` go to `check`.
    """
    __tracebackhide__ = True
    (result,) = check(claim, drop=drop, **options)
    return require_held(result, save)
