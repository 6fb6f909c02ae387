"""The web pages, in Chromium."""

import re
from pathlib import Path

import pytest

from tests.browser import chromium_on_path
from tests.support import needs_report
from verify import CLAIMS, Run
from verify.claims.judging import judge, misfit
from verify.cli import main
from verify.report.contents import BREAKING, OBEYING, over_the_bound

pytestmark = [needs_report, pytest.mark.slow]
WIDTHS = {"desktop": 1280, "phone": 375}
MARKUP = "<img src=x id=injected>"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    found = chromium_on_path()
    with api.sync_playwright() as playwright:
        if found is None and not Path(playwright.chromium.executable_path).exists():
            pytest.skip("needs Chromium: python -m tests.browser")
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def opened(browser):
    """Open a page offline. It must load nothing else, log no error, and not scroll sideways."""

    def open_page(path, width=WIDTHS["phone"]):
        page, events = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(url := Path(path).resolve().as_uri())
        assert events == [url]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    return open_page


def test_the_pictures_show_what_their_captions_say():
    for picture, obeys in ((OBEYING, True), (BREAKING, False)):
        run = Run(picture.case)
        assert not misfit(CLAIMS["ccm-rate"], run, [] if obeys else ["isotonicity"])
        for name in ("ccm-invariant", "ccm-monotone", "ccd-gd-order", "ccm-ccd-order"):
            assert bool(judge(CLAIMS[name], run).violations) != obeys


def test_the_broken_bound_is_broken_plainly():
    assert not misfit(CLAIMS["ccm-rate"], run := Run(over_the_bound()), ["isotonicity"])
    assert judge(CLAIMS["ccm-rate"], run).ratio == pytest.approx(1.5, abs=0.01)


def test_the_report(opened, tmp_path):
    assert main(["report", "-o", str(tmp_path / "report.html"), "--examples", "10", "--seed", "0"]) == 0
    for width in WIDTHS.values():
        page = opened(tmp_path / "report.html", width)
        for claim in CLAIMS.values():
            assert re.sub("[_{}]", "", claim.text) in page.locator(f"tr[id='{claim.id}']").inner_text()
        text = page.inner_text("main")
        assert "_" not in text
        assert "--examples 10 --seed 0" in page.inner_text("body")
        assert all(text.lower().index(word) > text.index("\nTerms\n") for word in ("isoton", "supersolution"))
        assert page.locator("figure svg").count() == 4
        assert page.locator(".matrix button[popovertarget='ccd-rate-without-start']").count() == 1
        counterexample = page.get_by_text("ccd-gd-order fails without start")
        assert not counterexample.is_visible()
        page.locator(".matrix button[popovertarget='ccd-gd-order-without-start']").click()
        assert counterexample.is_visible()


def test_column_names_stay_text(cli, opened):
    Path("table.csv").write_text(f"{MARKUP},b,y\n1,2,3\n2,1,1\n4,5,2\n")
    assert cli("inspect", "table.csv", "--target", "y", "--html", "page.html").status == 0
    page = opened("page.html")
    assert MARKUP in page.inner_text("main")
    assert (page.locator("#injected").count(), page.locator("svg").count()) == (0, 1)


def test_a_solvers_exception_stays_text(cli, opened):
    Path("mine.py").write_text(f"def solve(problem, x0, sweeps):\n    raise ValueError({MARKUP!r})")
    assert cli("gate", "mine.py:solve", "--examples", 1, "--html", "page.html").status == 1
    page = opened("page.html")
    assert f"ValueError: {MARKUP}" in page.inner_text("main")
    assert page.locator("#injected").count() == 0


def test_a_page_that_cannot_be_written_is_refused_before_the_work(cli):
    cli("report", "-o", ".").assert_usage_error("cannot write")
