"""LIBSVM's format. Its established reader is scikit-learn's, which is too heavy to require for it."""

import re
from array import array
from typing import IO, Any

import numpy as np
from scipy import sparse

from verify.inspection.data import require_size
from verify.maths.errors import InputError

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LINE = re.compile(rf"({_NUMBER})(?:\s+qid:[0-9]+)?((?:\s+[0-9]{{1,9}}:{_NUMBER})*+)")


def _content(line: str) -> str:
    return line.partition("#")[0].strip("\ufeff \t\n")


def looks_like_libsvm(head: list[str]) -> bool:
    lines = [line for line in map(_content, head) if line]
    first = next((index for index, line in enumerate(lines) if ":" in line), None)
    return first is not None and all(_LINE.fullmatch(line) for line in lines[: first + 1])


def read_libsvm(text: IO[str]) -> dict[str, Any]:
    y, indices, values, ends = array("d"), array("i"), array("d"), [0]
    for number, line in enumerate(map(_content, text), start=1):
        if not line:
            continue
        if not (match := _LINE.fullmatch(line)):
            raise InputError(f"line {number} is not a LIBSVM line, such as: 1.5 1:0.5 3:2")
        parts = match[2].replace(":", " ").split()
        columns = list(map(int, parts[::2]))
        if len(set(columns)) < len(columns):
            raise InputError(f"line {number} gives one index twice")
        y.append(float(match[1]))
        indices.extend(columns)
        values.extend(map(float, parts[1::2]))
        ends.append(len(values))
    first = int(np.min(indices, initial=1))
    shape = len(y), int(np.max(indices, initial=1)) + 1 - first
    require_size("X", shape, len(values))
    X = sparse.csr_array((np.array(values), np.array(indices) - first, ends), shape)
    return {"X": X, "y": np.array(y), "notes": [] if first else ["its indices are taken to count from 0"]}
