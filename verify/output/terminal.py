"""Results as text."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from verify.campaigns.results import Progress, Result
from verify.claims.definition import Claim
from verify.output.napkin import napkin
from verify.output.table import columns, results_table, row_of


def claims_text(claims: Iterable[Claim]) -> str:
    rows = [[claim.id, claim.paper, ", ".join(claim.assumes) or "-"] for claim in claims]
    return columns([["claim", "paper", "assumes"], *rows])


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def notes_text(results: Iterable[Result]) -> str:
    return "\n".join(dict.fromkeys(f"Note: {note}." for result in results for note in result.notes))


def results_text(results: Sequence[Result]) -> str:
    """Counterexamples and notes first, so that the table closes the output."""
    seeds = {result.details["seed"] for result in results if "seed" in result.details}
    return paragraphs(
        *(napkin(result.counterexample) for result in results if result.counterexample),
        notes_text(results),
        results_table(map(row_of, results))
        + "".join(f"\nTo repeat this run, add --seed {seed}" for seed in seeds),
    )


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work lasts over a second."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(desc=title, total=1, delay=1, leave=False, disable=None, bar_format=layout) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance
