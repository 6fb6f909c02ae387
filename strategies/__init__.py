"""Hypothesis strategies that construct cases for the paper's claims. See docs/strategies.md."""

from strategies import families as _families
from strategies.sampling import cases, general_cases, isotone_problems, subsolutions, supersolutions

FAMILIES = tuple(_families.FAMILIES)

__all__ = ["FAMILIES", "cases", "general_cases", "isotone_problems", "subsolutions", "supersolutions"]
