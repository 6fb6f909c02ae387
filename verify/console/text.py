"""Plain text for a terminal."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from verify.claims.results import Progress

_SYMBOLS = "λ τ φ μ η ε Σ ∇ ∂ ≤ ≥ ≠ ≈ − ‖ · × ÷ ½ ᵀ ⁰ ² ₁ ₂ ⟨ ⟩ → ← § √ ′"
_SPELT = "lambda tau phi mu eta eps sum grad_ d <= >= != ~ - || * x / (1/2) ^T 0 ^2 _1 _2 < > -> <- S sqrt '"
_IN_ASCII = dict(zip(_SYMBOLS.split(), _SPELT.split(), strict=True))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    symbol = error.object[error.start]
    stripped = unicodedata.normalize("NFKD", symbol).encode("ascii", "ignore").decode()
    return _IN_ASCII.get(symbol) or stripped or "?", error.start + 1


def spell_out_symbols() -> None:
    """Where the console lacks a symbol, write `lambda` or `<=` for it."""
    codecs.register_error("ccd-verify", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ccd-verify")


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Align rows in columns; those in `right` are flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work lasts over a second."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(desc=title, total=1, delay=1, leave=False, disable=None, bar_format=layout) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance
