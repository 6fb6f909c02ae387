"""The only maker of facts and theorems. A proof script can be wrong only by failing.

A lemma is a generator. It yields its statement, then its proof: any number of steps, each of which may use
the ones before it, and last the facts that finish it. For an induction it yields the facts for each case, and
the kernel writes the cases. A script runs once in each world, over fresh constants; every use of its
statement is a substitution.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import InitVar, dataclass
from functools import cache
from typing import NamedTuple

import z3

from verify.maths.assumptions import Assumption
from verify.maths.problem import Side
from verify.proofs.language import BOOL, INDEX, STEPS, SWEEPS, Sort, Sum, Term, Unproved, World, d

_KEY = object()  # without it, no Fact and no Theorem can be made
_MODEL_DIM = 2
RESOURCE_LIMIT = 50_000_000  # for one query, in Z3's own units, so that a busy machine changes nothing


@dataclass(frozen=True)
class Fact:
    """A formula that is true in its world, if its assumption holds or its lemma is proved."""

    key: InitVar[object]
    name: str
    world: World
    formula: Term
    assumption: Assumption | None
    lemma: "Lemma | None"

    def __post_init__(self, key: object) -> None:
        if key is not _KEY:
            raise Unproved("only the kernel makes a Fact")


@dataclass(frozen=True)
class Theorem:
    """The goal of a claim holds from both sides, under these assumptions."""

    key: InitVar[object]
    assumptions: frozenset[Assumption]
    lemmas: tuple["Lemma", ...]

    def __post_init__(self, key: object) -> None:
        if key is not _KEY:
            raise Unproved("only the kernel makes a Theorem")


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


class Obligation(NamedTuple):
    name: str
    hypotheses: tuple[Term, ...]
    facts: tuple[Fact, ...]
    goal: Term

    @property
    def premises(self) -> list[Term]:
        return [*self.hypotheses, *(fact.formula for fact in self.facts)]


@cache
def sorts_of(function: Callable[..., object]) -> dict[str, Sort | None]:
    """The declared sort of each parameter after the world. None stands for a Sum."""
    sorts = {}
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        sort = getattr(parameter.annotation, "__metadata__", [None])[0]
        if not isinstance(sort, Sort) and parameter.annotation is not Sum:
            raise Unproved(f"the parameter {parameter.name} of {function.__name__} has no declared sort")
        sorts[parameter.name] = sort
    return sorts


def _arguments(w: World, sorts: Collection[Sort | None], values: Sequence[Term]) -> tuple[list[Term], Term]:
    """The values in their sorts, and the condition that they are in range."""
    pairs = list(zip(sorts, values, strict=True))
    if type(w) is not World or any(type(v) is not Sum or v.world != w for sort, v in pairs if sort is None):
        raise Unproved("a fact is taken in a world, or of a Sum, that is not the proof's own")
    terms = [sort.base.cast(value) if sort else value for sort, value in pairs]
    return terms, z3.And(True, *(sort.within(term) for sort, term in zip(sorts, terms, strict=True) if sort))


def axiom(
    name: str, assumption: Assumption | None = None
) -> Callable[[Callable[..., Term]], Callable[..., Fact]]:
    def declare(formula: Callable[..., Term]) -> Callable[..., Fact]:
        if formula.__code__.co_filename != __file__.replace("kernel.py", "facts.py"):
            raise Unproved("axioms belong in facts.py")

        def instance(w: World, *values: Term) -> Fact:
            terms, in_range = _arguments(w, sorts_of(formula).values(), values)
            place = re.sub(r"!\d+", "", f" at {', '.join(map(str, terms))}") if assumption and terms else ""
            return Fact(_KEY, name + place, w, z3.Implies(in_range, formula(w, *terms)), assumption, None)

        return instance

    return declare


def each(w: World, fact_at: Callable[[Term], Fact]) -> Fact:
    """A fact holds whatever its constants are, so one about a fresh index holds at every coordinate."""
    (fact,) = _in_world(w, [fact_at(index := z3.FreshConst(INDEX, "i"))])
    formula = w.every(lambda i: z3.substitute(fact.formula, (index, i)))
    return Fact(_KEY, fact.name, w, formula, fact.assumption, fact.lemma)


def _in_world(w: World, facts: Sequence[Fact]) -> tuple[Fact, ...]:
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
    constants: list[Term]
    in_range: Term
    given: Term  # with the ranges
    shows: Term
    rest: Script


@cache
def statement_of(lemma: Lemma, w: World) -> Stated:
    sorts = sorts_of(lemma.script)
    constants = [z3.FreshConst(sort.base, name) for name, sort in sorts.items() if sort]
    _, in_range = _arguments(w, sorts.values(), constants)
    statement = next(script := lemma.script(w, *constants))
    if not isinstance(statement, Statement):
        raise Unproved(f"{lemma.name} must begin with its Statement")
    return Stated(constants, in_range, z3.And(in_range, *statement.given), BOOL.cast(statement.shows), script)


@cache
def _proof_of(lemma: Lemma, w: World) -> list[Statement | Step | Finish | Induction] | Exception:
    try:
        return list(statement_of(lemma, w).rest)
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
        obligations.append(Obligation(step.name, known, _in_world(w, step.using), BOOL.cast(step.shows)))
        known = (*known, obligations[-1].goal)
    return tuple(obligations)


def _cases(w: World, lemma: Lemma, proof: Induction) -> Iterator[Obligation]:
    from verify.proofs.facts import next_sweep, shared_start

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
        return Obligation(name, known, _in_world(w, using), at(after, stated.shows))

    (k,) = ks
    yield case("base case", None, [zero] * len(ks + js), [shared_start(w), *proof.base])
    if js:
        yield case("inner step", [k, js[0]], [k, js[0] + 1], proof.step)
        yield case("next sweep", [k, d], [k + 1, zero], [next_sweep(w, k), *proof.wrap])
    else:
        yield case("step", [k], [k + 1], proof.step)


@cache
def facts_in(lemma: Lemma) -> list[Fact]:
    return [fact for side in Side for obligation in obligations_of(lemma, side) for fact in obligation.facts]


def lemmas_under(roots: Sequence[Lemma], above: tuple[Lemma, ...] = ()) -> list[Lemma]:
    """The roots and all that they rest on, each after the ones it uses."""
    found: dict[Lemma, None] = {}
    for root in roots:
        if root in above:
            raise Unproved("it is circular: " + " → ".join(lemma.name for lemma in (*above, root)))
        used = list(dict.fromkeys(fact.lemma for fact in facts_in(root) if fact.lemma))
        found |= dict.fromkeys([*lemmas_under(used, (*above, root)), root])
    return list(found)


def assumptions_in(lemmas: Sequence[Lemma]) -> frozenset[Assumption]:
    return frozenset(fact.assumption for lemma in lemmas for fact in facts_in(lemma) if fact.assumption)


def solve(formulas: Sequence[Term], timeout: float | None = None) -> str:
    solver = z3.Solver(ctx=(context := z3.Context()))  # fresh, so that earlier work has no bearing
    solver.set(rlimit=RESOURCE_LIMIT, ctrl_c=False)
    if timeout is not None:
        solver.set(timeout=max(1, round(1000 * timeout)))
    solver.add(*(formula.translate(context) for formula in formulas))
    return str(solver.check())


@cache
def _require_proved(lemma: Lemma, timeout: float | None) -> None:
    for side in Side:
        for general, small in zip(
            obligations_of(lemma, side), obligations_of(lemma, side, _MODEL_DIM), strict=True
        ):
            place = f"{lemma.name} ({general.name}, from a {side.noun})"
            if (answer := solve([*general.premises, z3.Not(general.goal)], timeout)) != "unsat":
                raise Unproved(f"{place} does not follow" if answer == "sat" else f"Z3 gave up on {place}")
            if (answer := solve(small.premises, timeout)) != "sat":
                raise Unproved(
                    f"the premises of {place} conflict" if answer == "unsat" else f"Z3 gave up on {place}"
                )


@cache
def closing(claim: str, roots: tuple[Lemma, ...]) -> Lemma:
    """The claim's goal, from the roots. A root's parameters take the goal's values of the same names."""
    from verify.proofs.goals import GOALS

    def script(w: World, *constants: Term) -> Script:
        yield GOALS[claim](w, *constants)
        named = dict(zip(sorts_of(GOALS[claim]), constants, strict=True))
        yield Finish([root(w, *(named[name] for name in sorts_of(root.script))) for root in roots])

    vars(script)["__signature__"] = inspect.signature(GOALS[claim])
    return Lemma(f"goal-of-{claim}" + "".join(f"-by-{root.name}" for root in roots[-1:]), script)


def theorem(
    claim: str,
    roots: tuple[Lemma, ...],
    timeout: float | None = None,
    pause: Callable[[], None] = lambda: None,
) -> Theorem:
    """Raises Unproved unless every obligation under the claim's goal holds. `pause` runs between lemmas."""
    lemmas = lemmas_under([closing(claim, roots)])
    for lemma in lemmas:
        _require_proved(lemma, timeout)
        pause()
    return Theorem(_KEY, assumptions_in(lemmas), tuple(lemmas))
