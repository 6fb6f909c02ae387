"""Optional dependencies."""

from importlib.util import find_spec

from verify.maths.errors import InputError

_MODULES = {"prove": ["z3"], "report": ["jinja2", "matplotlib"], "fast": ["numba"], "excel": ["openpyxl"]}


def has_extra(extra: str) -> bool:
    return all(find_spec(module) is not None for module in _MODULES[extra])


def require_extra(extra: str) -> None:
    if not has_extra(extra):
        needed = " and ".join(_MODULES[extra])
        raise InputError(f'this needs {needed}; in a clone of ccd-verify, run: pip install ".[{extra}]"')
