"""Writing counterexample files."""

import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.claims.results import Counterexample, Result
from verify.counterexamples.certificate.record import Certified, certificate_fields
from verify.maths.arithmetic import Number, encode
from verify.maths.errors import InputError
from verify.maths.functions import Coupled
from verify.maths.problem import Case, encode_bounds
from verify.maths.user_function import UserFunction

FORMAT = 1
# Format 2 adds the field "groups". Only a case that needs it is marked so, and older versions read the rest.
FORMAT_WITH_GROUPS = 2
# Format 3 adds a vector for "lam", and the fields "lower" and "upper".
FORMAT_WITH_BOX = 3

Document = dict[str, Any]


def case_document(case: Case) -> Document:
    problem, f = case.problem, case.problem.f
    fields: dict[str, Number] = {} if isinstance(f, UserFunction) else {"A": f.A, "b": f.b}
    if isinstance(f, Coupled):
        fields |= {"C": f.C, "offsets": f.offsets, "weights": f.weights, "groups": f.loss.groups or None}
    fields |= {"lam": problem.lam, "L": problem.L, "x0": case.x0, "k": case.sweeps}
    optional = {
        "minimiser": case.minimiser,
        "other": case.other,
        "taus": case.taus,
        "tie_shift": problem.tie_shift or None,
        "seed": case.seed,
    }
    encoded = {name: encode(v) for name, v in (fields | optional).items() if v is not None}
    if problem.lower is not None and problem.upper is not None:
        encoded |= {"lower": encode_bounds(problem.lower), "upper": encode_bounds(problem.upper)}
    return {"family": f.family} | encoded


def file_document(claim: str, dropped: Iterable[str], case: Case) -> Document:
    fields = case_document(case)
    version = FORMAT_WITH_GROUPS if "groups" in fields else FORMAT
    version = version if case.problem.is_plain else FORMAT_WITH_BOX
    return {"format": version, "claim": claim, "dropped": list(dropped)} | fields


def document(found: Counterexample) -> Document:
    if isinstance(found, Certified):
        # Format 1 has no certificates, and a release that reads only that one will ask to be upgraded.
        heading = {"format": FORMAT_WITH_GROUPS, "claim": found.claim.id, "dropped": list(found.dropped)}
        return heading | certificate_fields(found.certificate)
    return file_document(found.claim.id, found.dropped, found.case)


def to_text(content: Document) -> str:
    """JSON with one field on each line."""
    return (
        "{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        + "\n}\n"
    )


def write_atomically(path: Path, text: str) -> None:
    """A reader sees the old file or the whole new one."""
    scratch = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.open("x", encoding="utf-8") as stream:
                stream.write(text)
                stream.flush()
                os.fsync(stream.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def save_document(content: Document, folder: Path) -> Path:
    """Save under a name made from the content, so that no other counterexample is overwritten."""
    text = to_text(content)
    label = re.sub(r"[^\w-]+", "-", "-without-".join([content["claim"], *content["dropped"]]))[:120]
    path = folder / f"{label}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
    write_atomically(path, text)
    return path


def saved(result: Result, folder: str | Path | None) -> Result:
    """The result with its counterexample on disk. If saving fails, the result survives with a note."""
    if result.counterexample is None or folder is None:
        return result
    found = result.counterexample
    if isinstance(found.case.problem.f, UserFunction) and not isinstance(found, Certified):
        return result.noting("a function of your own is code, so its counterexample has no file")
    try:
        file = save_document(document(result.counterexample), Path(folder))
    except InputError as error:
        return result.noting(f"the counterexample was not saved: {error}")
    return replace(result, counterexample=replace(result.counterexample, file=file))
