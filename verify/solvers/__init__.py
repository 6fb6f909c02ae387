"""The paper's three methods. A method takes (problem, x) and yields the inner iterates of one sweep."""

from verify.solvers.ccd import ccd
from verify.solvers.ccm import ccm
from verify.solvers.gd import gd
from verify.solvers.trajectory import Method, Trajectory, trace

__all__ = ["Method", "Trajectory", "ccd", "ccm", "gd", "trace"]
