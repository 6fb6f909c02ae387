"""Lemmas, the obligations that they give rise to, and Z3's verdict on those.

A lemma is a generator. It yields its statement, then its proof: any number of steps, each of which may use
the ones before it, and last the facts that finish it. For an induction it yields the facts for each case, and
the kernel itself writes the cases. A parameter's name gives its kind: see `_KINDS`.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import z3

from verify.maths.assumptions import Assumption
from verify.maths.problem import Side
from verify.proofs.facts import Fact, next_sweep, shared_start
from verify.proofs.language import Index, Point, Real, Term, World, d

_MODEL_DIM = 2

_KINDS: dict[str, tuple[Term, Callable[[Term], Term]]] = {
    "k": (Index, lambda k: k >= 0),  # sweeps done
    "j": (Index, lambda j: z3.And(j >= 0, j <= d)),  # steps done in this sweep
    "c": (Index, lambda c: z3.And(c >= 0, c < d)),  # a coordinate
    **dict.fromkeys(("p", "q", "u"), (Point, lambda _: z3.BoolVal(True))),
    **dict.fromkeys(("a", "b", "g", "h"), (Real, lambda _: z3.BoolVal(True))),
    **dict.fromkeys(("tau", "sigma"), (Real, lambda tau: tau > 0)),
}


class Statement(NamedTuple):
    shows: Term
    given: Sequence[Term] = ()


class Step(NamedTuple):
    name: str
    shows: Term
    using: Sequence[Fact] = ()


class Finish(NamedTuple):
    using: Sequence[Fact] = ()


class Induction(NamedTuple):
    """On k; or, if the lemma has a j, on (k, j) in the order in which the iterates are made."""

    base: Sequence[Fact] = ()
    step: Sequence[Fact] = ()
    wrap: Sequence[Fact] = ()


Script = Iterator[Statement | Step | Finish | Induction]


class Obligation(NamedTuple):
    name: str
    hypotheses: list[Term]
    facts: list[Fact]
    goal: Term

    @property
    def premises(self) -> list[Term]:
        return [*self.hypotheses, *(fact.formula for fact in self.facts)]

    def smtlib(self) -> str:
        """A script that is unsatisfiable exactly when the obligation holds."""
        solver = z3.Solver()
        solver.add(*self.premises, z3.Not(self.goal))
        return f"; {self.name}\n(set-logic ALL)\n{solver.sexpr()}(check-sat)\n"


@dataclass(frozen=True)
class Lemma:
    name: str
    script: Callable[..., Script]

    @property
    def symbols(self) -> dict[str, Term]:
        """A constant for each parameter."""
        return {
            name: z3.Const(name, _KINDS[name][0]) for name in [*inspect.signature(self.script).parameters][1:]
        }

    def _statement(self, w: World, arguments: dict[str, Term]) -> tuple[list[Term], Term]:
        statement = next(self.script(w, **arguments))
        assert isinstance(statement, Statement)
        return [
            *(_KINDS[name][1](value) for name, value in arguments.items()),
            *statement.given,
        ], statement.shows

    def __call__(self, w: World, *values: Term) -> Fact:
        """The lemma at these arguments, for use in a later proof."""
        arguments = {name: _KINDS[name][0].cast(v) for name, v in zip(self.symbols, values, strict=True)}
        given, shows = self._statement(w, arguments)
        return Fact(self.name, z3.Implies(z3.And(given), shows), lemma=self)

    def obligations(self, w: World) -> list[Obligation]:
        arguments = self.symbols
        given, shows = self._statement(w, arguments)
        _, *steps, last = self.script(w, **arguments)
        known, obligations = [*w.standing, *given], []
        for step in steps:
            assert isinstance(step, Step)
            assert isinstance(last, Finish), "an induction takes its help from earlier lemmas"
            obligations.append(Obligation(step.name, known, list(step.using), step.shows))
            known = [*known, step.shows]
        if isinstance(last, Finish):
            return [*obligations, Obligation("conclusion", known, list(last.using), shows)]
        assert isinstance(last, Induction)
        return list(self._cases(w, arguments, last))

    def _cases(self, w: World, arguments: dict[str, Term], facts: Induction) -> Iterator[Obligation]:
        def case(
            name: str, before: dict[str, Term] | None, after: dict[str, Term], using: list[Fact]
        ) -> Obligation:
            given, shows = self._statement(w, arguments | after)
            if before is not None:
                earlier, held = self._statement(w, arguments | before)
                ranges = earlier[: len(arguments)]
                given = [*given, *ranges, z3.Implies(z3.And(earlier), held)]
            return Obligation(name, [*w.standing, *given], using, shows)

        k, zero = arguments["k"], z3.IntVal(0)
        if "j" in arguments:
            yield case("base case", None, {"k": zero, "j": zero}, [shared_start(), *facts.base])
            yield case("inner step", {}, {"j": arguments["j"] + 1}, list(facts.step))
            yield case("next sweep", {"j": d}, {"k": k + 1, "j": zero}, [next_sweep(k), *facts.wrap])
        else:
            yield case("base case", None, {"k": zero}, [shared_start(), *facts.base])
            yield case("step", {}, {"k": k + 1}, list(facts.step))


def lemma(script: Callable[..., Script]) -> Lemma:
    return Lemma(script.__name__.replace("_", "-"), script)


def solve(formulas: Sequence[Term], timeout: float) -> str:
    solver = z3.Solver(
        ctx=(context := z3.Context())
    )  # a fresh context: the answer must not depend on earlier work
    solver.set(timeout=max(1, round(1000 * timeout)))
    solver.add(*(formula.translate(context) for formula in formulas))
    return str(solver.check())


@cache
def obligations_of(lemma: Lemma, side: Side, dim: int | None = None) -> list[Obligation]:
    return lemma.obligations(World(side, dim))


def facts_in(lemma: Lemma) -> list[Fact]:
    return [fact for side in Side for obligation in obligations_of(lemma, side) for fact in obligation.facts]


class Circular(Exception):
    """A lemma rests on itself."""


def lemmas_under(roots: Sequence[Lemma], above: tuple[Lemma, ...] = ()) -> list[Lemma]:
    """The roots and all that they rest on, each after the ones it uses."""
    found: dict[Lemma, None] = {}
    for root in roots:
        if root in above:
            raise Circular(" → ".join(lemma.name for lemma in (*above, root)))
        used = list(dict.fromkeys(fact.lemma for fact in facts_in(root) if fact.lemma))
        found |= dict.fromkeys([*lemmas_under(used, (*above, root)), root])
    return list(found)


def assumptions_in(lemmas: Sequence[Lemma]) -> set[Assumption]:
    return {fact.assumption for lemma in lemmas for fact in facts_in(lemma) if fact.assumption}


@cache
def objection(lemma: Lemma, timeout: float) -> str | None:
    """None if every obligation holds from both sides, with premises that can be met; else what went wrong."""
    for side in Side:
        for general, small in zip(
            obligations_of(lemma, side), obligations_of(lemma, side, _MODEL_DIM), strict=True
        ):
            place = f"{lemma.name} ({general.name}, from a {side.noun})"
            if (answer := solve([*general.premises, z3.Not(general.goal)], timeout)) != "unsat":
                return f"{place} does not follow" if answer == "sat" else f"Z3 gave up on {place}"
            if (answer := solve(small.premises, timeout)) != "sat":
                return (
                    f"the premises of {place} contradict each other"
                    if answer == "unsat"
                    else f"Z3 gave up on {place}"
                )
    return None
