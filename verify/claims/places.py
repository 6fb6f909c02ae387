"""Where each claim is in the paper. Theorem numbers depend on a style file, so they are not given."""

from typing import NamedTuple

PAPER_URL = "https://arxiv.org/abs/1005.2146"


class Place(NamedTuple):
    section: str
    kind: str
    subject: str


# By the label in the paper's source.
PLACES = {
    "eq:generalized_hessian": Place("2", "inequality", "an upper bound on f"),
    "eq:shrinkage": Place("2", "definition", "the soft threshold"),
    "sec:Algorithms": Place("3", "remark", "descent"),
    "alg:gd": Place("3", "algorithm", "GD"),
    "alg:ccd": Place("3", "algorithm", "CCD"),
    "alg:ccm": Place("3", "algorithm", "CCM"),
    "thm:gd": Place("3", "theorem", "GD's rate"),
    "eq:1d_over_approx": Place("3", "equation", "CCD's step"),
    "sec:Analysis": Place("4", "remark", "isotonicity"),
    "eq:optimality_cond": Place("4", "equation", "optimality"),
    "lem:scale": Place("4", "lemma", "a side at any step size"),
    "lem:monotonic": Place("4", "lemma", "the step as τ grows"),
    "lem:GD_compare": Place("4.1", "lemma", "GD's iterates"),
    "lem:CCD_Compare": Place("4.2", "lemma", "CCD's iterates"),
    "thm:GD_CCD_Compare": Place("4.3", "theorem", "GD against CCD"),
    "asmp:strict": Place("4.4", "assumption", "strictness"),
    "lem:CCM_update": Place("4.4", "lemma", "CCM's step"),
    "lem:CCM_Compare": Place("4.4", "lemma", "CCM's iterates"),
    "thm:CCD_CCM_Compare": Place("4.5", "theorem", "CCD against CCM"),
    "lem:func_compare": Place("5", "lemma", "order and value"),
    "thm:main_theorem": Place("5", "theorem", "the main result"),
}
