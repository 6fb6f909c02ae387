"""Hypothesis profiles: `--hypothesis-profile=ci` is derandomised, and `thorough` is for long campaigns."""

import os

from hypothesis import Phase, settings

pytest_plugins = ["verify.pytest_plugin"]

settings.register_profile(
    "standard",
    settings.get_profile("default"),
    max_examples=200,
    deadline=None,
    phases=set(Phase) - {Phase.explain},  # a counterexample explains itself
    report_multiple_bugs=False,
)
settings.register_profile("ci", settings.get_profile("standard"), derandomize=True, database=None)
settings.register_profile("thorough", settings.get_profile("standard"), max_examples=5000)
settings.load_profile("ci" if os.environ.get("CI") else "standard")
