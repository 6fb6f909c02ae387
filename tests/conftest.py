import json
import os
import random
import subprocess
import sys
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from verify.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def assert_usage_error(self, *words):
        assert (self.status, self.out) == (2, "")
        assert len(self.err.strip().splitlines()) == 1
        assert all(word in self.err for word in words), self.err


@pytest.fixture(scope="session", autouse=True)
def children_share_their_bytecode(tmp_path_factory):
    """Where Python may write none beside the source, each child process would compile all of it again."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            own = tmp_path_factory.getbasetemp()
            shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
            patch.setenv("PYTHONPYCACHEPREFIX", str(shared / "bytecode"))
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Run the command line in this process, from an empty folder. Without --seed, runs still repeat."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "verify.checking.seeds.random", SimpleNamespace(SystemRandom=partial(random.Random, 0))
    )
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        capfd.readouterr()
        return Finished(main([str(argument) for argument in arguments]), *capfd.readouterr())

    return run


@pytest.fixture
def python(tmp_path):
    """Run a fresh interpreter, from an empty folder."""

    def run(*arguments, **variables):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env=inherited | {"PYTHONUTF8": "1"} | variables,
            capture_output=True,
            encoding="utf-8",
        )
        return Finished(done.returncode, done.stdout, done.stderr)

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """A run of the whole suite uses every core, if pytest-xdist is installed. `-n 0` keeps it to one."""
    option, is_worker = config.option, hasattr(config, "workerinput")
    is_whole = config.args_source is pytest.Config.ArgsSource.TESTPATHS and not option.keyword
    is_watched = option.usepdb or option.capture == "no"
    # When xdist stops early it exits with 2, for "interrupted", where a failed test must give 1.
    stops_early = option.maxfail or getattr(option, "stepwise", False)
    if (
        is_whole
        and not (is_watched or stops_early or option.drop)
        and not is_worker
        and getattr(option, "numprocesses", 0) is None
    ):
        option.numprocesses, option.dist = "auto", "worksteal"
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the workers' threads would only contend


def pytest_itemcollected(item):
    if "python" in getattr(item, "fixturenames", ()):  # a new interpreter takes a second or more
        item.add_marker("slow")


def pytest_collection_modifyitems(items):
    """The paper's tests run first. Coq's come next, so that one worker has them all and compiles it once."""
    items.sort(key=lambda item: (item.path.parent.name != "paper", item.path.name != "test_coq.py"))
