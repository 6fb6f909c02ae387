"""Optional dependencies."""

from importlib.util import find_spec

from verify.maths.errors import InputError

_MODULES = {"prove": ["z3"], "report": ["jinja2", "matplotlib"], "fast": ["numba"]}


def has_extra(extra: str) -> bool:
    return all(find_spec(module) is not None for module in _MODULES[extra])


def require_extra(extra: str) -> None:
    if not has_extra(extra):
        raise InputError(
            f'this needs {" and ".join(_MODULES[extra])}; in a clone of ccd-verify, run: pip install ".[{extra}]"'
        )
