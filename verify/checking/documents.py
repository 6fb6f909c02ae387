"""Results as JSON."""

from collections.abc import Iterable
from typing import Any

from verify.checking.mix import needs_of
from verify.claims.definition import Claim
from verify.claims.results import Result
from verify.counterexamples.files import FORMAT, Document, document


def claim_document(claim: Claim) -> Document:
    return {
        "claim": claim.id,
        "paper": claim.paper,
        "section": claim.section,
        "place": claim.place,
        "assumes": list(claim.assumes),
        "statement": claim.text,
        "nontrivial_when": claim.nontrivial.meaning if claim.nontrivial else "the two sides differ",
        "needs": needs_of(claim),
    }


def result_document(result: Result) -> Document:
    found = result.counterexample
    return {
        "claim": result.claim.id,
        "paper": result.claim.paper,
        "place": result.claim.place,
        "dropped": list(result.dropped),
        "penalty": result.claim.penalty if result.claim.cases is None else None,
        "status": result.status,
        "cases": result.cases,
        "nontrivial": result.nontrivial,
        "exact_cases": result.exact_cases,
        "discarded": result.discarded,
        "second_runs": result.second_runs,
        "ratio": result.ratio,
        "evidence": result.evidence,
        "counterexample": found and document(found),
        "file": str(found.file) if found and found.file else None,
        "notes": list(result.notes),
        **result.details,
    }


def results_document(results: Iterable[Result], **fields: Any) -> Document:
    return {"format": FORMAT, "results": [result_document(result) for result in results], **fields}
