"""Reading and writing a baseline. It is JSON, with one line for each case."""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.counterexamples.files import Document, write_atomically
from verify.gate.baseline.records import Record
from verify.gate.settings import Gate, is_saved
from verify.maths.errors import InputError

# The format also fixes which case each name stands for, and how an error is measured.
BASELINE_FORMAT = 1
_MARK = "ccd-verify gate"
_MARK_FIELD = re.compile(rb'baseline"\s*:\s*"' + _MARK.encode() + b'"')  # the first of a file that we wrote
_CONFLICT = re.compile(rb"^(<{7}|={7}|>{7})", re.MULTILINE)
_ABOUT = "One line for each case. A number after a check is its error as a multiple of the tolerance."
_SETTINGS = ("solver", "problems", "method", "supports", "skip", "tolerance", "examples", "seed")


class UnusableBaseline(InputError):
    """The file is missing or damaged. Recording the baseline again mends that."""


class MergeConflict(InputError):
    pass


@dataclass(frozen=True)
class Baseline:
    """`checks` are those that were run. `declared` are the options that an estimator declared itself.

    `reports_changes` is True for a command whose replies had the field "changed".
    """

    settings: Document
    declared: list[str]
    checks: list[str]
    records: dict[str, Record]
    reports_changes: bool = False

    @property
    def has_work(self) -> bool:
        return any(record.work is not None for record in self.records.values())

    @property
    def has_fatal_cases(self) -> bool:
        """Whether the solver crashed or hung on any."""
        mishaps = (str(record.errors.get("no-exception")).split("|") for record in self.records.values())
        return any({"crash", "timeout"}.intersection(words) for words in mishaps)

    @property
    def known_failures(self) -> int:
        return sum(bool(record.failing) for record in self.records.values())

    def command(self, gate: Gate) -> str:
        """The command that runs the gate with the recorded settings."""
        recorded = {name: self.settings[name] for name in _SETTINGS if name != "solver"}
        return gate.invocation(**recorded | {name: tuple(recorded[name]) for name in ("supports", "skip")})

    def differences(self, settings: Document, declared: Iterable[str], defaults: Document) -> list[str]:
        """The settings that differ, in words. One that is not set counts as its value in `defaults`."""

        def in_effect(values: Document, name: str) -> Any:
            return defaults.get(name) if values[name] is None else values[name]

        def shown(value: Any) -> str:
            if isinstance(value, list):
                return ",".join(value) or "empty"
            return "not set" if value is None else str(value)

        names = [name for name in _SETTINGS if in_effect(self.settings, name) != in_effect(settings, name)]
        if {*self.settings["supports"], *self.declared} == {*settings["supports"], *declared}:
            names = [name for name in names if name != "supports"]
        return [
            f"{name} was {shown(self.settings[name])} and is now {shown(settings[name])}" for name in names
        ]


def settings_of(gate: Gate, solver: str) -> Document:
    """The settings that decide the cases and their verdicts. `solver` says which of the two gates it is."""
    values = vars(gate) | {"solver": solver, "supports": list(gate.supports), "skip": list(gate.skip)}
    return {name: values[name] for name in _SETTINGS}


def _checksum(names: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(names).encode()).hexdigest()[:12]


def _line(record: Record) -> Document:
    extras = {"work": record.work, "warns": record.warns or None, "unsteady": record.unsteady or None}
    fields = record.errors | {name: value for name, value in extras.items() if value is not None}
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() and value < 1e15 else value
        for name, value in fields.items()
    }


def write_baseline(path: Path, baseline: Baseline) -> None:
    head = {
        "baseline": _MARK,
        "format": BASELINE_FORMAT,
        "about": _ABOUT,
        "settings": baseline.settings,
        "declared": baseline.declared,
        "checks": baseline.checks,
        "checksum_of_names": _checksum(baseline.records),
    } | ({"reports_changes": True} if baseline.reports_changes else {})
    lines = [f" {json.dumps(name)}: {json.dumps(value)}," for name, value in head.items()]
    cases = [
        f"  {json.dumps(name)}: {json.dumps(_line(record))}" for name, record in baseline.records.items()
    ]
    write_atomically(path, "\n".join(["{", *lines, ' "cases": {', ",\n".join(cases), " }", "}", ""]))


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _record(name: str, line: Any, checks: list[str]) -> Record:
    if not isinstance(line, dict):
        raise ValueError(f"case {name} is not an object")
    for key, value in line.items():
        if key in ("warns", "unsteady"):
            is_valid = isinstance(value, bool)
        elif key == "work":
            is_valid = _is_amount(value)
        else:
            is_valid = key in checks and (_is_amount(value) or isinstance(value, str))
        if not is_valid:
            raise ValueError(f"case {name} has {key} = {json.dumps(value)[:40]}")
    errors = {key: value for key, value in line.items() if key in checks}
    return Record(errors, line.get("work"), line.get("warns", False), line.get("unsteady", False))


def _parsed(content: Document) -> Baseline:
    kinds = {"format": int, "settings": dict, "declared": list, "checks": list, "cases": dict}
    for name, kind in kinds.items():
        if type(content.get(name)) is not kind:
            raise ValueError(f'the field "{name}" is missing or of the wrong type')
    settings, checks = content["settings"], content["checks"]
    if content["format"] != BASELINE_FORMAT:
        raise ValueError(f"there is no format {content['format']}")
    if missing := [name for name in _SETTINGS if name not in settings]:
        raise ValueError(f"the setting {missing[0]} is missing")
    for names in (settings["supports"], settings["skip"], content["declared"], checks):
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise ValueError(f"{json.dumps(names)[:40]} is not a list of names")
    if all(map(is_saved, content["cases"])) or content.get("checksum_of_names") != _checksum(
        content["cases"]
    ):
        raise ValueError("cases have been removed, added, renamed or reordered")
    records = {name: _record(name, line, checks) for name, line in content["cases"].items()}
    return Baseline(settings, content["declared"], checks, records, content.get("reports_changes") is True)


def read_baseline(path: Path) -> Baseline:
    """Raises UnusableBaseline if the file may be recorded again, and InputError if it must be left alone."""
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise UnusableBaseline(f"the baseline {path} does not exist") from None
    except OSError as error:
        raise InputError(f"cannot read the baseline {path}: {error.strerror}") from None
    foreign = InputError(f"{path} is not a baseline of the gate; name another file, or delete this one first")
    try:
        content = json.loads(raw)
    except (ValueError, RecursionError) as error:
        if _CONFLICT.search(raw) and _MARK_FIELD.search(raw):
            raise MergeConflict(f"the baseline {path} has merge conflicts") from None
        if raw.strip() and not re.match(rb"\W*" + _MARK_FIELD.pattern, raw):
            raise foreign from None
        raise UnusableBaseline(f"the baseline {path} is damaged: it is not valid JSON ({error})") from None
    if not isinstance(content, dict) or content.get("baseline") != _MARK:
        raise foreign
    if isinstance(content.get("format"), int) and content["format"] > BASELINE_FORMAT:
        raise InputError(
            f"the baseline {path} has format {content['format']}, and this version reads up to"
            f" {BASELINE_FORMAT}; upgrade ccd-verify"
        )
    try:
        return _parsed(content)
    except ValueError as error:
        raise UnusableBaseline(f"the baseline {path} is damaged: {error}") from None
