"""The way in that works even where a project has its own module named `verify` or `strategies`.

`from ccd_verify import name` offers every public name of both.
"""

import sys
from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import Any

_own_names = run_path(str(Path(__file__).resolve().parent / "verify" / "names.py"))["own_names"]


def main() -> int:
    """The `ccd-verify` command."""
    try:
        with _own_names():
            return int(import_module("verify.cli").main())
    except KeyboardInterrupt:  # during the imports, before the command itself can answer it
        print("ccd-verify: interrupted", file=sys.stderr)
        return 130


def __getattr__(name: str) -> Any:
    if name == "__all__" or not name.startswith("_"):
        with _own_names():
            packages = [import_module(package) for package in ("verify", "strategies")]
            owners = {public: package for package in packages for public in package.__all__}
            if name == "__all__":
                return ["main", *owners]
            if name in owners:
                return getattr(owners[name], name)
    raise AttributeError(f"module 'ccd_verify' has no attribute {name!r}")


if __name__ == "__main__":
    raise SystemExit(main())
