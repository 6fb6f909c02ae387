"""The certificate that CCD's bound is false without `start`, and its checker."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from tests.support import ROOT, needs_prove, shrink, write_json
from verify import EXACT, InputError, replay
from verify.counterexamples.certificate.checker import (
    Certificate,
    Segment,
    after_single_sweeps,
    check_certificate,
)
from verify.counterexamples.certificate.construction import Design, construct
from verify.counterexamples.certificate.network import Network
from verify.counterexamples.certificate.record import certificate_fields
from verify.counterexamples.corpus import CERTIFICATES
from verify.counterexamples.files import document

SHIPPED = CERTIFICATES / "ccd-rate-without-start.json"
STORED = sorted((ROOT / "tests/released/stored/certificates").glob("*.json"))
HEADING = {"format": 2, "claim": "ccd-rate", "dropped": ["start"]}
SMALL = construct(Design(cell_size=3, lifts=2, slack=mpq(1, 30), slowdown=4, single_sweeps=8))


class Plain:
    """A file's problem, from the formulas in the manual alone. It owes nothing to the checker."""

    def __init__(self, content, number=float):
        def read(name):
            return np.array([number(Fraction(entry)) for entry in np.array(content[name], object).flat])

        cell = np.arange(len(content["x0"])) // content["cell_size"]
        self.h, self.b, self.x0 = read("scales")[cell], read("b")[cell], read("x0")
        (self.slack,), (self.lam,), (self.L,) = map(read, ("slack", "lam", "L"))
        self.is_spring = cell[:, None] == cell
        upper = np.where(self.is_spring, read("springs")[cell], np.outer(self.h**2, read("ropes")))
        self.stiffness = np.triu(upper, 1) + np.triu(upper, 1).T

    def partial(self, x, j):
        sign = np.sign(np.arange(len(x)) - j)
        stretch = sign * (x[j] / self.h[j] - x / self.h)
        spring = stretch - np.minimum(np.maximum(stretch, -self.slack), 0)
        force = np.where(self.is_spring[j], spring, np.minimum(np.maximum(stretch, 0), self.slack))
        return self.b[j] + (sign * self.stiffness[j] * force).sum() / self.h[j]

    def step(self, x, j):
        return shrink(x[j] - self.partial(x, j) / self.L, self.lam / self.L)

    def run(self, x, sweeps):
        x = x.copy()
        for _ in range(sweeps):
            for j in range(len(x)):
                x[j] = self.step(x, j)
        return x


@pytest.fixture(scope="module")
def refuted():
    return replay(SHIPPED)


def test_the_shipped_certificate_refutes_the_bound(refuted):
    found = refuted.counterexample
    assert (refuted.status, refuted.evidence, refuted.notes) == ("refuted", "exact", ())
    assert (found.case.problem.dim, list(found.broken)) == (156, ["start"])
    assert {type(found.verdict.violations[0].left), type(found.verdict.violations[0].right)} == {type(mpq(0))}
    assert 1.0015 < refuted.ratio < 1.0016


def test_the_construction_makes_the_shipped_file():
    assert HEADING | certificate_fields(construct(Design())) == json.loads(SHIPPED.read_text("utf-8"))


def test_stored_certificates_still_open_whole():
    """These files are frozen. A later version must still read them."""
    assert STORED
    for path in STORED:
        assert document(replay(path).counterexample) == json.loads(path.read_text("utf-8"))


def test_the_shipped_problem_meets_the_assumptions_by_another_route():
    """The Hessian is largest when every link is taut, and is then a weighted Laplacian."""
    plain = Plain(json.loads(SHIPPED.read_text("utf-8")))
    hessian = (np.diag(plain.stiffness.sum(1)) - plain.stiffness) / np.outer(plain.h, plain.h)
    assert plain.stiffness.min() >= 0
    assert 0.999 < np.linalg.eigvalsh(hessian).max() < plain.L
    moves = np.array([plain.step(plain.x0, j) for j in range(156)]) - plain.x0
    assert moves.min() < -0.01 < 0.01 < moves.max()


def test_the_shipped_path_falls_short_of_ccd_by_another_route():
    """One exact sweep of plain CCD, from a point far inside each of three segments."""
    content = json.loads(SHIPPED.read_text("utf-8"))
    plain = Plain(content, mpq)
    for segment in (content["segments"][index] for index in (0, -2, -1)):
        start, velocity = (
            np.repeat(EXACT.of(segment[name]), 12) * plain.h for name in ("heights", "velocities")
        )
        point = start + int(segment["sweeps"]) * 2 // 3 * velocity
        for j in range(156):
            assert plain.step(point, j) >= point[j] + velocity[j]
            point[j] += velocity[j]


