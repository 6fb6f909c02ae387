"""The files that `inspect` reads. Nothing is ever unpickled."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io

from verify.inspection.data import require_size
from verify.inspection.tables import parse_numbers, read_table, read_text
from verify.maths.errors import InputError

_ARRAYS = ("A", "b", "X", "y", "x0", "lam", "L")
_BANNER = "%%matrixmarket"


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except (ValueError, EOFError, OverflowError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: {error}") from None


def _format(path: Path) -> str:
    """By content, since names mislead."""
    with path.open("rb") as stream:
        head = stream.read(200)
    if head.startswith(b"\x80") or path.suffix.lower() in (".pkl", ".pickle"):
        raise InputError("is a pickle, and those are never loaded; save the arrays with numpy.savez")
    if head.startswith(b"PK\x03\x04") or path.suffix.lower() == ".npz":
        return "npz"
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    return (
        "mtx"
        if _BANNER.encode() in head.replace(b"\0", b"").lower() or ".mtx" in path.name.lower()
        else "text"
    )


def _npy(name: str, stream: IO[bytes]) -> Any:
    """The header is judged before anything is allocated."""
    major, _ = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.kind not in "fiub":
        kind = "Python objects, which are never unpickled" if dtype.hasobject else f"{dtype} values"
        raise InputError(f"{name} must hold real numbers, and holds {kind}")
    require_size(name, shape, prod(shape))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _npz(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        members = {member.removesuffix(".npy"): member for member in archive.namelist()}
        found = {name: _npy(name, archive.open(members[name])) for name in _ARRAYS if name in members}
    if not {"A", "X"} & set(found):
        raise InputError(
            f"needs arrays A and b, or X and y, and holds {', '.join(list(members)[:8]) or 'none'}"
        )
    return found


def _matrix_market(path: Path) -> Any:
    with path.open("rb") as stream:
        plain = stream.read(2) in (b"%%", b"\x1f\x8b")
    text = None if plain else read_text(path).lstrip().replace("\r\n", "\n").encode()
    rows, columns, entries, *_ = scipy.io.mminfo(path if text is None else io.BytesIO(text))
    require_size("the matrix", (rows, columns), entries)
    return scipy.io.mmread(path if text is None else io.BytesIO(text), spmatrix=False)


def read_vector(path: Path, name: str, decimal: str | None = None) -> Any:
    """From .npy, .npz, Matrix Market, or text with one number on each line or all on one."""
    with _naming(path):
        match _format(path):
            case "npy":
                with path.open("rb") as stream:
                    return _npy(name, stream)
            case "npz":
                with zipfile.ZipFile(path) as archive:
                    if f"{name}.npy" not in archive.namelist():
                        raise InputError(f"has no array named {name}")
                    return _npy(name, archive.open(f"{name}.npy"))
            case "mtx":
                return _matrix_market(path)
        lines = [(n, line.strip()) for n, line in enumerate(read_text(path).splitlines(), start=1)]
        lines = [
            (n, line) for n, line in lines if line and not line.startswith("#") and line.casefold() != name
        ]
        if len(lines) == 1:
            n, line = lines[0]
            parts = (
                line.split(";")
                if ";" in line
                else line.replace(",", " ").split()
                if decimal != ","
                else line.split()
            )
            lines = [(n, part.strip()) for part in parts]
        return parse_numbers([(f"line {n}", text) for n, text in lines], decimal, dot_is_usual=True)


def read_problem(
    path: Path, target: str | None, decimal: str | None = None, encoding: str | None = None
) -> dict[str, Any]:
    """The arguments of `inspect` that the file supplies."""
    with _naming(path):
        kind = _format(path)
        if kind == "text":
            return read_table(path, target, decimal, encoding)._asdict()
        if target is not None:
            raise InputError("is not a table, so --target does not apply")
        if kind == "npy":
            with path.open("rb") as stream:
                return {"A": _npy("A", stream)}
        return _npz(path) if kind == "npz" else {"A": _matrix_market(path)}
