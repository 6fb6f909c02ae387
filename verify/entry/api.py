"""Where the public names of `verify` come from."""

from verify.campaigns.check import check as check
from verify.campaigns.replay import replay as replay
from verify.campaigns.results import Result as Result
from verify.claims import CLAIMS as CLAIMS
from verify.claims.comparison import at_most as at_most
from verify.claims.definition import claim as claim
from verify.claims.run import Run as Run
from verify.claims.statements import descends as descends
from verify.claims.statements import is_monotone as is_monotone
from verify.claims.statements import is_no_worse as is_no_worse
from verify.claims.statements import keeps_side as keeps_side
from verify.claims.statements import meets_rate as meets_rate
from verify.claims.statements import stays_ahead as stays_ahead
from verify.entry.testing import assert_holds as assert_holds
from verify.maths.arithmetic import EXACT as EXACT
from verify.maths.arithmetic import FLOAT as FLOAT
from verify.maths.assumptions import ISOTONE_RUN as ISOTONE_RUN
from verify.maths.assumptions import SMOOTH_CONVEX as SMOOTH_CONVEX
from verify.maths.errors import InputError as InputError
from verify.maths.problem import Case as Case
from verify.maths.problem import Problem as Problem
from verify.maths.problem import Side as Side
from verify.solvers import ccd as ccd
from verify.solvers import ccm as ccm
from verify.solvers import gd as gd
from verify.solvers import trace as trace
