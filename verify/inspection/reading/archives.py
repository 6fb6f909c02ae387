"""Files of NumPy, SciPy, MATLAB and Excel. Nothing is ever unpickled."""

import csv
import io
import zipfile
from math import prod
from typing import IO, Any

import numpy as np
import scipy.io
from scipy import sparse

from verify.inspection.data import require_size
from verify.maths.errors import InputError
from verify.maths.extras import require_extra

_ARRAYS = ("A", "b", "X", "y", "x0", "lam", "L")
_ALSO = {"Y": "y", "lambda": "lam"}


def _require_fit(name: str, stream: IO[bytes]) -> None:
    """The header is judged before anything is allocated."""
    major, _ = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.kind not in "fiub":
        kind = "Python objects, which are never unpickled" if dtype.hasobject else f"{dtype} values"
        raise InputError(f"{name} must hold real numbers, and holds {kind}")
    require_size(name, shape if len(shape) > 1 else (), prod(shape))
    stream.seek(0)


def read_npy(name: str, stream: IO[bytes]) -> Any:
    _require_fit(name, stream)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _wanted(names: list[str]) -> dict[str, str]:
    """What each array of a file stands for. A lone array may have any name."""
    known = {
        name: _ALSO.get(name, name)
        for name in names
        if name in _ARRAYS or (name in _ALSO and _ALSO[name] not in names)
    }
    if not known and len(names) != 1:
        raise InputError(f"needs arrays A and b, or X and y, and holds {', '.join(names[:8]) or 'none'}")
    return known or {names[0]: "matrix"}


def read_npz(stream: IO[bytes]) -> dict[str, Any]:
    with zipfile.ZipFile(stream) as archive:
        members = {member.removesuffix(".npy"): member for member in archive.namelist()}
        if not {"format", "shape", "data"} <= set(members):
            return {
                role: read_npy(name, archive.open(members[name]))
                for name, role in _wanted(list(members)).items()
            }
        for name in set(members) - {"format"}:
            _require_fit(name, archive.open(members[name]))
        require_size("the matrix", read_npy("shape", archive.open(members["shape"])).tolist(), 0)
    stream.seek(0)
    matrix = sparse.load_npz(stream)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # bad indices would crash SciPy later
    return {"matrix": matrix}


def read_matlab(stream: IO[bytes]) -> dict[str, Any]:
    try:
        content = scipy.io.loadmat(stream, spmatrix=False)
    except (scipy.io.matlab.MatReadError, TypeError, IndexError) as error:
        raise InputError(f"is a damaged MATLAB file: {error}") from None
    variables = {name: value for name, value in content.items() if not name.startswith("__")}
    if len(variables) == 1 and (only := next(iter(variables.values()))).dtype.names:
        variables = {name: only[name].flat[0] for name in only.dtype.names}  # a struct, as in SuiteSparse
    return {role: variables[name] for name, role in _wanted(list(variables)).items()}


def workbook_as_csv(stream: IO[bytes], target: str | None) -> tuple[IO[str], list[str]]:
    """The first sheet that names the target, or else the first that is not empty; and notes."""
    require_extra("excel")
    import openpyxl

    try:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    except (KeyError, TypeError, SyntaxError) as error:
        raise InputError(f"is a damaged workbook: {error}") from None
    tops = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs write them wrongly, and rows would be lost
        tops[sheet] = {
            str(cell).strip().casefold()
            for row in sheet.iter_rows(max_row=120, values_only=True)
            for cell in row
            if cell is not None
        }
    filled = [sheet for sheet in tops if tops[sheet]]
    if not filled:
        raise InputError("is empty")
    chosen = next((sheet for sheet in filled if target and target.casefold() in tops[sheet]), filled[0])
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(chosen.iter_rows(values_only=True))
    text.seek(0)
    return text, [f"of the {len(filled)} sheets, {chosen.title!r} is read"] if filled[1:] else []
