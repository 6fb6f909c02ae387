"""Judge a saved counterexample again."""

from dataclasses import replace
from pathlib import Path

from verify.claims import claim_named
from verify.claims.definition import Claim
from verify.claims.judging import judge, obstacle
from verify.claims.results import Result, Status
from verify.claims.run import Run
from verify.counterexamples.certificate.reading import parse_certificate
from verify.counterexamples.certificate.record import CLAIM, KEY, judged_by
from verify.counterexamples.cost import require_affordable
from verify.counterexamples.files import Document
from verify.counterexamples.parsing import CASE_FIELDS, field, parse_case, read_document
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum


def replay(path: str | Path, conjecture: Claim | None = None) -> Result:
    """Judge the counterexample in the file at `path` again, recomputing everything.

    A file about a claim of your own needs that claim as `conjecture`. Returns a `Result`, whose status is
    "refuted" if the claim does fail. Raises `InputError` if the file is damaged, or if its case breaks an
    assumption that it does not list as dropped.
    """
    try:
        return _replay(Path(path), conjecture)
    except Discarded:
        raise InputError(f"{path}: this case fails the `assume(...)` in your conjecture") from None
    except (InputError, NoCoordinateMinimum) as error:
        raise InputError(f"{path}: {error}") from None


def _replay(path: Path, conjecture: Claim | None) -> Result:
    content = read_document(path)
    if "gate" in content:
        raise InputError("it is a solver's failure; to try it again, run the gate with --save and its folder")
    name, drop = field(content, "claim"), content.get("dropped", [])
    if not isinstance(name, str):
        raise InputError('the field "claim" must be a name, such as "ccd-gd-order"')
    if not isinstance(drop, list) or not all(isinstance(entry, str) for entry in drop):
        raise InputError('dropped must be a list of names, such as ["start"]')
    if conjecture is not None and conjecture.id != name:
        raise InputError(f"it is about the claim {name[:80]!r}, not {conjecture.id!r}")
    try:
        claim = conjecture or claim_named(name[:80])
    except InputError as error:
        raise InputError(
            f"if it is about a conjecture of your own, add --claim FILE.py:NAME; otherwise: {error}"
        ) from None
    result = Result.empty(claim, [entry[:80] for entry in drop])
    result = _judge_certificate(content, result) if KEY in content else _judge_case(content, result)
    if result.counterexample:
        return result.refuted_by(replace(result.counterexample, file=path))
    return result


def _judge_certificate(content: Document, result: Result) -> Result:
    if result.claim != CLAIM:
        raise InputError(f"a certificate can only be about the paper's {CLAIM.id}, not {result.claim.id}")
    if any(content.get(side) is not None for side in ("lower", "upper")):
        raise InputError("a certificate is about the ℓ1 penalty, and cannot have bounds")
    return judged_by(parse_certificate(content), result)


def _judge_case(content: Document, result: Result) -> Result:
    run = Run(parse_case(content))
    result = replace(result, claim=(claim := result.claim.widened_for(run.case)))
    if unread := sorted(repr(name[:40]) for name in content.keys() - CASE_FIELDS):  # a bound may be misspelt
        result = result.noting(f"a counterexample has no field {' or '.join(unread[:5])}, so it was not read")
    require_affordable(run.case, inner=not claim.needs_minimiser)
    if reason := obstacle(claim, run, result.dropped):
        raise InputError(reason)
    unbroken = [name for name in result.dropped if run.finding(name).holds]
    result = result.noting(*(f"{name} was dropped, but this case does not break it" for name in unbroken))
    result = result.judged(run, verdict := judge(claim, run))
    if result.counterexample or result.floats_are_wrong:
        return result
    return replace(result, status=Status.HELD, evidence=verdict.arithmetic.value)
