"""From a failing case to the smallest counterexample that can be reached."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from verify.campaigns.drawing import Round
from verify.campaigns.results import Counterexample
from verify.campaigns.simplify import shortened, simplify
from verify.claims import is_the_papers
from verify.claims.definition import Claim
from verify.claims.trial import Trial, Verdict
from verify.maths.assumptions import Assumption
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.problem import Case
from verify.solvers import Method


def refutes_as_stated(verdict: Verdict | None) -> bool:
    """A failure at whole sweeps refutes the paper's statement, not only a step of its proof."""
    return verdict is not None and bool(verdict.violations) and not any(v.inner for v in verdict.violations)


@dataclass(frozen=True)
class Question:
    """Does this claim hold without these assumptions, for these methods?"""

    claim: Claim
    dropped: tuple[Assumption, ...] = ()
    methods: Mapping[str, Method] | None = None

    @property
    def is_the_papers(self) -> bool:
        return not self.methods and is_the_papers(self.claim)

    def verdict(self, trial: Trial) -> Verdict | None:
        """None if the case has no bearing on the question."""
        if not trial.fits(self.claim, self.dropped):
            return None
        try:
            return trial.judge(self.claim)
        except NoCoordinateMinimum:
            return None

    def ask(self, case: Case) -> Verdict | None:
        return self.verdict(Trial(case, self.methods))

    def counterexample(self, case: Case, drawn: Round | None = None) -> Counterexample:
        """Shrink a failing case: by Hypothesis if it was `drawn`, and then number by number."""
        as_stated = refutes_as_stated(self.ask(case))

        def fails(candidate: Case) -> bool:
            verdict = self.ask(candidate)
            return refutes_as_stated(verdict) if as_stated else bool(verdict and verdict.violations)

        case = (drawn and drawn.shrink(fails)) or case
        if self.claim.about == "run":
            case = replace(case, other=None, taus=None)
        if not self.claim.needs_minimiser and fails(bare := replace(case, minimiser=None)):
            case = bare
        case = shortened(simplify(case, fails), fails)
        return Counterexample.of(self.claim, self.dropped, Trial(case, self.methods))
