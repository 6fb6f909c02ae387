"""The files that `inspect` reads. A format is told by content, since names mislead."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from verify.inspection.reading.archives import read_matlab, read_npy, read_npz, workbook_as_csv
from verify.inspection.reading.layout import TableOptions
from verify.inspection.reading.libsvm import looks_like_libsvm, read_libsvm
from verify.inspection.reading.market import read_market
from verify.inspection.reading.streams import open_bytes, with_text
from verify.inspection.reading.tables import read_column, read_table
from verify.maths.errors import InputError

_AS_CSV = "; save the table as CSV"
_REFUSED: dict[bytes | tuple[bytes, ...], str] = {
    b"\x80": "a pickle, and those are never loaded; save the arrays with numpy.savez",
    (b"MATLAB 7.3", b"\x89HDF"): "an HDF5 file; from MATLAB, save it with -v7, and from Python as .npz",
    b"# Created by Octave": "in Octave's own format; save it with -v7",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    (b"RDX", b"RDA2", b"RDA3", b"X\n\x00"): "in R's own format; save it with write.csv",
    b"PAR1": "a Parquet file" + _AS_CSV,
    (b"ARROW1", b"FEA1"): "a Feather file" + _AS_CSV,
    (b"<stata_dta>", b"$FL2"): "a file of Stata or SPSS" + _AS_CSV,
    (
        b"\x28\xb5\x2f\xfd",
        b"7z\xbc\xaf",
        b"Rar!",
    ): "compressed in a way that is not read here; unpack it first",
    (
        b"%PDF",
        b"\x89PNG",
        b"<!DOCTYPE",
        b"<html",
        b"<?xml",
        b'{"',
        b"[{",
        b"SQLite format",
    ): "not a table or a matrix" + _AS_CSV,
}
_DAMAGE = (ValueError, EOFError, OverflowError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except _DAMAGE as error:
        raise InputError(f"{path}: {error}") from None


def _format(path: Path, stream: IO[bytes]) -> str:
    head = stream.read(300)
    stream.seek(0)
    for magic, what in _REFUSED.items():
        if head.startswith(magic) or (magic == b"\x80" and path.suffix.lower() in (".pkl", ".pickle")):
            raise InputError(f"is {what}")
    if head[257:262] == b"ustar":
        raise InputError("is a tar archive; unpack it first")
    if head.startswith(b"PK\x03\x04"):
        members = zipfile.ZipFile(stream).namelist()
        if "xl/workbook.xml" in members:
            return "xlsx"
        if not any(member.endswith(".npy") for member in members):
            raise InputError(
                "is an OpenDocument file" + _AS_CSV
                if "content.xml" in members
                else "is an archive of several files; unpack it first"
            )
        return "npz"
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"MATLAB 5.0") or (path.suffix.lower() == ".mat" and b"\0" in head[:4]):
        return "mat"
    return "mtx" if b"%matrixmarket" in head.replace(b"\0", b"").lower() else "text"


def _arrays(path: Path, kind: str, stream: IO[bytes], name: str) -> dict[str, Any]:
    stream.seek(0)
    if kind == "mtx":
        return {"matrix": with_text(path, None, read_market)}
    return (
        {"matrix": read_npy(name, stream)}
        if kind == "npy"
        else read_npz(stream)
        if kind == "npz"
        else read_matlab(stream)
    )


def read_vector(path: Path, name: str, decimal: str | None = None) -> Any:
    with _naming(path), open_bytes(path) as stream:
        if (kind := _format(path, stream)) == "text":
            return with_text(path, None, lambda text: read_column(text, decimal))
        if kind == "xlsx":
            return read_column(workbook_as_csv(stream, name)[0], ".")
        arrays = _arrays(path, kind, stream, name)
        if not {name, "matrix"} & set(arrays):
            raise InputError(f"has no array named {name}")
        return arrays.get(name, arrays.get("matrix"))


def read_problem(path: Path, options: TableOptions, has_vector: bool) -> dict[str, Any]:
    """The arguments of `inspect` that the file supplies. A lone `matrix` may be A or X."""
    needs_target = options.target is not None or not has_vector

    def from_text(text: IO[str]) -> dict[str, Any]:
        is_libsvm = looks_like_libsvm(text.readlines(100_000))
        text.seek(0)
        if is_libsvm:
            _require_no_columns(options)
            return read_libsvm(text)
        return read_table(text, options, needs_target)

    with _naming(path), open_bytes(path) as stream:
        if (kind := _format(path, stream)) == "text":
            return with_text(path, options.encoding, from_text)
        if kind == "xlsx":
            text, notes = workbook_as_csv(stream, options.target)
            table = read_table(text, options._replace(decimal=options.decimal or "."), needs_target)
            return table | {"notes": notes + table["notes"]}
        _require_no_columns(options)
        return _arrays(path, kind, stream, "the matrix")


def _require_no_columns(options: TableOptions) -> None:
    if options.target is not None or options.ignore:
        raise InputError("is not a table, so --target and --ignore do not apply")
