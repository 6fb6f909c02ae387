"""The manual's code runs, and its links lead somewhere."""

import re

import pytest

from tests.support import ROOT
from verify import CLAIMS
from verify.proofs.prove import NOT_CHECKED

PAGES = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md")}


@pytest.mark.parametrize("name", [name for name in sorted(PAGES) if "```python" in PAGES[name]])
def test_the_python_on_a_page_runs(name, python, tmp_path):
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGES[name], flags=re.S))
    if "sklearn" in code:
        pytest.importorskip("sklearn")
    (tmp_path / "test_mine.py").write_text(code, encoding="utf-8")
    done = python("-m", "pytest", "test_mine.py") if "def test_" in code else python("test_mine.py")
    if name == "conjectures.md":
        assert "over-relaxed-monotone fails (d = 1, confirmed in exact arithmetic)" in done.out
    else:
        assert done.status == 0, done.out + done.err


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_each_claim_and_each_trusted_fact_is_listed():
    assert re.findall(r"`test_(\w+)`", PAGES["paper.md"]) == [name.replace("-", "_") for name in CLAIMS]
    assert all(fact in " ".join(PAGES["proofs.md"].split()) for fact in NOT_CHECKED)
