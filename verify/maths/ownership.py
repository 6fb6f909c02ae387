"""Whether code is this package's or a user's. A name does not tell, since a user may have a `verify`."""

import os
from pathlib import Path

_OUR_FOLDER = f"{Path(__file__).parents[1]}{os.sep}"


def is_our_file(filename: str) -> bool:
    return filename.startswith(_OUR_FOLDER)


def is_ours(function: object) -> bool:
    code = getattr(function, "__code__", None)
    return code is not None and is_our_file(code.co_filename)
