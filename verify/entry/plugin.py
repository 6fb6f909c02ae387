"""The `check_claim` fixture, the `--drop` option and the closing table."""

from collections.abc import Callable
from functools import lru_cache

import hypothesis
import pytest

from verify.campaigns.check import check_with
from verify.campaigns.drawing import choose_seed
from verify.campaigns.files import DEFAULT_FOLDER, saved
from verify.campaigns.judging import Judges
from verify.campaigns.results import Result, Status
from verify.claims import CLAIMS
from verify.claims.definition import Claim
from verify.claims.trial import Trial
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError
from verify.output.napkin import napkin
from verify.output.table import results_table, row_of

_PROPERTY = "ccd-verify"
_SESSION_SEED = choose_seed(None)  # one for all tests, so that they share their drawn cases
_JUDGES = Judges(trial=lru_cache(maxsize=500)(Trial))  # and the runs on them


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("ccd-verify").addoption(
        "--drop",
        action="extend",
        type=lambda names: names.split(","),
        default=[],
        metavar="NAME",
        help="run only the claim tests, on cases that break this assumption (may be repeated)",
    )


def pytest_configure(config: pytest.Config) -> None:
    try:
        assumptions_named(config.getoption("drop"))
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    config.pluginmanager.register(_Session())


def record(request: pytest.FixtureRequest, result: Result) -> None:
    """Add a result to the closing table. It travels with the test's report, so it crosses xdist workers."""
    request.node.user_properties.append((_PROPERTY, {"row": row_of(result), "notes": list(result.notes)}))


@pytest.fixture
def check_claim(request: pytest.FixtureRequest) -> Callable[[str | Claim], Result]:
    """Check a claim as `--drop`, `--hypothesis-seed` and the Hypothesis profile direct."""
    settings, seed = hypothesis.settings(), request.config.getoption("hypothesis_seed", None)
    if seed is None:
        seed = 0 if settings.derandomize else _SESSION_SEED

    def check_one(claim: str | Claim) -> Result:
        drop = request.config.getoption("drop", [])
        (result,) = check_with(_JUDGES, claim, drop, settings.max_examples, _as_number(seed))
        result = saved(result, DEFAULT_FOLDER)
        record(request, result)
        repeat = f"To repeat this run, add --hypothesis-seed={result.details['seed']}"
        if result.counterexample:
            pytest.fail(f"{napkin(result.counterexample)}\n\n{repeat}", pytrace=False)
        if result.status is Status.INCONCLUSIVE:
            pytest.fail(
                f"inconclusive: none of {result.cases} cases could have failed. {repeat}", pytrace=False
            )
        return result

    return check_one


def _as_number(seed: object) -> int:
    text = str(seed)
    return int(text) if text.isdecimal() else int.from_bytes(text.encode())


class _Session:
    def __init__(self) -> None:
        self.rows: dict[tuple[str, str], dict[str, str]] = {}
        self.proved: set[tuple[str, str]] = set()
        self.notes: set[str] = set()

    def pytest_collection_modifyitems(self, config: pytest.Config, items: list[pytest.Item]) -> None:
        if config.getoption("drop"):
            others = {item for item in items if "check_claim" not in getattr(item, "fixturenames", ())}
            config.hook.pytest_deselected(items=list(others))
            items[:] = [item for item in items if item not in others]

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        for name, entry in report.user_properties:
            if name == _PROPERTY and report.when == "call" and isinstance(entry, dict):
                row = entry["row"]
                key = row["claim"], row["without"]
                self.notes.update(entry["notes"])
                if row["verdict"] == Status.PROVED:
                    self.proved.add(key)
                    self.rows.setdefault(key, row)
                elif self.rows.get(key, {}).get("verdict") != Status.REFUTED:
                    self.rows[key] = row

    @pytest.hookimpl(trylast=True)
    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        if not self.rows:
            return
        order = {name: place for place, name in enumerate(CLAIMS)}
        rows = [
            row | {"evidence": "proved"} if key in self.proved and row["verdict"] == Status.HELD else row
            for key, row in sorted(
                self.rows.items(), key=lambda item: (order.get(item[0][0], len(order)), item[0])
            )
        ]
        terminalreporter.section("claims")
        for line in [*(f"Note: {note}." for note in sorted(self.notes)), results_table(rows)]:
            terminalreporter.write_line(line)
