"""Which pytest tests are about which claims, for `-k` and `--drop`."""

import inspect
import re
from contextlib import suppress

import hypothesis
import pytest

from verify.claims import CLAIMS, claim_named
from verify.claims.definition import Claim

MARKER = (
    "claim(id, cover=False): the test judges this claim. With cover=True, it fails as inconclusive"
    " unless it sees the mix of cases that the claim needs."
)


def is_property_test(item: pytest.Item) -> bool:
    """Whether it is a `@given` test. A stateful test has no `hypothesis` handle."""
    test = getattr(item, "obj", None)
    return hypothesis.is_hypothesis_test(test) and hasattr(test, "hypothesis")


def claims_to_cover(item: pytest.Item) -> list[str]:
    """The ids in the test's markers that have `cover=True`."""
    markers = [marker for marker in item.iter_markers("claim") if marker.kwargs.get("cover")]
    return [getattr(name, "id", name) for marker in markers for name in marker.args]


def _source_of_property_test(item: pytest.Item) -> str:
    if isinstance(item, pytest.Function) and is_property_test(item):
        with suppress(OSError):
            return inspect.getsource(item.obj.hypothesis.inner_test)
    return ""


def claims_of(item: pytest.Item) -> list[Claim]:
    """The claims that the test is marked with. The marker is optional, so failing that, those it quotes."""
    marked = [name for marker in item.iter_markers("claim") for name in marker.args]
    names = marked or re.findall(r"""["']([\w-]+)["']""", _source_of_property_test(item))
    return [claim_named(name) for name in names if isinstance(name, Claim) or name in CLAIMS]


def is_about_a_claim(item: pytest.Item) -> bool:
    return bool(
        item.get_closest_marker("claim")
        or "check_claim" in getattr(item, "fixturenames", ())
        or "assert_claim" in _source_of_property_test(item)
    )


def is_unaffected(item: pytest.Item, dropped: list[str]) -> bool:
    """Whether the test's claims are known, and none of them assumes anything that is dropped."""
    claims = claims_of(item)
    return bool(claims) and not any(name in claim.assumes for claim in claims for name in dropped)


def is_selected_by_name(item: pytest.Item) -> bool:
    """With `-k`, or as FILE::TEST."""
    return bool(item.config.option.keyword) or any(
        word.endswith(f"::{item.name}") for word in item.config.args
    )
