"""Loading a user's solver or conjecture, named on the command line."""

import importlib.util
import re
import sys
import traceback
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from verify.claims.definition import Claim
from verify.maths.errors import InputError, unknown_name
from verify.names import give_way

_LABEL = re.compile("(thm|lem|eq|sec|alg|asmp):")


def _is_file(source: str) -> bool:
    return source.endswith(".py") or "/" in source or "\\" in source


def load(target: str) -> Any:
    """The object named by FILE.py:NAME or package.module:name."""
    source, _, name = target.rpartition(":")
    if not source or not name or "/" in name or "\\" in name:
        raise InputError(f"expected FILE.py:NAME or package.module:name, not {target!r}")
    module = _module(source)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        public = [key for key in vars(module) if not key.startswith("_")]
        raise InputError(f"{source}: {unknown_name('name', name, public)}") from None


def _module(source: str) -> ModuleType:
    is_file = _is_file(source)
    if is_file and not Path(source).is_file():
        raise InputError(f"no such file: {source}")
    # As `python FILE.py` and `python -m` would, let the code import its neighbours.
    sys.path[:0] = [
        str(folder) for folder in ([Path(source).resolve().parent] if is_file else []) + [Path.cwd()]
    ]
    give_way()
    try:
        return _run_file(Path(source)) if is_file else import_module(source)
    except (Exception, SystemExit) as error:
        message = f"cannot import {source}: {type(error).__name__}: {error}"
        lines = [
            frame.lineno
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == str(Path(source).resolve())
        ]
        raise InputError(message + (f" (line {lines[-1]})" if lines else "")) from None


def _run_file(path: Path) -> ModuleType:
    name = path.stem if path.stem not in sys.modules else f"ccd_verify_user_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    if spec is None or spec.loader is None:
        raise ImportError("it is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def import_code(target: str) -> str:
    """Python that binds `solve` to the target, for a test that stands alone."""
    source, _, name = target.rpartition(":")
    if not _is_file(source):
        return f"import importlib\nsolve = importlib.import_module({source!r}).{name}"
    folder = str(Path(source).parent)
    return f"import runpy, sys\nsys.path.insert(0, {folder!r})\nsolve = runpy.run_path({source!r})[{name!r}]"


def load_claim(target: str) -> Claim:
    claim = load(target)
    if not isinstance(claim, Claim):
        raise InputError(f"{target} is not a claim; decorate it with @claim(...)")
    return claim


def _conjectures_in(file: str) -> list[Claim]:
    values = vars(_module(file)).values()
    if found := [value for value in values if isinstance(value, Claim) and value.is_conjecture]:
        return found
    raise InputError(f"{file} has no conjecture; decorate a function with @claim(...)")


def load_claims(names: list[str]) -> list[str | Claim] | None:
    """The claims named on the command line. A label has a colon too."""
    claims: list[str | Claim] = []
    for name in names:
        if name.endswith(".py"):
            claims += _conjectures_in(name)
        else:
            claims.append(load_claim(name) if ":" in name and not _LABEL.match(name) else name)
    return claims or None
