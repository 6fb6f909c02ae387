import shlex
import shutil
from pathlib import Path

import pytest

import verify.inspection.command


@pytest.fixture(params=[0, 10**8], ids=["large", "small"])
def each_reader(request, monkeypatch):
    """Treat every table as large, and then none."""
    monkeypatch.setattr("verify.inspection.reading.tables.LARGE", request.param)


@pytest.fixture
def run_on(cli):
    """Run `inspect` on a line of arguments, among the samples and any further files, given by their text."""
    shutil.copytree(Path(__file__).with_name("samples"), ".", dirs_exist_ok=True)

    def run(line, **files):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        return cli("inspect", "--json", "--sweeps", 1, "--accuracy", 1e30, *shlex.split(line))

    return run


@pytest.fixture
def arrays_read(monkeypatch):
    """The arrays that the command last gave to `inspect`."""
    given, inspect = {}, verify.inspection.command.inspect

    def recording(**arguments):
        given.clear()
        given.update(arguments)
        return inspect(**arguments)

    monkeypatch.setattr(verify.inspection.command, "inspect", recording)
    return given
