"""Whether a test is about all the cases of a claim, or only about those that its author chose.

`@given(cases_for(claim))` asks about all of them, so a search may go beyond the drawn ones. A test that has
a strategy of its own asks about less. So does one that filters, changes or skips what `cases_for` gives.
"""

from dataclasses import dataclass, field

from verify.claims.definition import Claim
from verify.hypothesis_internals import Example
from verify.maths.assumptions import Assumption
from verify.maths.problem import Case

Question = tuple[Claim, tuple[Assumption, ...]]  # a claim, and what is dropped from it


@dataclass(eq=False)
class Turn:
    """One example of a test, from the first draw to its end."""

    example: Example
    has_begun: bool = False  # whether everything was drawn, and the test's own code was reached
    is_rejected_by_us: bool = False

    @property
    def was_up_to_the_test(self) -> bool:
        """Whether a case that went unjudged did so by the test's own choice."""
        is_interrupted = self.is_rejected_by_us or self.example.was_cut_short or self.example.has_failed
        return self.has_begun and not is_interrupted


@dataclass
class Domain:
    """What an unmodified `cases_for` gave a test for one question, and what the test did with it."""

    given: set[Case] = field(default_factory=set)  # cases are equal only if they are one object
    _unjudged: dict[Case, Turn] = field(default_factory=dict)

    def give(self, case: Case, turn: Turn) -> None:
        self.given.add(case)
        self._unjudged[case] = turn

    def judge(self, case: Case) -> None:
        self._unjudged.pop(case, None)

    @property
    def is_whole(self) -> bool:
        return bool(self.given) and not any(turn.was_up_to_the_test for turn in self._unjudged.values())
