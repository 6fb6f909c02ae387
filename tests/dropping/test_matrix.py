import numpy as np
import pytest

from tests.support import ROOT, verdict_on, write_json
from verify import CLAIMS, Result, Run, replay
from verify.claims.judging import verdict_if_applicable
from verify.claims.results import Status
from verify.counterexamples.corpus import CERTIFICATES, FOLDER
from verify.maths.extras import has_extra
from verify.search.stress.chains import chain
from verify.search.wording import cell_text


def documented_matrix():
    lines = (ROOT / "docs/assumptions.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip(" `*") for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|")]
    header = next(row for row in rows if row[0] == "Without")
    return {
        (row[0], name): cell
        for row in rows
        if row[0] in CLAIMS
        for name, cell in zip(header[1:], row[1:], strict=True)
        if cell
    }


@pytest.mark.slow
def test_the_matrix_agrees_with_the_corpus_and_the_docs(cli, tmp_path):
    done = cli("matrix", "--examples", 10, "--seed", 0, "--json")
    cells = {(result["claim"], *result["dropped"]): result for result in done.json["results"]}
    assert done.status == 0
    assert list(cells) == [(claim.id, name) for claim in CLAIMS.values() for name in claim.assumes]
    documented = documented_matrix()
    for (claim, name), result in cells.items():
        paths = (folder / f"{claim}-without-{name}.json" for folder in (FOLDER, CERTIFICATES))
        if shipped := next((path for path in paths if path.exists()), None):
            assert documented[claim, name] == f"d = {replay(shipped).counterexample.case.problem.dim}"
            assert replay(write_json(tmp_path / "cell.json", result["counterexample"])).status == "refuted"
        else:
            assert documented[claim, name] == "proved"
            assert result["status"] == ("proved" if has_extra("prove") else "held")


def test_an_unrefuted_cell_does_not_read_as_true():
    assert cell_text(Result(CLAIMS["ccd-rate"], Status.HELD, 120, 90)) == "not refuted in 120"


def test_a_chain_needs_its_far_jumps():
    taut = chain(np.array([2, 2]), np.array([3, 2]), 1, 24)
    assert verdict_if_applicable(CLAIMS["ccm-rate"], Run(taut), ["strictness"]).violations
    assert not verdict_on(taut.with_problem(tie_shift=0), "ccm-rate").violations
