"""Turn lemmas into obligations, which are formulas for Z3, and a claim's proved lemmas into a theorem."""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import InitVar, dataclass
from functools import cache
from typing import NamedTuple

import z3

from verify.maths.assumptions import Assumption
from verify.maths.problem import Side
from verify.proofs.facts import next_sweep, shared_start
from verify.proofs.goals import GOALS
from verify.proofs.language import BOOL, STEPS, SWEEPS, Term, Unproved, World, d
from verify.proofs.lemmas import (
    Fact,
    Finish,
    Induction,
    Lemma,
    Script,
    Statement,
    Step,
    in_world,
    sorts_of,
    statement_of,
)
from verify.proofs.models import in_example, in_two_dimensions

_KEY = object()  # a Theorem's constructor asks for it, so that other code does not make one by mistake
RESOURCE_LIMIT = 50_000_000  # for one query, in Z3's own units, so that a busy machine changes nothing


@dataclass(frozen=True)
class Theorem:
    """The goal of a claim holds from both sides, under these assumptions."""

    key: InitVar[object]
    assumptions: frozenset[Assumption]
    lemmas: tuple["Lemma", ...]

    def __post_init__(self, key: object) -> None:
        if key is not _KEY:
            raise Unproved("only the kernel makes a Theorem")

    @property
    def needs_ccm_steps(self) -> bool:
        return any(fact.needs_ccm_steps for lemma in self.lemmas for fact in facts_in(lemma))


class Obligation(NamedTuple):
    name: str
    hypotheses: tuple[Term, ...]
    facts: tuple[Fact, ...]
    goal: Term

    @property
    def premises(self) -> list[Term]:
        return [*self.hypotheses, *(fact.formula for fact in self.facts)]

    @property
    def denial(self) -> list[Term]:
        """Formulas that conflict exactly when the obligation holds."""
        return [*self.premises, z3.Not(self.goal)]


@cache
def _proof_of(lemma: Lemma, w: World) -> tuple[Statement | Step | Finish | Induction, ...] | Exception:
    try:
        return tuple(statement_of(lemma, w).rest)
    except Exception as error:  # kept, since a script runs only once
        return error


@cache
def obligations_of(lemma: Lemma, side: Side, dim: int | None = None) -> tuple[Obligation, ...]:
    w = World(side, dim)
    if isinstance(proof := _proof_of(lemma, w), Exception):
        raise Unproved(f"{lemma.name}: {proof}")
    stated, steps, last = statement_of(lemma, w), proof[:-1], proof[-1] if proof else None
    if isinstance(last, Induction) and not steps:
        return tuple(_cases(w, lemma, last))
    known, obligations = (*w.standing, stated.given), []
    for step in [*steps, Step("conclusion", stated.shows, last.using) if isinstance(last, Finish) else None]:
        if not isinstance(step, Step):
            raise Unproved(f"the proof of {lemma.name} must be Steps and a Finish, or else one Induction")
        obligations.append(Obligation(step.name, known, in_world(w, step.using), BOOL.cast(step.shows)))
        known = (*known, obligations[-1].goal)
    return tuple(obligations)


def _cases(w: World, lemma: Lemma, proof: Induction) -> Iterator[Obligation]:
    stated, sorts, zero = statement_of(lemma, w), sorts_of(lemma.script).values(), z3.IntVal(0)
    ks, js = (
        [c for c, sort in zip(stated.constants, sorts, strict=True) if sort is s] for s in (SWEEPS, STEPS)
    )
    if len(ks) != 1 or len(js) > 1:
        raise Unproved(f"an induction needs one Sweeps and at most one Steps, and {lemma.name} has others")

    def case(name: str, before: list[Term] | None, after: list[Term], using: Sequence[Fact]) -> Obligation:
        def at(values: list[Term], formula: Term) -> Term:
            return z3.substitute(formula, *zip(ks + js, values, strict=True))

        held = z3.And(stated.in_range, z3.Implies(stated.given, stated.shows))
        known = (*w.standing, at(after, stated.given), *([] if before is None else [at(before, held)]))
        return Obligation(name, known, in_world(w, using), at(after, stated.shows))

    (k,) = ks
    yield case("base case", None, [zero] * len(ks + js), [shared_start(w), *proof.base])
    if js:
        yield case("inner step", [k, js[0]], [k, js[0] + 1], proof.step)
        yield case("next sweep", [k, d], [k + 1, zero], [next_sweep(w, k), *proof.wrap])
    else:
        yield case("step", [k], [k + 1], proof.step)


