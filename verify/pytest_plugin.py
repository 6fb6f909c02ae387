"""Opt in with `pytest_plugins = ["verify.pytest_plugin"]`. Installing the package never loads it."""

from verify.names import own_names

with own_names():
    from verify.checking.plugin import check_claim, pytest_addoption, pytest_configure

__all__ = ["check_claim", "pytest_addoption", "pytest_configure"]
