"""Which spaces a question is searched in."""

from collections.abc import Iterable
from typing import get_args

from verify.claims.results import Result
from verify.climbing.spaces import Kind, Space
from verify.counterexamples.parsing import MAX_DIM
from verify.maths.assumptions import ISOTONICITY, START, STRICTNESS
from verify.maths.errors import InputError, require_count, unknown_name
from verify.requests import families_of, largest_dim

KINDS: tuple[Kind, ...] = get_args(Kind)
_LARGEST_SPACE = 48
_CONJECTURE_DIMS = (2, 4, 3, 1)
# The kinds and dimensions of a conjecture's climbs, in turn.
Mix = list[tuple[Kind, int]]
_USUAL_MIX: Mix = [("lasso", d) for d in (2, 4, 3, 1, 4, 3, 3, 4)]
_USUAL_MIX += [("linear", 2), ("lasso", 3), ("linear", 4), ("huber", 2)]
_MIX_WITHOUT_PENALTY: Mix = [("linear", 2), ("huber", 2), ("linear", 1), ("huber", 1)]
_MIX_WITHOUT_PENALTY += [("linear", 3), ("huber", 3), ("linear", 4)]
_MIX_OF_HUBERS: Mix = [("huber", 1), ("huber", 2), ("huber", 3)]
_FAMILIES_IN = {
    "linear": {"quadratic", "lasso"},
    "lasso": {"quadratic", "lasso"},
    "huber": {"huber", "huber-mixture"},
}
_DEFAULT_DIMS = (1, 2, 4, 8)


def searches_first_sweep(asked: Result) -> bool:
    return asked.claim.id == "ccd-rate" and not asked.claim.is_conjecture and asked.dropped == (ISOTONICITY,)


def spaces_for(asked: Result, dim: int | None, kinds: Iterable[str] | None) -> list[Space]:
    """The spaces to climb in. `dim` and `kinds` are the user's choice, if there is one."""
    chosen = _checked(asked, dim, list(kinds or ()))
    if asked.claim.cases is not None or STRICTNESS in asked.dropped or (dim or 0) > _LARGEST_SPACE:
        return []
    return (_for_a_conjecture if asked.claim.is_conjecture else _for_the_paper)(asked, dim, chosen)


def _least_dim(asked: Result) -> int:
    return 2 if asked.dropped and ISOTONICITY in asked.claim.assumes else 1


def _has_a_linear_space(asked: Result) -> bool:
    """For the paper's rates, that space works out the worst start, which need not be on a side."""
    kept = set(asked.claim.assumes) - set(asked.dropped)
    return asked.claim.is_conjecture or not {ISOTONICITY, START} <= kept


def _checked(asked: Result, dim: int | None, names: list[str]) -> list[Kind]:
    """The kinds of space with these names. Raises `InputError` if the request cannot be met."""
    if dim is not None:
        require_count("dim", dim, _least_dim(asked))
        limit = MAX_DIM if searches_first_sweep(asked) and not names else _LARGEST_SPACE
        if dim > limit:
            raise InputError(f"dim is {dim}, which is past the limit of {limit} for this search")
        if asked.claim.is_conjecture and dim not in (dims := _dims_of_conjecture(asked)):
            raise InputError(
                f"{asked.claim.id} can be searched in dimensions {dims.start} to {dims.stop - 1}, not {dim}"
            )
    for name in names:
        if name not in KINDS:
            raise unknown_name("search space", name, KINDS)
    if "linear" in names and not _has_a_linear_space(asked):
        raise InputError(
            "the linear space cannot keep both isotonicity and start; drop one, or use --space lasso"
        )
    return [kind for name in names for kind in KINDS if kind == name]


def _for_the_paper(asked: Result, dim: int | None, chosen: list[Kind]) -> list[Space]:
    kinds = chosen or (["linear", "lasso"] if _has_a_linear_space(asked) else ["lasso"])
    dims = [dim] if dim else [d for d in _DEFAULT_DIMS if d >= _least_dim(asked)]
    return [Space(asked, kind, d, 1) for kind in KINDS if kind in kinds for d in dims]


def _dims_of_conjecture(asked: Result) -> range:
    return range(
        max(_least_dim(asked), asked.claim.min_dim), (largest_dim(asked.claim) or _LARGEST_SPACE) + 1
    )


def _for_a_conjecture(asked: Result, dim: int | None, chosen: list[Kind]) -> list[Space]:
    dims = _dims_of_conjecture(asked)
    if not dims or dims[0] > _LARGEST_SPACE:
        return []
    usable = [kind for kind in KINDS if _FAMILIES_IN[kind] & set(families_of(asked.claim))]
    mix: Mix
    if chosen:
        mix = [(kind, d) for kind in chosen for d in _CONJECTURE_DIMS]
    elif usable == ["huber"]:
        mix = _MIX_OF_HUBERS
    elif "huber" in usable and asked.claim.lam == 0:
        mix = _MIX_WITHOUT_PENALTY
    else:
        mix = _USUAL_MIX
    return [Space(asked, kind, dim or min(max(d, dims[0]), dims[-1]), 1) for kind, d in mix if kind in usable]
