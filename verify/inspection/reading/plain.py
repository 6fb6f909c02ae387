"""Text that holds nothing but plain numbers, at the speed of SciPy's Matrix Market parser.

That parser accepts the longest valid prefix of a number, so it is given only text that is checked first.
"""

import io

import numpy as np
import scipy.io

from verify.maths.arithmetic import Array

# With its digits deleted, a plain number such as -1.5e-3 is made of these pairs.
_PAIRS = (b"\n\n", b"\n-", b"\n.", b"\ne", b"-\n", b"-.", b"-e", b".\n", b".e", b"e\n", b"e-", b"e+", b"+\n")
_MAY_FOLLOW = np.isin(np.arange(2**16), np.frombuffer(b"".join(_PAIRS), ">u2"))
_DIGITS = b"0123456789"


def _is_plain(column: bytes) -> bool:
    """Whether each line is one number. The text begins and ends with a newline."""
    marks = column.translate(None, _DIGITS)
    codes = np.frombuffer(marks, np.uint8).astype(np.uint16)
    if not _MAY_FOLLOW.take(codes[:-1] << 8 | codes[1:]).all() or b"e-." in marks or b"e-e" in marks:
        return False
    # A sign follows another mark directly, and every other mark follows a digit.
    characters = np.frombuffer(column, np.uint8)
    is_mark, is_sign = (
        characters - np.uint8(ord("0")) > 9,
        (characters == ord("-")) | (characters == ord("+")),
    )
    return bool(np.array_equal(is_mark[:-1] & is_mark[1:], is_sign[1:]))


def plain_numbers(text: str, separator: str, width: int) -> Array | None:
    """None unless each line is `width` plain numbers with one separator between them."""
    raw, gap = text.encode(errors="replace").removesuffix(b"\n") + b"\n", separator.encode()
    gaps = raw.translate(None, _DIGITS + b"+-.eE")
    rows = len(gaps) // width
    column = b"\n" + raw.translate(bytes.maketrans(gap + b"E", b"\ne"))
    if gaps != (gap * (width - 1) + b"\n") * rows or not _is_plain(column):
        return None
    banner = f"%%MatrixMarket matrix array real general\n{rows * width} 1".encode()
    values: Array = scipy.io.mmread(io.BytesIO(banner + column)).reshape(rows, width)
    return values if np.isfinite(values).all() else None
