"""What the gate asks of a solver: sound calls, and the paper's statements of its answer or its iterates w."""

from collections.abc import Iterator

from verify.claims.comparison import Comparison
from verify.claims.definition import Claim, Nontrivial, claim
from verify.claims.nontrivial import FAR_FROM_DONE, moves
from verify.claims.run import Run
from verify.claims.statements import descends, is_monotone, is_no_worse, keeps_side, meets_rate, stays_ahead
from verify.maths.assumptions import ISOTONE_RUN, SMOOTH_CONVEX

SOLVER = "solver"
# Non-trivial is decided on a reference run: a solver that never moves must not make its own cases trivial.
_MOVES = moves("gd")


def _about_the_call(id: str, text: str, paper: str = "") -> Claim:
    """A check that is settled by watching the calls."""

    def statement(run: Run) -> tuple[Comparison, ...]:
        return ()

    statement.__doc__ = text
    return claim(id, paper=paper, assumes=SMOOTH_CONVEX, nontrivial=Nontrivial("always", lambda run: True))(
        statement
    )


NO_EXCEPTION = _about_the_call("no-exception", "The solver must not raise, crash or hang.")
VALID_RESULT = _about_the_call(
    "valid-result", "The result must be finite and real, with an entry for each coordinate."
)
PROBLEM_UNCHANGED = _about_the_call("problem-unchanged", "The solver must leave the problem as it was.")
REPEATABLE = _about_the_call("repeatable", "The same call must give the same answer.")
CALL_CHECKS = (NO_EXCEPTION, VALID_RESULT, PROBLEM_UNCHANGED, REPEATABLE)
MINIMISER = _about_the_call("minimiser", "The answer must minimise the objective.", "eq:optimality_cond")
EXACT_ZEROS = _about_the_call(
    "exact-zeros",
    "A coefficient that is clearly 0 at the minimiser must be exactly 0, and none may be below 0 if w ≥ 0.",
)
HONEST_STOP = _about_the_call("honest-stop", "On a problem that it does not finish, the solver must warn.")
NO_SLOWDOWN = _about_the_call("no-slowdown", "The work must not grow far past the baseline's.")
NO_NEW_WARNINGS = _about_the_call("no-new-warnings", "The solver must not warn where the baseline did not.")


@claim("descent", paper="sec:Algorithms", assumes=SMOOTH_CONVEX, nontrivial=_MOVES)
def descent(run: Run) -> Iterator[Comparison]:
    """The objective F must never rise."""
    return descends(run, run.named(SOLVER))


@claim("monotone", paper="lem:CCD_Compare", assumes=ISOTONE_RUN, nontrivial=_MOVES)
def monotone(run: Run) -> Iterator[Comparison]:
    """From a supersolution no coordinate may rise; from a subsolution none may fall."""
    return is_monotone(run, run.named(SOLVER))


@claim("invariant", paper="lem:CCD_Compare", assumes=ISOTONE_RUN, nontrivial=_MOVES)
def invariant(run: Run) -> Iterator[Comparison]:
    """From a supersolution every iterate must be one too, and likewise from a subsolution."""
    return keeps_side(run, run.named(SOLVER))


@claim("gd-order", paper="thm:GD_CCD_Compare", assumes=ISOTONE_RUN, nontrivial=_MOVES)
def gd_order(run: Run) -> Iterator[Comparison]:
    """Each coordinate must be at least as far along as in gradient descent's iterate x(k)."""
    return stays_ahead(run, run.named(SOLVER), run.gd)


@claim("gd-value", paper="thm:main_theorem", assumes=ISOTONE_RUN, nontrivial=_MOVES)
def gd_value(run: Run) -> Iterator[Comparison]:
    """F must be at most its value at gradient descent's iterate x(k)."""
    return is_no_worse(run, run.named(SOLVER), run.gd)


@claim("rate", paper="thm:main_theorem", assumes=ISOTONE_RUN, needs_minimiser=True, nontrivial=FAR_FROM_DONE)
def rate(run: Run) -> Comparison:
    """F(w(k)) − F(x*) must be at most L‖x* − x⁰‖²/(2k)."""
    return meets_rate(run, run.named(SOLVER))


def _starts_at_minimiser(run: Run) -> bool:
    return bool((run.x0 == run.minimiser).all())


@claim(
    "fixed-point",
    paper="eq:optimality_cond",
    assumes=SMOOTH_CONVEX,
    needs_minimiser=True,
    nontrivial=Nontrivial("the start is the minimiser", _starts_at_minimiser),
)
def fixed_point(run: Run) -> Iterator[Comparison]:
    """Started at a minimiser, the solver must stay there."""
    if _starts_at_minimiser(run):
        w = run.named(SOLVER)
        yield Comparison(w.iterates, "=", run.x0, ("w{k}{i}", "x⁰{i}"), over="ki", scale=run.length_scale)


def matches(method: str) -> Claim:
    def statement(run: Run) -> Comparison:
        w, reference = run.named(SOLVER), run.named(method)
        names = ("w{k}{i}", f"{reference.name}{{k}}{{i}}")
        return Comparison(w.iterates, "=", reference.iterates, names, over="ki", scale=run.length_scale)

    statement.__doc__ = f"The iterates must equal those of {method.upper()}, sweep by sweep."
    return claim(f"matches-{method}", paper=f"alg:{method}", assumes=SMOOTH_CONVEX, nontrivial=_MOVES)(
        statement
    )


def checks_for(method: str | None) -> list[Claim]:
    guarantees = [descent, monotone, invariant, gd_order, gd_value, rate, fixed_point]
    return [*CALL_CHECKS, *guarantees, *([matches(method)] if method else [])]
