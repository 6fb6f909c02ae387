"""Judge a saved counterexample again."""

from dataclasses import replace
from pathlib import Path

from verify.campaigns.cost import require_affordable
from verify.campaigns.parsing import field, parse_case, read_document
from verify.campaigns.results import Counterexample, Result, Status, split_drop
from verify.claims import claim_named
from verify.claims.definition import Claim
from verify.claims.trial import Trial
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError, NoCoordinateMinimum


def replay(path: str | Path, conjecture: Claim | None = None) -> Result:
    """Recompute everything from the file. A file about a claim of your own needs that `conjecture`."""
    try:
        return _replay(Path(path), conjecture)
    except (InputError, NoCoordinateMinimum) as error:
        raise InputError(f"{path}: {error}") from None


def _replay(path: Path, conjecture: Claim | None) -> Result:
    content = read_document(path)
    if "gate" in content:
        raise InputError("it is a solver's failure; to try it again, run the gate with --save and its folder")
    name, drop = field(content, "claim"), content.get("dropped", [])
    if not isinstance(name, str):
        raise InputError("claim must be a name")
    if not isinstance(drop, list) or not all(isinstance(entry, str) for entry in drop):
        raise InputError("dropped must be a list of names")
    if conjecture is not None and conjecture.id != name:
        raise InputError(f"it is about the claim {name[:80]!r}, not {conjecture.id!r}")
    try:
        claim = conjecture or claim_named(name[:80])
    except InputError as error:
        raise InputError(f"{error} (for a conjecture of your own, add --claim FILE.py:NAME)") from None
    dropped, notes = split_drop(claim, assumptions_named(entry[:80] for entry in drop))
    case = parse_case(content)
    require_affordable(case, inner=not claim.needs_minimiser)
    trial = Trial(case)
    if obstacle := trial.obstacle(claim, dropped):
        raise InputError(obstacle)
    found = replace(Counterexample.of(claim, dropped, trial), file=path)
    verdict = found.verdict
    notes += tuple(
        f"{name} was dropped, but this case does not break it"
        for name in dropped
        if trial.finding(name).holds
    )
    status = Status.REFUTED if verdict.violations else Status.HELD
    return Result(
        claim,
        status,
        1,
        int(verdict.nontrivial),
        dropped,
        verdict.arithmetic.value,
        found if verdict.violations else None,
        notes,
    )
