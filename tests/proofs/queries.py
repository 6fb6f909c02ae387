"""Watch the queries that `prove` gives to Z3, and pose them again in other ways."""

import json
import os
import random
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

from tests.support import ROOT
from verify.proofs import kernel
from verify.proofs.prove import DEFAULT_TIMEOUT, prove

# A query is quick if it needs under a hundredth of the work that Z3 is allowed.
QUICK = kernel.RESOURCE_LIMIT // 100


@contextmanager
def watching():
    """Gives a list that gains the text of each query. Lemmas that were proved before are proved again."""
    texts, solver_for = [], kernel.solver_for

    def noting(text, timeout):
        texts.append(text)
        return solver_for(text, timeout)

    kernel._require_proved.cache_clear()
    with patch.object(kernel, "solver_for", noting):
        yield texts


def every_query():
    """The text of each different query in the proofs of all the claims."""
    with watching() as texts:
        results = prove()
    failures = [result.notes for result in results if result.status != "proved"]
    assert not failures, failures
    return list(dict.fromkeys(texts))


def shaken(text, seed):
    """Z3's answer and its units of work, under another seed and with the premises in another order."""
    declarations, *premises = text.removesuffix("(check-sat)\n").split("(assert ")
    random.Random(seed).shuffle(premises)
    solver = kernel.solver_for("(assert ".join([declarations, *premises]), DEFAULT_TIMEOUT)
    solver.set(random_seed=seed, rlimit=QUICK)
    return str(solver.check()), solver.statistics().get_key_value("rlimit count")


def in_a_new_process(claims, hash_seed):
    """Prove the claims in this order. Gives the verdict of each, and the text of every query under it."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.proofs.queries", *claims],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": str(hash_seed)},
        check=True,
        stdout=subprocess.PIPE,
    )
    return json.loads(done.stdout)


def _record(claim):
    with watching() as texts:
        (result,) = prove(claim)
    return {"verdict": result.status, "queries": texts}


if __name__ == "__main__":
    json.dump({claim: _record(claim) for claim in sys.argv[1:]}, sys.stdout)
