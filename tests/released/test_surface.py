"""Programs written against a release keep working. surface.json may gain entries, but never lose one."""

import json
from pathlib import Path

import pytest

import verify
from tests.released import surface
from tests.support import needs_prove
from verify import CLAIMS, api

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text(encoding="utf-8"))


def test_names_remain():
    assert set(RELEASED["names"]) <= set(surface.public_names())


def test_claims_keep_their_labels_and_assumptions():
    assert {name: [CLAIMS[name].paper, *CLAIMS[name].assumes] for name in RELEASED["claims"]} == RELEASED[
        "claims"
    ]


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_every_released_call_still_binds(name):
    owner, _, method = name.partition(".")
    function = surface.public_names()[owner]
    old, new = (
        RELEASED["parameters"][name],
        surface.parameters(getattr(function, method) if method else function),
    )
    positional = [entry[0] for entry in old if entry[1] == "POSITIONAL_OR_KEYWORD"]
    assert [entry[0] for entry in new[: len(positional)]] == positional
    kinds, defaults = ({entry[0]: entry[place] for entry in new} for place in (1, 2))
    for parameter, kind, default in old:
        assert kinds[parameter] == kind
        assert default in ("required", defaults[parameter])
    assert all(default != "required" for parameter, _, default in new if parameter not in {e[0] for e in old})


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_attributes_remain(name):
    kind = surface.public_names()[name]
    assert set(RELEASED["attributes"][name]) <= {*dir(kind), *getattr(kind, "__annotations__", ())}


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_flags_remain(cli, capfd, command):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    assert set(RELEASED["flags"][command]) <= set(surface.flags(capfd.readouterr().out))


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[needs_prove] if n == "prove" else []) for n in surface.RUNS]
)
def test_json_fields_remain(cli, name):
    surface.write_inputs()
    assert set(RELEASED["fields"][name]) <= surface.fields(cli(*surface.RUNS[name].split(), "--json").json)


def test_type_checkers_see_the_names_that_load():
    declared = {name: value for name, value in vars(api).items() if not name.startswith("_")}
    assert declared == {name: getattr(verify, name) for name in verify.__all__}
