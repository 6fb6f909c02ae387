"""Files of NumPy, SciPy and MATLAB. Sizes are checked before arrays are loaded, and nothing is unpickled."""

import struct
import zipfile
import zlib
from collections.abc import Callable
from math import prod
from typing import IO, Any

import numpy as np
import scipy.io
from scipy import sparse

from verify.inspection.limits import MAX_ENTRIES, past_limit, require_size
from verify.maths.errors import InputError

# Given the names of a file's arrays, it says which to load, and what to call each.
Chooser = Callable[[list[str]], dict[str, str]]

_MATLAB_HEADER, _MATLAB_COMPRESSED = 128, 15
_LARGEST_MATLAB_VARIABLE = 16 * MAX_ENTRIES  # bytes; an entry of a sparse matrix takes 12


def _require_fit(name: str, stream: IO[bytes]) -> None:
    """Judge an .npy file by its header."""
    major, _ = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.kind not in "fiub":
        kind = "Python objects, which are never unpickled" if dtype.hasobject else f"{dtype} values"
        raise InputError(
            f"{name} must hold real numbers, and holds {kind}; save it as an array of floats,"
            " or a sparse matrix with scipy.sparse.save_npz"
        )
    require_size(name, shape if len(shape) > 1 else (), prod(shape))
    stream.seek(0)


def read_npy(name: str, stream: IO[bytes]) -> Any:
    _require_fit(name, stream)
    return np.lib.format.read_array(stream, allow_pickle=False)


def read_npz(stream: IO[bytes], choose: Chooser) -> dict[str, Any]:
    with zipfile.ZipFile(stream) as archive:
        members = {member.removesuffix(".npy"): member for member in archive.namelist()}
        if not {"format", "shape", "data"} <= set(members):
            roles = choose(list(members))
            return {role: read_npy(name, archive.open(members[name])) for name, role in roles.items()}
        for name in set(members) - {"format"}:
            _require_fit(name, archive.open(members[name]))
        if archive.getinfo(members["format"]).file_size > 1000:
            raise ValueError("the name of its sparse format is too long")
        require_size("the matrix", read_npy("shape", archive.open(members["shape"])).tolist(), 0)
    stream.seek(0)
    try:
        matrix = sparse.load_npz(stream)
    except (KeyError, TypeError) as error:
        raise ValueError(error) from None
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # bad indices would crash SciPy later
    return {"matrix": matrix}


def _matlab_sizes(stream: IO[bytes]) -> list[int]:
    """The bytes that each variable takes when unpacked. A shape does not show that for a sparse matrix."""
    order = {b"IM": "<II", b"MI": ">II"}.get(stream.read(_MATLAB_HEADER)[-2:])
    sizes = []
    while order and len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(order, tag)
        end = stream.tell() + size
        if kind == _MATLAB_COMPRESSED:
            size = struct.unpack(order, zlib.decompressobj().decompress(stream.read(min(size, 4096)), 8))[1]
        sizes.append(size)
        stream.seek(end)
    stream.seek(0)
    return sizes


def read_matlab(stream: IO[bytes], choose: Chooser) -> dict[str, Any]:
    try:
        sizes, listed = _matlab_sizes(stream), scipy.io.whosmat(stream)
        variables = [(name, shape, kind) for name, shape, kind in listed if not name.startswith("__")]
        is_struct = [kind for _, _, kind in variables] == ["struct"]  # as in the SuiteSparse collection
        roles = {variables[0][0]: ""} if is_struct else choose([name for name, _, _ in variables])
        for index, (name, shape, kind) in enumerate(listed):
            if name in roles:
                require_size(name, shape, 0 if kind in ("sparse", "logical") else prod(shape))
                if sizes and sizes[index] > _LARGEST_MATLAB_VARIABLE:
                    raise past_limit(name, MAX_ENTRIES, "entries")
        stream.seek(0)
        content = scipy.io.loadmat(stream, spmatrix=False, variable_names=list(roles))
        if is_struct:
            fields = content[variables[0][0]]
            content = {name: fields[name].flat[0] for name in fields.dtype.names or ()}
            roles = choose(list(content))
    except (scipy.io.matlab.MatReadError, TypeError, IndexError, struct.error) as error:
        raise ValueError(error) from None
    return {role: content[name] for name, role in roles.items()}
