"""Reading counterexample files. They are data: nothing in one is executed, and nothing is believed."""

import json
import re
from collections import Counter
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from verify.counterexamples.files import FORMAT_WITH_BOX, Document
from verify.counterexamples.simplify import height
from verify.maths.arithmetic import EXACT, Number, show
from verify.maths.errors import InputError, unknown_name
from verify.maths.functions import Coupled, Function
from verify.maths.linalg import require_symmetric
from verify.maths.losses import LOSSES, loss_named
from verify.maths.problem import Case, Problem

MAX_BYTES = 4_000_000
MAX_DIM = 300
MAX_TERMS = 1000
MAX_SWEEPS = 1000
MAX_DIGITS = 200

CASE_FIELDS = {
    *("format", "claim", "dropped", "family", "A", "b", "C", "offsets", "weights", "groups"),
    *("lam", "lower", "upper", "L", "tie_shift", "x0", "k", "minimiser", "other", "taus", "seed"),
}

_NUMBER = re.compile(r"[+-]?([0-9]+/[0-9]+|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?)")


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise InputError(f"the field {_brief(name)} appears twice")
    return dict(pairs)


def read_document(path: Path) -> Document:
    """The JSON of a file, with every number left as text."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES:,} bytes")
    try:
        # Given bytes, json detects UTF-8, -16 and -32, with or without a byte-order mark.
        content = json.loads(
            raw, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats
        )
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"must hold one JSON object, in braces, not a {type(content).__name__}")
    if "results" in content and "claim" not in content:
        raise InputError(
            'holds a list of results; replay one of its "counterexample" objects, saved as a file'
        )
    version = _count(content, "format", None)
    if version > FORMAT_WITH_BOX:
        raise InputError(
            f"has format {version}, and this version reads up to {FORMAT_WITH_BOX}; upgrade ccd-verify"
        )
    return content


def _brief(value: object) -> str:
    return f"{type(value).__name__} value" if isinstance(value, list | dict) else json.dumps(value)[:40]


def field(content: Document, name: str) -> Any:
    if content.get(name) is None:
        raise InputError(f'the field "{name}" is missing')
    return content[name]


def _number(value: object, place: str) -> Number:
    text = value.strip().replace("−", "-") if isinstance(value, str) else ""
    if len(text) > 2 * MAX_DIGITS + 2:
        raise InputError(f"{place} is past the limit of {MAX_DIGITS} digits")
    if not _NUMBER.fullmatch(text):
        raise InputError(f'{place} must be a finite number such as 2 or "-3/4", not {_brief(value)}')
    try:
        number = EXACT.of(Fraction(text))
    except ZeroDivisionError:
        raise InputError(f"{place} has a zero denominator") from None
    if height(number) >= 10**MAX_DIGITS:
        raise InputError(f"{place} is past the limit of {MAX_DIGITS} digits")
    return number


def _count(content: Document, name: str, limit: int | None) -> int:
    number = _number(field(content, name), name)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {number}")
    if limit is not None and number > limit:
        raise InputError(f"{name} = {number} is past the limit of {limit} sweeps")
    return int(number)


def _length(content: Document, name: str, limit: int, what: str) -> int:
    value = field(content, name)
    if not isinstance(value, list) or not value:
        raise InputError(f"{name} must be a list that is not empty, not {_brief(value) if value else value}")
    if len(value) > limit:
        raise InputError(f"{name} has {len(value)} rows, past the limit of {limit} on {what}")
    return len(value)


def _numbers(value: object, place: str, shape: tuple[int, ...]) -> Any:
    if not shape:
        return _number(value, place)
    if not isinstance(value, list) or len(value) != shape[0]:
        found = f"{len(value)} entries" if isinstance(value, list) else _brief(value)
        raise InputError(f"{place} must be a list of {shape[0]} entries, not {found}")
    return np.array([_numbers(entry, f"{place}[{i + 1}]", shape[1:]) for i, entry in enumerate(value)])


def numbers_in(content: Document, name: str, *shape: int) -> Any:
    """The field `name` as an exact number, or as an array of that shape."""
    return _numbers(field(content, name), name, shape)


def _bounds(value: object, side: str, dim: int) -> Any:
    """Null, a number, or a list in which null means no bound."""
    if not isinstance(value, list):
        return None if value is None else _number(value, side)
    if len(value) != dim:
        raise InputError(f"{side} must be a list of {dim} entries, not {len(value)} entries")
    return [None if entry is None else _number(entry, f"{side}[{j + 1}]") for j, entry in enumerate(value)]


def parse_case(content: Document) -> Case:
    get = partial(numbers_in, content)

    def optional(name: str, *shape: int) -> Any:
        return None if content.get(name) is None else get(name, *shape)

    dim, family = _length(content, "A", MAX_DIM, "the dimension"), field(content, "family")
    f = Function(get("A", dim, dim), get("b", dim))
    require_symmetric(f.A)
    if family != "quadratic":
        if not isinstance(family, str) or family not in LOSSES:
            raise unknown_name("family", str(family)[:40], ["quadratic", *LOSSES])
        terms, groups = _length(content, "C", MAX_TERMS, "coupling terms"), ()
        if content.get("groups") is not None:
            groups = tuple(get("groups", _length(content, "groups", MAX_TERMS, "coupling terms")))
        loss = loss_named(family, terms, groups)
        weights = get("weights", terms if loss.separable else len(groups) or 1)
        if (weights < 0).any():
            raise InputError(f"weights must not be negative, and one is {weights.min()}")
        f = Coupled(f.A, f.b, loss, get("C", terms, dim), get("offsets", terms), weights)
    lam = get("lam", dim) if isinstance(content.get("lam"), list) else get("lam")
    if np.any(lam < 0):
        raise InputError(f"lam must not be negative, and is {show(lam)}")
    problem, taus = Problem(f, lam, get("L"), optional("tie_shift") or 0), optional("taus", 2)
    problem = problem.within(*(_bounds(content.get(side), side, dim) for side in ("lower", "upper")))
    if problem.L <= 0:
        raise InputError(f"L must be positive, and is {problem.L}")
    if taus is not None and (taus <= 0).any():
        raise InputError(f"taus must be positive, and one is {taus.min()}")
    sweeps = _count(content, "k", MAX_SWEEPS)
    if (seed := optional("seed")) is not None and (seed < 0 or seed.denominator != 1):
        raise InputError(f"seed must be a whole number that is not negative, not {seed}")
    points = optional("minimiser", dim), optional("other", dim)
    return Case(problem, get("x0", dim), sweeps, *points, taus, None if seed is None else int(seed))
