"""Judging rounds of drawn cases, here or in worker processes, and counting the outcomes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from joblib import Parallel, delayed

from verify.campaigns.drawing import Round, fingerprint
from verify.campaigns.refutation import Question, refutes_as_stated
from verify.claims.trial import Trial
from verify.maths.arithmetic import EXACT
from verify.maths.problem import Case
from verify.solvers import Method


class Outcome(NamedTuple):
    """A verdict without its trajectories, which are too large to send between processes."""

    nontrivial: bool
    exact: bool
    fails: bool
    as_stated: bool


class Judged(NamedTuple):
    """One outcome for each question; None where the case has no bearing on it."""

    case: Case
    drawn: Round
    key: bytes
    outcomes: list[Outcome | None]


class Judges(NamedTuple):
    """`workers=None` means every core. `trial` may be cached, so that separate checks share their runs."""

    workers: int | None = 1
    trial: Callable[[Case, Mapping[str, Method] | None], Trial] = Trial

    def cases(self, drawn: Round, cases: Iterable[Case], questions: Sequence[Question]) -> Iterator[Judged]:
        for case in cases:
            trial = self.trial(case, questions[0].methods)
            outcomes = [
                Outcome(v.nontrivial, v.arithmetic is EXACT, bool(v.violations), refutes_as_stated(v))
                if v
                else None
                for v in (question.verdict(trial) for question in questions)
            ]
            yield Judged(case, drawn, fingerprint(case), outcomes)

    def rounds(self, rounds: Sequence[Round], questions: Sequence[Question]) -> Iterator[Iterator[Judged]]:
        """Each round from its last case, since its first are the plainest. With one worker, lazily."""
        if self.workers == 1:
            return (self.cases(drawn, reversed(drawn.cases()), questions) for drawn in rounds)
        jobs = (delayed(_whole_round)(drawn, questions) for drawn in rounds)
        return map(iter, Parallel(self.workers or -1, return_as="generator")(jobs))


def _whole_round(drawn: Round, questions: Sequence[Question]) -> list[Judged]:
    return list(*Judges().rounds([drawn], questions))


@dataclass
class Tally:
    question: Question
    notes: tuple[str, ...]
    cases: int = 0
    nontrivial: int = 0
    exact: int = 0
    quota: int = 0  # cases from pools that suit this claim
    failure: Judged | None = None
    settled: bool = False  # a failure at an inner iterate alone does not end the search
    seen: set[bytes] = field(default_factory=set)

    def add(self, found: Judged, outcome: Outcome | None) -> bool:
        """Count a case, unless it is a repeat or has no bearing; say whether it counted."""
        if self.settled or outcome is None or found.key in self.seen:
            return False
        self.seen.add(found.key)
        self.cases += 1
        self.nontrivial += outcome.nontrivial
        self.exact += outcome.nontrivial and outcome.exact
        if outcome.fails and (self.failure is None or outcome.as_stated):
            self.failure, self.settled = found, outcome.as_stated
        return True