@pytest.mark.slow
def test_plain_ccd_stays_above_the_path_of_a_small_member():
    network, plain = SMALL.network, Plain(certificate_fields(SMALL))
    y = plain.run(plain.x0, SMALL.single_sweeps)
    for sweeps, heights, velocities in SMALL.segments:
        y = plain.run(y, sweeps)
        path = np.repeat(np.array(heights, float) + sweeps * np.array(velocities, float), 3) * plain.h
        assert (path <= y).all()
    gap = network.value(EXACT.of(y)) + network.lam * abs(y).sum()
    assert gap / 2 < check_certificate(SMALL).gap <= gap


def test_the_gradient_is_that_of_the_value_and_of_the_manuals_formula():
    network, plain, rng = SMALL.network, Plain(certificate_fields(SMALL), mpq), random.Random(0)
    for _ in range(20):
        x = plain.h * [mpq(n, 997) for n in rng.sample(range(-60, 60), 9)]
        # f is piecewise quadratic, so away from its knots a central difference is exact.
        nudges = EXACT.of(np.eye(9)) / 10**9
        differences = [(network.value(x + e) - network.value(x - e)) * 10**9 / 2 for e in nudges]
        assert network.gradient(x) == differences == [plain.partial(x, j) for j in range(9)]


def test_the_counterexamples_case_is_the_files_problem(refuted):
    case, plain = refuted.counterexample.case, Plain(json.loads(SHIPPED.read_text("utf-8")))
    assert np.allclose(
        case.problem.f.gradient(case.x0).astype(float), [plain.partial(plain.x0, j) for j in range(156)]
    )
    assert case.problem.objective(case.minimiser) == 0


