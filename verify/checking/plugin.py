"""For pytest: the `--drop` option, the `check_claim` fixture and the closing table."""

import inspect
from collections.abc import Callable, Generator
from typing import Any

import pytest

from verify.checking.check import check
from verify.checking.conclusion import concluded
from verify.checking.properties import Record
from verify.checking.table import results_table, row_of
from verify.checking.testing import suite_options
from verify.claims import CLAIMS, claim_named
from verify.claims.definition import Claim
from verify.claims.results import DEFAULT_FOLDER, Result, Status
from verify.console.text import spell_out_symbols
from verify.counterexamples.files import saved
from verify.counterexamples.napkin import napkin
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError

_PROPERTY = "ccd-verify"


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
    spell_out_symbols()
    config.pluginmanager.register(_Session())


def add_to_table(item: pytest.Item, result: Result) -> None:
    """The row travels with the test's report, so it crosses xdist workers."""
    item.user_properties.append((_PROPERTY, {"row": row_of(result), "notes": list(result.notes)}))


def _reported(item: pytest.Item, result: Result) -> tuple[Result, str | None]:
    """The result, saved and in the table; and why its test must fail, if so."""
    result = saved(result, DEFAULT_FOLDER)
    add_to_table(item, result)
    if result.counterexample:
        return result, napkin(result.counterexample)
    inconclusive = f"inconclusive: none of {result.cases} cases could have failed"
    return result, inconclusive if result.status is Status.INCONCLUSIVE else None


@pytest.fixture
def check_claim(request: pytest.FixtureRequest) -> Callable[[str | Claim], Result]:
    """Check a claim as `--drop`, `--hypothesis-seed` and the Hypothesis profile direct."""

    def check_one(claim: str | Claim) -> Result:
        (checked,) = check(claim_named(claim), drop=request.config.getoption("drop", []), **suite_options())
        result, fault = _reported(request.node, checked)
        if fault:
            repeat = f"To repeat this run, add --hypothesis-seed={result.details['seed']}"
            pytest.fail(f"{fault}\n\n{repeat}", pytrace=False)
        return result

    return check_one


def _property_code(item: pytest.Item) -> Any:
    """The code of a Hypothesis test's body, or None for any other test."""
    handle = getattr(getattr(item, "obj", None), "hypothesis", None)
    return getattr(inspect.unwrap(handle.inner_test), "__code__", None) if handle else None


class _Session:
    def __init__(self) -> None:
        self.rows: dict[tuple[str, str], dict[str, str]] = {}
        self.proved: set[tuple[str, str]] = set()
        self.notes: set[str] = set()

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """So that `-k` takes a claim's id, label or section."""
        code = _property_code(item)
        for claim in (CLAIMS[name] for name in (code.co_consts if code else ()) if name in CLAIMS):
            item.extra_keyword_matches |= {claim.id, *claim.labels, f"§{claim.section}"}

    def pytest_collection_modifyitems(self, config: pytest.Config, items: list[pytest.Item]) -> None:
        def is_about_a_claim(item: pytest.Item) -> bool:
            names = getattr(_property_code(item), "co_names", ())
            return "assert_claim" in names or "check_claim" in getattr(item, "fixturenames", ())

        if config.getoption("drop"):
            config.hook.pytest_deselected(items=[item for item in items if not is_about_a_claim(item)])
            items[:] = filter(is_about_a_claim, items)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        __tracebackhide__ = True
        if _property_code(item) is None:
            return (yield)
        record = Record(item.config.getoption("drop"))

        def fault_in(result: Result) -> str | None:
            options = suite_options()
            return _reported(item, concluded(result, options["examples"], options["seed"]))[1]

        try:
            with record.kept():
                yield
        except Exception as error:
            for result in record.results.values():
                if result.counterexample:
                    error.add_note(f"\n{fault_in(result)}")
            raise
        # A counterexample in a test that passed was caught on purpose.
        faults = [fault_in(result) for result in record.results.values() if not result.counterexample]
        if any(faults):
            pytest.fail("\n\n".join(filter(None, faults)), pytrace=False)
        return None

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
    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if not self.rows:
            return
        order = {name: place for place, name in enumerate(CLAIMS)}
        rows = [
            row | {"proof": "proved"} if key in self.proved and row["verdict"] == Status.HELD else row
            for key, row in sorted(
                self.rows.items(), key=lambda item: (order.get(item[0][0], len(order)), item[0])
            )
        ]
        terminalreporter.section("claims")
        proved = sum(bool(row["proof"]) for row in rows)
        closing = f"{proved} of these {len(rows)} claims are proved for every dimension, by Z3 in this run."
        for line in [*(f"Note: {note}." for note in sorted(self.notes)), results_table(rows), closing]:
            terminalreporter.write_line(line)
