"""Which options meet in which cases. Faults hide where they do."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations, count, cycle, islice, zip_longest

import numpy as np
from threadpoolctl import threadpool_limits

from verify.gate.answers.fairness import is_fair, is_sound
from verify.gate.answers.objective import objective_of
from verify.gate.answers.promised import RUNGS
from verify.gate.answers.recipes import CaseName, named_task, starts_near_minimiser
from verify.gate.answers.tasks import Task, options_in, traits
from verify.gate.dice import Dice
from verify.gate.kinds import DATA_KINDS, EDGES
from verify.gate.settings import OPTIONS, PROMISES

_TRIES = 40  # to find a fair case of one kind with given options
_CANDIDATES = 12
_MOST_MISSES = 25
_FEW_OPTIONS = 3
_PAIR_WORTH = 100  # against a triple
_DEGENERATE = ("zero-columns", "constant-columns", "duplicate-columns")
_LOSSES = ("logistic", "poisson")
# The ends of the promised range come first, so that even a few examples reach them.
_CHANGES = {
    "units": [f"{part}*1e{power}" for power in (-9, 9, -6, 6, -3, 3) for part in "Xy"],
    "offsets": [f"{part}{offset}" for offset in ("+1e9", "-1e9", "+1e7", "+1e4") for part in ("column", "y")],
}
_EASY_KINDS = ("usual", "tall", "usual", "wide", "one-column")
# Options that would make a case hard in itself, or that the change would undo.
_NOT_WITH = {
    "units": {"float32", *_LOSSES},
    "offsets": {"float32", "sparse", *_LOSSES},
    "large": set(),
    "honest-stop": {"float32", *_LOSSES},
    "edge-cases": set(_LOSSES),
}
# For each promise that has cases of its own: their kinds, and how many come first with no options.
CASES_OF_PROMISES = {
    "units": (_EASY_KINDS, 4),
    "offsets": (_EASY_KINDS, 4),
    "large": (("large-tall", "large-wide"), 2),
    "honest-stop": (("slow",), RUNGS),
    "edge-cases": (EDGES, 8),
}


def _compatible(kind: str, options: set[str]) -> bool:
    return not ("logistic" in options and ("poisson" in options or kind == "constant-y"))


def _groups(options: Iterable[str], sizes: Iterable[int]) -> set[tuple[str, ...]]:
    return {group for size in sizes for group in combinations(sorted(options), size)}


def _is_usable(name: CaseName, skip: set[str], seed: int) -> bool:
    """Whether the name gives a fair task that has just its options, and is of its kind."""
    task = named_task(name, seed)
    if not is_sound(task) or options_in(task) - set(PROMISES) != name.options or traits(task) & skip:
        return False
    if name.kind in (*DATA_KINDS, *EDGES) and name.kind not in traits(task):
        return False
    if not is_fair(task, name.kind == "badly-scaled"):
        return False
    return not starts_near_minimiser(name, seed) or objective_of(task).has_one_minimiser


def _names_of(kind: str, supports: Sequence[str], skip: set[str], seed: int) -> Iterator[CaseName]:
    """The plain case; then greedily each pair of options, then each triple; then options at random."""
    dice, numbers = Dice(f"{seed}/plan/{kind}"), count()
    losses = [name for name in _LOSSES if name in supports and _compatible(kind, {name})]
    if "squared" in skip and not losses:
        return
    wanted = {group for group in _groups(supports, (1, 2, 3)) if _compatible(kind, set(group))}

    def candidate(forced: Collection[str], share: float) -> set[str]:
        options = {name for name in supports if name not in _LOSSES and dice.uniform() < share}
        needs_loss = "squared" in skip or (losses and dice.uniform() < share)
        if needs_loss and not set(forced) & set(losses):
            options.add(dice.one_of(losses))
        return options | set(forced)

    def worth(options: set[str]) -> int:
        return sum(1 if len(group) == 3 else _PAIR_WORTH for group in _groups(options, (1, 2, 3)) & wanted)

    boost = 2 if len(supports) <= _FEW_OPTIONS else 1  # or else they would seldom meet
    options, misses = candidate((), 0), 0
    # Solvers often have separate code for a ridge with lam = 0, so on degenerate data it meets each option.
    unmet_by_ridge = set(supports) - {"l2"} if kind in _DEGENERATE else set()
    while misses < _MOST_MISSES:
        if "l2" in options and options & unmet_by_ridge:
            tried = (CaseName(kind, frozenset(options), number) for number in islice(numbers, _TRIES))
            ridges = (
                name for name in tried if not named_task(name, seed).lam and _is_usable(name, skip, seed)
            )
            if ridge := next(ridges, None):
                unmet_by_ridge -= options
                yield ridge
        tried = (CaseName(kind, frozenset(options), number) for number in islice(numbers, _TRIES))
        if found := next((name for name in tried if _is_usable(name, skip, seed)), None):
            wanted -= _groups(options, (1, 2, 3))
            yield found
        misses = 0 if found else misses + 1
        # Few options at a time, so that one does not mask another, and fewer still if no fair case turns up.
        share = dice.uniform(0.1, 0.5) * boost / (1 + misses)
        first = min(wanted, key=lambda group: (len(group), group), default=())
        options = max((candidate(first, share) for _ in range(_CANDIDATES if wanted else 1)), key=worth)
        if misses == _MOST_MISSES // 2:
            wanted.discard(first)


def _option_sets(
    promise: str, options: Sequence[str], skip: set[str], plain: int, dice: Dice
) -> Iterator[set[str]]:
    """First `plain` sets without options; then each option in turn, often with a second."""
    options = [option for option in options if option not in _NOT_WITH[promise]]
    losses = [option for option in options if option in _LOSSES]
    for turn in count(-plain):
        chosen = {"intercept"} if promise == "offsets" else set()
        if options and turn >= 0:
            chosen.add(options[turn % len(options)])
            chosen |= {dice.one_of(options)} - set(_LOSSES) if dice.uniform() < 0.5 else set()
        if "squared" in skip and not chosen & set(losses):
            chosen.add(dice.one_of(losses))
        yield chosen


def _names_for(promise: str, options: Sequence[str], skip: set[str], seed: int) -> Iterator[CaseName]:
    """The cases that hold a solver to a promise."""
    dice, numbers, misses = Dice(f"{seed}/plan/{promise}"), count(), 0
    kinds, plain = cycle(CASES_OF_PROMISES[promise][0]), CASES_OF_PROMISES[promise][1]
    for turn, chosen in enumerate(_option_sets(promise, options, skip, plain, dice)):
        change = None
        if promise in _CHANGES:  # every change once; from then on at random, so that each meets many options
            changes = _CHANGES[promise]
            change = changes[turn] if turn < len(changes) else dice.one_of(changes[:4] + changes)
        tries = islice(numbers, 4 if promise == "large" else _TRIES)
        tried = (CaseName(next(kinds), frozenset(chosen), number, change) for number in tries)
        if found := next((name for name in tried if _is_usable(name, skip, seed)), None):
            yield found
        elif (misses := misses + 1) > _MOST_MISSES // 5:
            return


def default_examples(supports: Sequence[str]) -> int:
    return 280 + 60 * len(set(supports) & set(OPTIONS))


@lru_cache(maxsize=16)
def planned_names(
    supports: tuple[str, ...], skip: tuple[str, ...], examples: int, seed: int
) -> list[CaseName]:
    """The kinds take turns, so that any number of examples is a fair mix. Each promise adds its own cases."""
    options = [option for option in supports if option in OPTIONS]
    streams = [_names_of(kind, options, set(skip), seed) for kind in DATA_KINDS if kind not in skip]
    counts = {"units": max(8, examples // 10), "offsets": max(4, examples // 20), "large": 2 + examples // 80}
    counts["honest-stop"] = RUNGS * (2 if set(options) - _NOT_WITH["honest-stop"] else 1)
    counts["edge-cases"] = max(8, examples // 10)
    with threadpool_limits(1), np.errstate(all="ignore"):
        names = list(islice(filter(None, chain.from_iterable(zip_longest(*streams))), examples))
        for promise in counts:
            if promise in supports:
                names += islice(_names_for(promise, options, set(skip), seed), counts[promise])
    return names


def uncovered_pairs(
    tasks: Iterable[Task], supports: Sequence[str], skip: Collection[str]
) -> set[tuple[str, ...]]:
    """Each kind of case with each pair of options, or with one option, that none of the tasks has."""
    kinds = [kind for kind in DATA_KINDS if kind not in skip]
    wanted = {
        (k, *group) for k in kinds for group in _groups(supports, (0, 1, 2)) if _compatible(k, set(group))
    }
    if "squared" in skip and "poisson" not in supports:
        wanted = {group for group in wanted if group[0] != "constant-y"}
    for found in map(traits, tasks):
        groups = _groups(found & set(supports), (0, 1, 2))
        wanted -= {(kind, *group) for kind in found.intersection(kinds) for group in groups}
    return wanted
