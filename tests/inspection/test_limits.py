"""A small compressed file that expands past a limit is refused as soon as it passes it.

Each file ends in damage, far beyond the limit. A reader that got that far would report the damage.
"""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io

BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("top", "repeated", "line", "words"),
    [
        ("a,y\n", "1,2\n", "f --target y", "5,000,000 rows"),
        ("", "1," * 99 + "2\n", "f --target 1", "50,000,000 entries"),
        ("", "1,", "f --target 1", "5,000,000 columns"),
        ("a,y\n1,2\n", "#\n", "f --target y", "empty or comments"),
        ("", "1\n", "X4.csv --y f", "y has more than 5,000,000 rows"),
        ("", "1 1:1\n", "f", "5,000,000 rows"),
        (BANNER + "2 2 3\n", "1 1 1\n", "f --b b3.txt", "promises 3 entries, and more follow"),
    ],
    ids=["rows", "entries", "columns", "comments", "vector", "LIBSVM", "Matrix Market"],
)
def test_text_is_refused_at_the_limit(run_on, top, repeated, line, words):
    megabyte = gzip.compress(repeated.encode() * (10**6 // len(repeated)))
    Path("f").write_bytes(gzip.compress(top.encode()) + megabyte * 250 + megabyte[:20])
    run_on(line).assert_usage_error(words)


@pytest.mark.parametrize(
    ("repeated", "times", "words"),
    [(b"<row><c/></row>", 5_100_000, "5,000,000 rows"), (b"<c/>", 3_000_000, "16,384 columns")],
)
def test_a_workbook_is_refused_before_it_is_parsed(run_on, repeated, times, words):
    pytest.importorskip("openpyxl")
    with zipfile.ZipFile("f", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", "damaged")
        book.writestr("xl/worksheets/sheet1.xml", repeated * times)
    run_on("f --target y").assert_usage_error(words)


def test_a_matlab_array_is_refused_from_its_header(run_on):
    scipy.io.savemat("f.mat", {"X": np.zeros((6_000_000, 1), np.uint8)}, do_compression=True)
    run_on("f.mat --y b3.txt").assert_usage_error("f.mat", "past the limits")
