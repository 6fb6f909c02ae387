"""Seeds."""

import random


def choose_seed(seed: int | None) -> int:
    return random.SystemRandom().randrange(10**6) if seed is None else seed


def entropy(seed: int) -> tuple[int, int]:
    """The seed in a form for NumPy, which takes no negative numbers."""
    return abs(seed), int(seed < 0)
