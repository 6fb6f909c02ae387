"""Gate a `fit(task)` in another Python, such as one with an older NumPy. It needs only NumPy and SciPy.

ccd-verify gate --command "other/bin/python examples/serve.py mine.py fit" --supports intercept
"""

import json
import runpy
import sys
import warnings
from dataclasses import make_dataclass

import numpy as np

# These warnings come and go with the versions of libraries, and say nothing about a fit.
HOUSEKEEPING = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ImportWarning, ResourceWarning)


def task_from(line):
    fields = json.loads(line)
    task = make_dataclass("Task", fields)(**fields)
    for name in ("X", "y", "weights", "factors", "start"):
        if getattr(task, name) is not None:
            setattr(task, name, np.array(getattr(task, name), dtype=float))
    if "float32" in task.forms:
        task.X, task.y = task.X.astype(np.float32), task.y.astype(np.float32)
    for form in task.forms:
        if form.startswith(("csc-", "csr-")):
            from scipy import sparse

            task.X = getattr(sparse, form.replace("-", "_"))(task.X)
    return task


def is_changed(task, original):
    """A solver may work in its start, but must leave the rest as it was."""

    def dense(value):
        return value.toarray() if hasattr(value, "toarray") else value

    names = set(vars(original)) - {"start"}
    return not all(
        np.array_equal(dense(getattr(task, name, None)), dense(vars(original)[name])) for name in names
    )


def reply(fit, task):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            answer = fit(task)
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}"}
    w, c, work = (*answer, None)[:3] if isinstance(answer, tuple) else (answer, 0, None)
    said = [str(warning.message) for warning in caught if not issubclass(warning.category, HOUSEKEEPING)]
    said.sort(key=lambda text: "encountered in" in text)  # NumPy's own warnings say least
    return {
        "w": np.asarray(w).tolist(),
        "c": float(c),
        "work": None if work is None else float(work),
        "warning": said[0] if said else None,
    }


if __name__ == "__main__":
    fit = runpy.run_path(sys.argv[1])[sys.argv[2]]
    for line in sys.stdin:
        task = task_from(line)
        answer = reply(fit, task)
        print(json.dumps(answer | {"changed": is_changed(task, task_from(line))}), flush=True)
