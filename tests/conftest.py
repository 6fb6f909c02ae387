import json
import os
import subprocess
import sys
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


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Run the command line in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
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


def pytest_collection_modifyitems(items):
    """The paper's tests run first; the rest check the checker."""
    items.sort(key=lambda item: item.path.parent.name != "paper")
