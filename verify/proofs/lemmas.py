"""What a proof script for Z3 is made of: facts, and lemmas that are proved from them.

A lemma is a generator. It yields its statement, then its proof: any number of steps, each of which may use
the ones before it, and last the facts that finish it. For an induction it yields the facts for each case, and
the kernel writes the cases. A script runs once in each world, with a constant for each parameter; every
use of its statement is a substitution.

The checks here catch mistakes in a script. They cannot stop one that sets out to cheat, since it is Python.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import InitVar, dataclass
from functools import cache
from types import MappingProxyType
from typing import NamedTuple

import z3

from verify.maths.assumptions import Assumption
from verify.proofs.language import BOOL, INDEX, Sort, Sum, Term, Unproved, World

_KEY = object()  # a Fact's constructor asks for it, so that a script does not make one by mistake


@dataclass(frozen=True)
class Fact:
    """A formula that is true in its world, if its assumption holds or its lemma is proved.

    With `needs_ccm_steps`, it is true only if each step of CCM has a minimiser to go to.
    """

    key: InitVar[object]
    name: str
    world: World
    formula: Term
    assumption: Assumption | None
    lemma: "Lemma | None"
    needs_ccm_steps: bool = False

    def __post_init__(self, key: object) -> None:
        if key is not _KEY:
            raise Unproved("only the kernel makes a Fact")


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
    """On the lemma's Sweeps; or, if it has Steps too, on both, in the order that the iterates are made."""

    base: Sequence[Fact] = ()
    step: Sequence[Fact] = ()
    wrap: Sequence[Fact] = ()


Script = Iterator[Statement | Step | Finish | Induction]


@cache
def sorts_of(function: Callable[..., object]) -> Mapping[str, Sort | None]:
    """The declared sort of each parameter after the world. None stands for a Sum."""
    sorts = {}
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        sort = getattr(parameter.annotation, "__metadata__", [None])[0]
        if not isinstance(sort, Sort) and parameter.annotation is not Sum:
            raise Unproved(f"the parameter {parameter.name} of {function.__name__} has no declared sort")
        sorts[parameter.name] = sort
    return MappingProxyType(sorts)


def _arguments(w: World, sorts: Collection[Sort | None], values: Sequence[Term]) -> tuple[list[Term], Term]:
    """The values in their sorts, and the condition that they are in range."""
    pairs = list(zip(sorts, values, strict=True))
    if type(w) is not World or any(type(v) is not Sum or v.world != w for sort, v in pairs if sort is None):
        raise Unproved("a fact is taken in a world, or of a Sum, that is not the proof's own")
    terms = [sort.base.cast(value) if sort else value for sort, value in pairs]
    return terms, z3.And(True, *(sort.within(term) for sort, term in zip(sorts, terms, strict=True) if sort))


def axiom(
    name: str, assumption: Assumption | None = None, *, needs_ccm_steps: bool = False
) -> Callable[[Callable[..., Term]], Callable[..., Fact]]:
    """Declare a formula that proofs may use without proving it."""

    def declare(formula: Callable[..., Term]) -> Callable[..., Fact]:
        if formula.__code__.co_filename != __file__.replace("lemmas.py", "facts.py"):
            raise Unproved("axioms belong in facts.py")

        def instance(w: World, *values: Term) -> Fact:
            terms, in_range = _arguments(w, sorts_of(formula).values(), values)
            place = re.sub(r"!\d*", "", f" at {', '.join(map(str, terms))}") if assumption and terms else ""
            holds = z3.Implies(in_range, formula(w, *terms))
            return Fact(_KEY, name + place, w, holds, assumption, None, needs_ccm_steps)

        return instance

    return declare


def each(w: World, fact_at: Callable[[Term], Fact]) -> Fact:
    """A fact holds whatever its constants are, so one about a fresh index holds at every coordinate."""
    (fact,) = in_world(w, [fact_at(index := z3.FreshConst(INDEX, "i"))])
    formula = w.every(lambda i: z3.substitute(fact.formula, (index, i)))
    return Fact(_KEY, fact.name, w, formula, fact.assumption, fact.lemma, fact.needs_ccm_steps)


def in_world(w: World, facts: Sequence[Fact]) -> tuple[Fact, ...]:
    """The facts, after checking that each was made for this side and dimension."""
    for fact in (facts := tuple(facts)):
        if type(fact) is not Fact:
            raise Unproved(f"a {type(fact).__name__} is used as a fact")
        if fact.world != w:
            raise Unproved(f"{fact.name} is taken from another side or dimension")
    return facts


@dataclass(frozen=True, eq=False)
class Lemma:
    name: str
    script: Callable[..., Script]

    def __call__(self, w: World, *values: Term) -> Fact:
        """The lemma at these arguments, for use in a later proof."""
        terms, _ = _arguments(w, sorts_of(self.script).values(), values)
        stated = statement_of(self, w)
        formula = z3.substitute(
            z3.Implies(stated.given, stated.shows), *zip(stated.constants, terms, strict=True)
        )
        return Fact(_KEY, self.name, w, formula, None, self)


def lemma(script: Callable[..., Script]) -> Lemma:
    return Lemma(script.__name__.replace("_", "-"), script)


class Stated(NamedTuple):
    constants: tuple[Term, ...]
    in_range: Term
    given: Term  # with the ranges
    shows: Term
    rest: Script


@cache
def statement_of(lemma: Lemma, w: World) -> Stated:
    sorts = sorts_of(lemma.script)
    # The "!" keeps a parameter apart from the symbols of the language, such as d.
    constants = tuple(z3.Const(f"{name}!", sort.base) for name, sort in sorts.items() if sort)
    _, in_range = _arguments(w, sorts.values(), constants)
    statement = next(script := lemma.script(w, *constants))
    if not isinstance(statement, Statement):
        raise Unproved(f"{lemma.name} must begin with its Statement")
    return Stated(constants, in_range, z3.And(in_range, *statement.given), BOOL.cast(statement.shows), script)
