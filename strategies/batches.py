"""The same cases in bulk: blueprints drawn by NumPy, and built in floats."""

from dataclasses import replace
from typing import Any

import numpy as np

from strategies import boxes
from strategies.blueprint import LINKS, PER_CASE, PER_COORDINATE, SUBSETS, Blueprint
from strategies.recipes import Recipe
from verify.maths.arithmetic import Array
from verify.maths.problem import Side


def draw_batch(rng: np.random.Generator, recipe: Recipe, size: int, dim: int, sweeps: int) -> Blueprint:
    """`size` blueprints of one shape and one side."""

    def pick(values: tuple[int, ...], *shape: int) -> Array:
        # Transposed, so that the batch axis is innermost in memory.
        return np.array(values)[rng.integers(len(values), size=(*shape, size), dtype=np.uint8)].T

    drawn: dict[str, Any] = {name: pick(values, dim) for name, values in PER_COORDINATE.items()}
    drawn |= {name: pick(values) for name, values in PER_CASE.items()}
    drawn["links"] = pick(LINKS, dim, dim) * np.tri(dim, k=-1, dtype=int)
    rotation = int(rng.integers(dim)) if recipe.breaking else 0
    drawn |= {"side": Side(rng.choice(list(Side))), "sweeps": sweeps, "rotation": rotation}
    if recipe.has_box:  # such a batch cannot be built as a whole, but each `single` one can
        drawn["box"] = {name: pick(values, dim) for name, values in boxes.PER_COORDINATE.items()}
    subsets = rng.spawn(1)[0].choice(SUBSETS, dim)  # few families use them, so they leave `rng` as it is
    return Blueprint(**recipe.blueprint_fields(), subsets=subsets, **drawn)


def single(batch: Blueprint, row: int) -> Blueprint:
    """One blueprint of a batch. `build` turns it into a rational case."""
    drawn: dict[str, Any] = {
        name: vars(batch)[name][row, ...] for name in (*PER_COORDINATE, *PER_CASE, "links")
    }
    box = batch.box and {name: values[row] for name, values in batch.box.items()}
    return replace(batch, box=box, **drawn)
