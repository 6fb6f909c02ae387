"""Which options meet in which cases. Faults hide where they do."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations, islice, zip_longest

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.seeds import entropy
from verify.gate.answers.drawing import draw_task
from verify.gate.answers.tasks import Task, traits
from verify.gate.kinds import DATA_KINDS

_CANDIDATES = 12
_MOST_MISSES = 25
_FEW_OPTIONS = 3
_PAIR_WORTH = 100  # against a triple


def _compatible(kind: str, options: set[str]) -> bool:
    return not ("logistic" in options and ("poisson" in options or kind == "constant-y"))


def _groups(options: Iterable[str], sizes: Iterable[int]) -> set[tuple[str, ...]]:
    return {group for size in sizes for group in combinations(sorted(options), size)}


def _tasks_of(kind: str, supports: Sequence[str], skip: set[str], rng: np.random.Generator) -> Iterator[Task]:
    """The plain case; then greedily each pair of options, then each triple; then options at random."""
    losses = [name for name in ("logistic", "poisson") if name in supports and _compatible(kind, {name})]
    if "squared" in skip and not losses:
        return
    wanted = {group for group in _groups(supports, (1, 2, 3)) if _compatible(kind, set(group))}

    def candidate(forced: Collection[str], share: float) -> set[str]:
        options = {name for name in supports if name not in ("logistic", "poisson") and rng.random() < share}
        needs_loss = "squared" in skip or (losses and rng.random() < share)
        if needs_loss and not set(forced) & set(losses):
            options.add(str(rng.choice(losses)))
        return options | set(forced)

    def worth(options: set[str]) -> int:
        return sum(1 if len(group) == 3 else _PAIR_WORTH for group in _groups(options, (1, 2, 3)) & wanted)

    boost = 2 if len(supports) <= _FEW_OPTIONS else 1  # or else they would seldom meet
    options, misses = candidate((), 0), 0
    while misses < _MOST_MISSES:
        if task := draw_task(kind, options, skip, rng):
            wanted -= _groups(options, (1, 2, 3))
            yield task
        misses = 0 if task else misses + 1
        # Few options at a time, so that one does not mask another, and fewer still if no fair case turns up.
        share = rng.uniform(0.1, 0.5) * boost / (1 + misses)
        first = min(wanted, key=lambda group: (len(group), group), default=())
        options = max((candidate(first, share) for _ in range(_CANDIDATES if wanted else 1)), key=worth)
        if misses == _MOST_MISSES // 2:
            wanted.discard(first)


def default_examples(supports: Sequence[str]) -> int:
    return 280 + 60 * len(supports)


@lru_cache(maxsize=16)
def planned_tasks(supports: tuple[str, ...], skip: tuple[str, ...], examples: int, seed: int) -> list[Task]:
    """The kinds take turns, so that any number of examples is a fair mix."""
    streams = [
        _tasks_of(kind, supports, set(skip), np.random.default_rng((*entropy(seed), number)))
        for number, kind in enumerate(DATA_KINDS)
        if kind not in skip
    ]
    with threadpool_limits(1), np.errstate(all="ignore"):
        return list(islice(filter(None, chain.from_iterable(zip_longest(*streams))), examples))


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