def test_no_accepted_segment_ever_outruns_ccd():
    """Random segments, over which links go slack and taut, against every single one of their steps."""
    rng, outcomes = random.Random(0), Counter()
    zeros, quarter = (mpq(0),) * 3, mpq(1, 4)
    network = Network(2, (mpq(1),) * 3, zeros, (mpq(1, 8),) * 3, (mpq(1, 16),) * 6, quarter, mpq(0), mpq(1))
    for _ in range(3000):
        heights = tuple(mpq(rng.randint(-8, 8), 32) for _ in range(3))
        velocities = tuple(mpq(rng.randint(-12, 4), 256) for _ in range(3))
        segment = Segment(rng.randint(1, 12), heights, velocities)
        certificate = Certificate(network, tuple(np.repeat(heights, 2)), 0, (segment,))
        try:
            check_certificate(certificate)
        except InputError:
            outcomes["rejected"] += 1
            continue
        outcomes["accepted"] += 1
        plain = Plain(certificate_fields(certificate), mpq)
        point = plain.x0
        for j in list(range(6)) * segment.sweeps:
            assert plain.step(point, j) >= point[j] + velocities[j // 2]
            point[j] += velocities[j // 2]
    assert min(outcomes["accepted"], outcomes["rejected"]) > 100


def on_ropes(stiffness, heights, velocities, sweeps):
    """One segment, for single coordinates that are joined by ropes alone."""
    zeros, ones, ropes = ((mpq(value),) * len(heights) for value in (0, 1, stiffness))
    network = Network(1, ones, zeros, zeros, ropes, slack=mpq(1, 4), lam=mpq(0), L=mpq(1))
    heights, velocities = (tuple(map(mpq, values)) for values in (heights, velocities))
    return Certificate(network, heights, 0, (Segment(sweeps, heights, velocities),))


def test_a_segment_is_refused_if_it_outruns_ccd_only_in_its_middle():
    """One rope tightens early and another slackens late. At either end, only one of them pulls."""
    check_certificate(on_ropes("1/16", [0, 0, -1], ["-2/64", -1, 0], sweeps=100))
    with pytest.raises(InputError, match="rise above CCD's iterates, at coordinate 1"):
        check_certificate(on_ropes("1/16", [0, 0, -1], ["-3/128", -1, 0], sweeps=100))


def test_one_rope_curves_f_by_twice_its_stiffness():
    check_certificate(on_ropes("1/2", [0, 0], [0, 0], sweeps=1))
    with pytest.raises(InputError, match="too stiff"):
        check_certificate(on_ropes("501/1000", [0, 0], [0, 0], sweeps=1))


def test_single_sweeps_are_rounded_down():
    plain = Plain(certificate_fields(SMALL), mpq)
    shortfall = plain.run(plain.x0, 3) - plain.h * after_single_sweeps(SMALL.network, SMALL.x0, 3)
    assert 0 <= shortfall.min() <= shortfall.max() < 1e-10


def doctored(place, change):
    """The small member's file, with `change` applied to the value at `place`, and with k kept right."""
    content = holder = HEADING | certificate_fields(SMALL)
    *outer, last = place
    for key in outer:
        holder = holder[key]
    holder[last] = str(change(Fraction(holder[last]))) if callable(change) else change
    if last == "sweeps":
        content["k"] = str(content["single_sweeps"] + sum(Fraction(s["sweeps"]) for s in content["segments"]))
    return content


@pytest.mark.parametrize(
    ("place", "change", "words"),
    [
        (["segments", 0, "velocities", 1], lambda v: v * 1.01, "segment 1 may rise above"),
        (["segments", 0, "velocities", 0], lambda v: v * 0.99, "segment 1 may rise above"),
        (["segments", 2, "velocities", 2], 0, "segment 3 may rise above"),
        (["segments", 1, "sweeps"], lambda n: 2 * n, "segment 2 may rise above"),
        (["segments", 1, "heights", 0], lambda u: u + 0.001, "segment 2 may rise above"),
        (["segments", 2, "heights"], [1, 1, 1], "segment 3 starts higher"),
        (["segments", 2, "sweeps"], 0, "in segment 3, sweeps must be a whole number of at least 1"),
        (["segments", 2, "sweeps"], -5, "at least 1"),
        (["segments", 2, "sweeps"], "7/2", "whole number"),
        (["segments", 0], 3, "in segment 1, it must be an object"),
        (["segments", 0, "heights"], [1], "a list of 3 entries"),
        (["segments"], [{}] * 31, "past the limit of 30"),
        (["x0", 2], 0, "segment 1 starts higher"),
        (["springs", 0], lambda c: c * 1.1, "too stiff"),
        (["ropes", 8], 1, "too stiff"),
        (["L"], "9/10", "too stiff"),
        (["springs", 1], -1, "negative stiffness"),
        (["ropes", 8], "-1e-9", "negative stiffness"),
        (["scales", 1], -1, "must be positive"),
        (["scales", 1], 0, "must be positive"),
        (["slack"], 0, "must be positive"),
        (["L"], 0, "must be positive"),
        (["b", 0], 1, "0 is not a minimiser"),
        (["b", 0], -1, "0 is not a minimiser"),
        (["lam"], -1, "0 is not a minimiser"),
        (["k"], lambda k: 2 * k, "add up to"),
        (["single_sweeps"], 10**9, "past the limit of 30"),
        (["cell_size"], 101, "from 1 to 300"),
        (["x0"], [f"1/{10**60 + n}" for n in range(9)], "common denominator"),
        (["ropes"], None, '"ropes" is missing'),
        (["certificate"], 2, "upgrade ccd-verify"),
        (["dropped"], [], "breaks start"),
        (["claim"], "ccm-rate", "only be about the paper's ccd-rate"),
    ],
    ids=lambda value: "-".join(map(str, value))[:30] if isinstance(value, list) else "",
)
def test_a_doctored_certificate_is_refused(cli, tmp_path, place, change, words):
    cli("replay", write_json(tmp_path / "c.json", doctored(place, change))).assert_usage_error(words)


@pytest.mark.parametrize("sweeps", [0, -5])
def test_the_checker_itself_refuses_a_segment_that_does_not_go_forwards(sweeps):
    with pytest.raises(InputError, match="at least 1 sweep"):
        check_certificate(replace(SMALL, segments=(SMALL.segments[0]._replace(sweeps=sweeps),)))


def test_a_valid_certificate_within_the_bound_shows_nothing(cli, tmp_path):
    done = cli("replay", write_json(tmp_path / "c.json", HEADING | certificate_fields(SMALL) | {"ratio": 2}))
    assert (done.status, "shows only that gap ÷ bound is at least 0.4" in done.out) == (3, True)


def test_check_shows_a_short_summary_and_saves_a_file_that_replays(cli, tmp_path):
    done = cli("check", "ccd-rate", "--drop", "start", "--examples", 10, "--workers", 1)
    assert done.status == 1
    assert "ccd-rate fails without start (d = 156" in done.out
    assert ("The idea" in done.out, len(done.out) < 3000) == (True, True)
    manual = (ROOT / "docs/certificate.md").read_text("utf-8")
    assert set(manual.split("```text\n")[1].split("```")[0].splitlines()) <= set(done.out.splitlines())
    (saved,) = tmp_path.glob("counterexamples/*.json")
    assert saved.read_text("utf-8") == SHIPPED.read_text("utf-8")


@needs_prove
def test_prove_gives_the_certificate(cli):
    (result,) = cli("prove", "ccd-rate", "--drop", "start", "--json").json["results"]
    assert (result["status"], result["counterexample"]["certificate"]) == ("refuted", 1)


def test_pytest_fails_the_claims_test(python):
    done = python("-m", "pytest", ROOT / "tests/paper/test_rates.py", "-k", "ccd_rate", "--drop", "start")
    assert done.status == 1
    assert "ccd-rate fails without start (d = 156" in done.out
