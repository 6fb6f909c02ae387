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


@dataclass
class Domain:
    """What an unmodified `cases_for` gave a test for one question, and what the test did with it."""

    _given: set[Case] = field(default_factory=set)  # cases are equal only if they are one object
    _unjudged: dict[Case, Example] = field(default_factory=dict)

    def give(self, case: Case, example: Example) -> None:
        self._given.add(case)
        self._unjudged[case] = example

    def judge(self, case: Case) -> None:
        self._unjudged.pop(case, None)

    def __contains__(self, case: Case) -> bool:
        return case in self._given

    @property
    def is_whole(self) -> bool:
        return bool(self._given) and all(example.was_cut_short for example in self._unjudged.values())
