"""Opt in with `pytest_plugins = ["verify.pytest_plugin"]`. Installing the package never loads it."""

from ccd_verify import _own_packages

with _own_packages():
    from verify.entry.plugin import check_claim, pytest_addoption, pytest_configure

__all__ = ["check_claim", "pytest_addoption", "pytest_configure"]