@cache
def facts_in(lemma: Lemma) -> tuple[Fact, ...]:
    obligations = (obligation for side in Side for obligation in obligations_of(lemma, side))
    return tuple(fact for obligation in obligations for fact in obligation.facts)


def lemmas_under(roots: Sequence[Lemma], above: tuple[Lemma, ...] = ()) -> list[Lemma]:
    """The roots and all that they rest on, each after the ones it uses."""
    found: dict[Lemma, None] = {}
    for root in roots:
        if root in above:
            raise Unproved("it is circular: " + " → ".join(lemma.name for lemma in (*above, root)))
        used = list(dict.fromkeys(fact.lemma for fact in facts_in(root) if fact.lemma is not None))
        found |= dict.fromkeys([*lemmas_under(used, (*above, root)), root])
    return list(found)


def assumptions_in(lemmas: Sequence[Lemma]) -> frozenset[Assumption]:
    return frozenset(fact.assumption for lemma in lemmas for fact in facts_in(lemma) if fact.assumption)


def query(formulas: Sequence[Term]) -> str:
    """The question whether the formulas can all hold, in SMT-LIB."""
    (writer := z3.Tactic("skip").solver()).add(*formulas)
    # A name such as a!1 comes from a counter, and the text may use it for a variable of its own.
    if numbered := re.search(r"declare-fun (\S+!\w+)", text := writer.sexpr()):
        raise Unproved(f"a variable of the query could capture {numbered[1]}")
    return f"(set-logic ALL)\n{text}(check-sat)\n"


def solver_for(text: str, timeout: float) -> z3.Solver:
    """Z3 sees only the text, in a new context, so earlier work has no bearing on its search."""
    solver = z3.SimpleSolver(ctx=z3.Context())  # the core alone, which starts faster than Z3's tactics
    solver.set(rlimit=RESOURCE_LIMIT, timeout=max(1, round(1000 * timeout)), ctrl_c=False)
    solver.from_string(text)
    return solver


def solve(formulas: Sequence[Term], timeout: float) -> str:
    return str(solver_for(query(formulas), timeout).check())


@cache
def _require_proved(lemma: Lemma, timeout: float) -> None:
    for side in Side:
        for obligation in obligations_of(lemma, side):
            place = f"{lemma.name} ({obligation.name}, from a {side.noun})"
            gave_up = f"Z3 gave up on {place}; try a longer --timeout, or `ccd-verify prove --coq`"
            if (answer := solve(obligation.denial, timeout)) != "unsat":
                raise Unproved(f"{place} does not follow" if answer == "sat" else gave_up)
            # Premises that conflict would prove anything, so these very premises must have a model.
            small = in_two_dimensions(obligation.premises, side)
            example = [in_example(formula, side) for formula in small]
            if solve(example, timeout) != "sat" and (answer := solve(small, timeout)) != "sat":
                raise Unproved(f"the premises of {place} conflict" if answer == "unsat" else gave_up)


@cache
def closing(claim: str, roots: tuple[Lemma, ...]) -> Lemma:
    """The claim's goal, from the roots. A root's parameters take the goal's values of the same names."""

    def script(w: World, *constants: Term) -> Script:
        yield GOALS[claim](w, *constants)
        named = dict(zip(sorts_of(GOALS[claim]), constants, strict=True))
        yield Finish([root(w, *(named[name] for name in sorts_of(root.script))) for root in roots])

    vars(script)["__signature__"] = inspect.signature(GOALS[claim])
    return Lemma(f"goal-of-{claim}" + "".join(f"-by-{root.name}" for root in roots[-1:]), script)


def theorem(
    claim: str,
    roots: tuple[Lemma, ...],
    timeout: float,
    pause: Callable[[], None] = lambda: None,
) -> Theorem:
    """Raises Unproved unless every obligation under the claim's goal holds. `pause` runs between lemmas."""
    lemmas = lemmas_under([closing(claim, roots)])
    for lemma in lemmas:
        _require_proved(lemma, timeout)
        pause()
    return Theorem(_KEY, assumptions_in(lemmas), tuple(lemmas))
