"""The package works away from its source tree."""

import shutil
import subprocess

import pytest

from tests.support import ROOT

pytest.importorskip("build.env")  # a leftover build/ folder would pass for "build"

pytestmark = pytest.mark.slow
PROGRAM = """
import sys, ccd_verify, verify, strategies
from pathlib import Path
from verify.counterexamples.corpus import FOLDER

assert all(Path("site").resolve() in Path(m.__file__).parents for m in (ccd_verify, verify, strategies))
assert (FOLDER.parent / "report/templates/page.css").exists()
from verify.proofs.coq.compiler import FILES, SOURCES
assert sorted(path.name for path in SOURCES.glob("*.v")) == sorted(FILES)
assert (FOLDER / "certificates/ccd-rate-without-start.json").exists()
sys.argv[1:] = ["replay", str(FOLDER / "ccm-rate-without-isotonicity.json")]
ccd_verify.main()
"""


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installs(origin, python, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "*venv*", "__pycache__")
    )
    if origin == "wheel":
        assert python("-m", "build", "--outdir", "dist", source).status == 0
        (package,) = tmp_path.glob("dist/*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy the source"]):
            subprocess.run([*git, *arguments], check=True, capture_output=True)
        package = f"git+{source.as_uri()}"
    installed = python("-m", "pip", "install", "--no-deps", "--target", "site", package)
    assert installed.status == 0, installed.err
    shutil.rmtree(source, ignore_errors=True)
    done = python("-c", PROGRAM, PYTHONPATH=str(tmp_path / "site"))
    assert "1 refuted" in done.out, done.err
    assert list(tmp_path.glob("site/*/ccd-verify*"))
