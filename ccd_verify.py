"""The way in that works even where a project has its own module named `verify` or `strategies`.

`from ccd_verify import name` offers every public name of `verify`.
"""

import importlib.util
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

__all__ = ["main"]

_PACKAGES = {
    name: Path(__file__).resolve().parent / name / "__init__.py" for name in ("verify", "strategies")
}
_set_aside: dict[str, ModuleType] = {}  # our modules, while a project's hold their names


def _is_ours(name: str, file: str | None) -> bool:
    return file is not None and Path(file).resolve() == _PACKAGES[name]


def _shadowed(name: str) -> bool:
    spec = PathFinder.find_spec(name)
    return spec is not None and not _is_ours(name, spec.origin)


def _holds_ours(name: str) -> bool:
    return _is_ours(name, getattr(sys.modules.get(name), "__file__", None))


def _take(modules: dict[str, ModuleType], packages: Iterable[str]) -> dict[str, ModuleType]:
    return {name: modules.pop(name) for name in list(modules) if name.partition(".")[0] in packages}


def _give_way() -> None:
    """Free any name that the import path now gives to another module. Our loaded code keeps working."""
    _set_aside.update(
        _take(sys.modules, [name for name in _PACKAGES if _shadowed(name) and _holds_ours(name)])
    )


@contextmanager
def _own_packages() -> Iterator[None]:
    """Within this block both names mean our packages."""
    taken = [name for name in _PACKAGES if not _holds_ours(name) and (name in sys.modules or _shadowed(name))]
    theirs = _take(sys.modules, taken)
    sys.modules.update(_take(_set_aside, taken))
    try:
        for name in taken:
            if name not in sys.modules:
                spec = importlib.util.spec_from_file_location(name, _PACKAGES[name])
                assert spec is not None
                assert spec.loader is not None
                sys.modules[name] = importlib.util.module_from_spec(spec)
                spec.loader.exec_module(sys.modules[name])
        yield
    finally:
        _set_aside.update(_take(sys.modules, [name for name in taken if _holds_ours(name)]))
        sys.modules.update(theirs)


def main() -> int:
    """The `ccd-verify` command."""
    with _own_packages():
        return int(import_module("verify.entry.cli").main())


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    with _own_packages():
        return getattr(import_module("verify"), name)
