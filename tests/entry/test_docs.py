"""The manual's code and commands run, they print what it shows, and its links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil

import pytest

import strategies
import verify
from tests.support import ROOT
from verify import CLAIMS
from verify.checking.kinds import KINDS
from verify.proofs.prove import NOT_CHECKED

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}
PUBLIC = {
    name: value
    for package in (verify, strategies)
    for name in package.__all__
    if inspect.isfunction(value := getattr(package, name)) or inspect.isclass(value)
}
WITH_EXAMPLES = ("cases", "cases_for", "claim", "check", "trace", "check_solver", "inspect")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], flags=re.S)


@pytest.mark.parametrize("name", [name for name in sorted(PAGES) if "```python" in PAGES[name]])
def test_the_python_on_a_page_runs(name, python, tmp_path):
    code = "\n".join(blocks(name, "python"))
    if "sklearn" in code:
        pytest.importorskip("sklearn")
    (tmp_path / "test_mine.py").write_text(code, encoding="utf-8")
    done = python("-m", "pytest", "test_mine.py") if "def test_" in code else python("test_mine.py")
    if name == "conjectures.md":
        assert "over-relaxed-monotone fails (d = 1, confirmed in exact arithmetic)" in done.out
    else:
        assert done.status == 0, done.out + done.err


def without_counts(text):
    """How many cases of each kind were drawn depends on the version of Hypothesis."""
    return re.sub(r"  held( +[\d,]+){4}", "  held", text)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["README.md", "tutorial.md", "results.md", "gate.md"])
def test_the_commands_on_a_page_print_what_it_shows(name, cli, tmp_path):
    if "sklearn" in PAGES[name]:
        pytest.importorskip("sklearn")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "mine.py").write_text("\n".join(blocks(name, "python")), encoding="utf-8")
    commands = "".join(blocks(name, "console")).split("$ ccd-verify ")[1:]
    assert len(commands) > 1
    for command, _, shown in (entry.partition("\n") for entry in commands):
        done = cli(*shlex.split(command))
        assert done.status == (1 if " fails " in shown else 0), done.out + done.err
        fits = doctest.OutputChecker().check_output(
            without_counts(shown), without_counts(done.out), doctest.ELLIPSIS
        )
        assert fits, f"{command} printed:\n{done.out}"


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = PUBLIC[name]
    assert value.__doc__
    if inspect.isfunction(value):
        assert [
            p for p in inspect.signature(value).parameters if not re.search(rf"\b{p}\b", value.__doc__)
        ] == []
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder(recurse=False).find(value, name):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or name not in WITH_EXAMPLES


def test_the_mix_of_cases_is_as_the_manual_says():
    listed = dict(re.findall(r"^\| (.*) \| (\d+)% \|", PAGES["paper.md"], flags=re.M))
    assert {kind: int(share) / 100 for kind, share in listed.items()} == {
        kind.name: kind.least_share for kind in KINDS
    }


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def test_each_claim_and_each_trusted_fact_is_listed():
    assert re.findall(r"`test_(\w+)`", PAGES["paper.md"]) == [name.replace("-", "_") for name in CLAIMS]
    assert all(fact in " ".join(PAGES["proofs.md"].split()) for fact in NOT_CHECKED)
