"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

BOOLEANS = {
    spelt: float(value)
    for value in (False, True)
    for spelt in (str(value), str(value).upper(), str(value).lower())
}
_MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", "?", "-", "."}
_NUMBERS = {
    decimal: re.compile(
        rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)"
        rf"([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?|{'|'.join(BOOLEANS)}"
    )
    for decimal, group in (".,", ",.")
}


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(
            {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x200B: None}
        )
    return cell.strip()


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())


def is_text(cell: str) -> bool:
    return not is_number(cell) and cell.casefold() not in _MISSING


class NumberReader:
    """One decimal mark must fit all the cells of a file, and must not be a guess."""

    def __init__(self, mark: str | None, dot_is_usual: bool) -> None:
        self.mark, self.dot_is_usual = mark, dot_is_usual

    def read(self, cells: Sequence[str], error_at: Callable[[int, str], InputError]) -> Array:
        misfits = {
            mark: [index for index, cell in enumerate(cells) if not _NUMBERS[mark].fullmatch(cell)]
            for mark in self.mark or ".,"
        }
        mark = min(misfits, key=lambda mark: len(misfits[mark]))
        if misfits[mark]:
            cell = cells[first := misfits[mark][0]]
            raise error_at(
                first,
                "the value is missing" if cell.casefold() in _MISSING else f"{cell[:40]!r} is not a number",
            )
        if len(misfits) == 1 or any(misfits.values()):
            self.mark = mark
        else:
            for index, cell in enumerate(cells):
                if "," in cell or ("." in cell and not self.dot_is_usual):
                    raise error_at(
                        index,
                        f"{cell!r} may have a decimal mark or a thousands mark; say which with --decimal",
                    )
                if "." in cell:
                    self.mark = "."
        plain = str.maketrans({mark: ".", **dict.fromkeys(set(".,' ’") - {mark})})
        return np.array(
            [BOOLEANS[cell] if cell in BOOLEANS else float(cell.translate(plain)) for cell in cells]
        )
