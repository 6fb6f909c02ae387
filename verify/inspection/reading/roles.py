"""Which of a file's named arrays is the matrix, and which the vector."""

from typing import Any

import numpy as np

from verify.inspection.reading.account import Account
from verify.maths.errors import InputError

# What each argument of `inspect` may be called. The first name that is found is taken.
_NAMES = {name: [name] for name in ("A", "b", "X", "x0", "L")} | {"y": ["y", "Y"], "lam": ["lam", "lambda"]}
# These count only if the file lacks the names above; beside A, an x is likelier a solution than a table.
_OTHER_MATRICES = ["x", "data", "features", "Phi", "X_train", "x_train", "Xtrain"]
_OTHER_RESPONSES = ["target", "labels", "response", "y_train", "Y_train", "ytrain"]


def _first(candidates: list[str], names: list[str]) -> str | None:
    return next((name for name in candidates if name in names), None)


def problem_roles(names: list[str], has_vector: bool, account: Account) -> dict[str, str]:
    """The argument of `inspect` that each array stands for. A lone array of any name is the "matrix"."""
    roles = {name: role for role, known in _NAMES.items() if (name := _first(known, names))}
    for role, others, usual in (("X", _OTHER_MATRICES, {"A", "X"}), ("y", _OTHER_RESPONSES, {"b", "y"})):
        is_wanted = names[1:] and not usual & set(roles.values()) and not (role == "y" and has_vector)
        if is_wanted and (name := _first(others, names)):
            roles[name] = role
            account.remarks.append(f"the array {name} is taken as {role}")
    if {"A", "X"} & set(roles.values()):
        if unused := [name for name in names if name not in roles and not has_vector]:
            listed = ", ".join(unused[:8]) + (", ..." if unused[8:] else "")
            hint = "" if "lam" in roles.values() else "; to set λ, add --lam or save an array named lam"
            account.remarks.append(
                f"the file also holds {listed}, which {'are' if unused[1:] else 'is'} not used{hint}"
            )
        return roles
    if len(names) == 1:
        return {names[0]: "matrix"}
    raise InputError(
        f"the file needs arrays A and b, or X and y, and holds {', '.join(names[:8]) or 'none'};"
        " save them under those names"
    )


def vector_role(names: list[str], vector: str) -> dict[str, str]:
    """The array that holds `vector`: the one of that name, or the only one."""
    known = _NAMES[vector] + (["b", *_OTHER_RESPONSES] if vector == "y" else [])
    if name := _first(known, names) or (names[0] if len(names) == 1 else None):
        return {name: "matrix"}
    raise InputError(
        f"the file has no array named {vector}, and holds {', '.join(names[:8]) or 'none'};"
        " save the vector under that name"
    )


def as_problem(arrays: dict[str, Any], vector: str | None, account: Account) -> dict[str, Any]:
    """Rename the arrays of a Lasso that is written ‖Ax − b‖² or ‖Ax − y‖², as many papers write it.

    `vector` is "b" or "y" if a file of its own supplies that, and then it says what the matrix is.
    """
    matrices = [name for name in ("A", "X", "matrix") if name in arrays]
    vectors = [name for name in ("b", "y") if name in arrays]
    if len(matrices) > 1 or len(vectors) > 1:
        raise InputError(
            f"the file holds {', '.join(matrices + vectors)}, which is more than one problem;"
            " save only A and b, or only X and y"
        )
    (matrix,) = matrices
    if vector:
        if vectors and vectors != [vector]:
            account.remarks.append(f"the array {vectors[0]} is not used, since --{vector} gives the vector")
        rest = {name: value for name, value in arrays.items() if name not in (matrix, *vectors)}
        return rest | {"X" if vector == "y" else "A": arrays[matrix]}
    if not vectors:
        raise InputError("the file holds a matrix alone; add --b FILE or --y FILE, to make it A or X")
    shape = np.shape(arrays[matrix])
    is_oblong = len(shape) == 2 and shape[0] != shape[1]
    if (pair := (matrix, vectors[0])) == ("X", "y") or (pair == ("A", "b") and not is_oblong):
        return arrays
    why = f"A is {shape[0]} × {shape[1]}, not square, so " if pair == ("A", "b") else ""
    account.remarks.append(
        f"{why}the arrays {pair[0]} and {pair[1]} are taken as a Lasso's X and y. Its loss is divided by n,"
        f" so if yours is ½‖{pair[0]}x − {pair[1]}‖², divide your λ by the number of rows"
    )
    renamed: dict[str, str] = {pair[0]: "X", pair[1]: "y"}
    return {renamed.get(name, name): value for name, value in arrays.items()}
