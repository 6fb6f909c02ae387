"""Drawn tables, written by the usual libraries, give the right numbers or a clear refusal, never others."""

import csv
import gzip
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

pandas, openpyxl = pytest.importorskip("pandas"), pytest.importorskip("openpyxl")

LABELS = ["north", "Plot 7", "#1", "# 2", "a,b", "x;y", 'the "old" one', "y", "12 34", "2024", "é", "T", ""]
NAMES = ["a", "rain fall", "x.1", "PAR1", "€", "T", "kg, dry", "#n", "2020"]
WHOLE, FRACTIONS = st.integers(-3, 1200), st.integers(-9999, 9999).map(lambda n: n / 8)
# Each example overwrites its files and the record of what was read, so the fixtures can be shared.
SEEDED = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@dataclass
class Table:
    """`numbers` holds X and then y. `columns` has those, and the `ignored` ones, in any order."""

    numbers: np.ndarray
    columns: dict
    ignored: list
    has_header: bool
    dropna: bool

    def rows(self, gap):
        body = [
            [gap if cell != cell else cell for cell in row]
            for row in zip(*self.columns.values(), strict=True)
        ]
        return [list(self.columns)] * self.has_header + body

    def flags(self, shift=0):
        names = {name: name if self.has_header else j + 1 + shift for j, name in enumerate(self.columns)}
        ignored = [word for name in self.ignored for word in ("--ignore", names[name])]
        return ["--target", names["y"], *ignored, *["--ignore", 1] * shift, *["--dropna"] * self.dropna]


@st.composite
def tables(draw, with_labels=True):
    rows = draw(st.integers(2, 6))

    def column(cells):
        return draw(st.lists(cells, min_size=rows, max_size=rows))

    def numbers():
        cells = column(draw(st.sampled_from([WHOLE, FRACTIONS, st.integers(0, 3)])))
        gaps = draw(st.sampled_from([0, 0, 0, 1, 2]))
        for row in draw(st.lists(st.integers(0, rows - 1), max_size=gaps)):
            cells[row] = np.nan
        return cells

    used = {
        name: numbers()
        for name in draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    }
    extra = {"fold": numbers(), "site": column(st.sampled_from(LABELS))}
    ignored = draw(st.lists(st.sampled_from(["fold", "site"][: 1 + with_labels]), unique=True))
    columns = used | {"y": numbers()} | {name: extra[name] for name in ignored}
    columns = {name: columns[name] for name in draw(st.permutations(list(columns)))}
    order = [name for name in columns if name in used] + ["y"]
    matrix = np.array([columns[name] for name in order], float).T
    return Table(matrix, columns, ignored, draw(st.booleans()), draw(st.booleans()))


def by_pandas(draw, table):
    sep, index = draw(st.sampled_from(",;\t| ")), draw(st.booleans())
    decimal = draw(st.sampled_from(".," if sep in ";\t" else "."))
    gap = draw(st.sampled_from(["", "NA", "#N/A"]))
    pandas.DataFrame(table.columns).to_csv(
        "data", sep=sep, index=index, decimal=decimal, na_rep=gap, header=table.has_header
    )
    return table.flags(shift=int(index and not table.has_header))


def by_csv(draw, table):
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]))
    with open("data", "w", newline="", encoding=draw(st.sampled_from(["utf-8", "cp1252", "utf-16"]))) as file:
        file.write(draw(st.sampled_from(["", "# a comment\n", "Results of the trial\n\n"])))
        writer = csv.writer(file, delimiter=draw(st.sampled_from(",;\t|")), quoting=quoting)
        writer.writerows(table.rows(draw(st.sampled_from(["", "NaN"]))))
    if draw(st.booleans()):
        Path("data").write_bytes(gzip.compress(Path("data").read_bytes()))
    return table.flags()


def by_savetxt(draw, table):
    table.columns = {re.sub(r"[ ,]", "_", name): cells for name, cells in table.columns.items()}
    sep = draw(st.sampled_from([" ", ",", "\t", ", ", "   "]))
    np.savetxt(
        "data",
        np.array(list(table.columns.values()), float).T,
        draw(st.sampled_from(["%.18e", "%.10g", "%10.3f"])),
        sep,
        header=sep.join(table.columns) * table.has_header,
        comments=draw(st.sampled_from(["# ", ""])),
        encoding="utf-8",
    )
    return table.flags()


def by_savetxt_with_years(draw, table):
    years = {name: str(year) for year, name in enumerate(table.columns, 2020)}
    sep = draw(st.sampled_from([" ", ",", "\t"]))
    header = draw(st.sampled_from(["", "Yields\n"])) + draw(st.sampled_from([" ", sep])).join(years.values())
    np.savetxt("data", np.array(list(table.columns.values()), float).T, "%.10g", sep, header=header)
    flags = ["--target", years["y"], *(word for name in table.ignored for word in ("--ignore", years[name]))]
    return flags + ["--dropna"] * table.dropna + ["--header"] * table.has_header


def by_hand_with_tabs(draw, table):
    table.has_header = True
    rows = [[str(cell) for cell in row] for row in table.rows("NA")]
    stop = draw(st.sampled_from([4, 8]))
    stops = [max(map(len, column)) // stop + draw(st.integers(1, 2)) for column in zip(*rows, strict=True)]
    padded = [
        [cell + "\t" * (n - len(cell) // stop) for cell, n in zip(row, stops, strict=True)] for row in rows
    ]
    Path("data").write_text("".join("".join(row).rstrip() + "\n" for row in padded), encoding="utf-8")
    return table.flags()


def by_openpyxl(draw, table):
    book = openpyxl.Workbook()
    for row in table.rows(draw(st.sampled_from([None, "#N/A", "#DIV/0!"]))):
        book.active.append(row)
    book.create_sheet("About", draw(st.integers(0, 1))).append(["y", "the yield"])
    book.save("data")
    return table.flags() + draw(st.sampled_from([[], ["--decimal", ","]]))


def by_savemat(draw, table):
    X, y = table.numbers[:, :-1].astype(draw(st.sampled_from(["<f8", ">f8", "f4"]))), table.numbers[:, -1]
    names = draw(st.sampled_from([("X", "y"), ("X", "Y"), ("A", "y"), ("data", "target")]))
    arrays = dict(
        zip(names, (draw(st.sampled_from([X, scipy.sparse.csc_array(X.astype(float))])), y), strict=True)
    )
    scipy.io.savemat("data", arrays, appendmat=False, do_compression=draw(st.booleans()))
    return ["--dropna"] * table.dropna


def dense(matrix):
    return matrix.toarray() if scipy.sparse.issparse(matrix) else matrix


WITHOUT_LABELS = [by_savetxt, by_savetxt_with_years, by_hand_with_tabs]


@pytest.mark.slow
@pytest.mark.parametrize("write", [by_pandas, by_csv, by_openpyxl, by_savemat, *WITHOUT_LABELS])
def test_a_drawn_table_gives_its_numbers_or_a_refusal(cli, arrays_read, monkeypatch, write):
    was_read = []

    @SEEDED
    @given(tables(with_labels=write not in WITHOUT_LABELS), st.data())
    def check(table, data):
        monkeypatch.setattr("verify.inspection.reading.tables.LARGE", data.draw(st.sampled_from([0, 10**8])))
        done = cli("inspect", "data", "--json", "--sweeps", 1, "--accuracy", 1e30, *write(data.draw, table))
        is_complete = ~np.isnan(table.numbers).any(1)
        if is_complete.all():
            was_read.append(done.status == 0)
        if done.status:
            done.assert_usage_error()
            return
        # A row with no character in any cell is an empty line, and needs no --dropna.
        has_content = [
            any(cell == cell and cell != "" for cell in row)
            for row in zip(*table.columns.values(), strict=True)
        ]
        assert table.dropna or is_complete[has_content].all()
        found = np.column_stack([dense(arrays_read["X"]), np.ravel(arrays_read["y"])])
        assert found.tolist() == table.numbers[is_complete].tolist()

    check()
    assert np.mean(was_read) > 0.8, "refusing is safe, but most complete tables must be read"


@pytest.mark.slow
def test_drawn_gaps_in_separate_files_never_shift_the_rows(cli, arrays_read):
    was_read = []

    @settings(SEEDED, max_examples=100)
    @given(st.integers(3, 6), st.integers(1, 3), st.data())
    def check(rows, columns, data):
        def one_of(*choices):
            return data.draw(st.sampled_from(choices))

        def save(values, name, names):
            for row in data.draw(st.lists(st.integers(0, rows - 1), max_size=2)):
                values[row, one_of(slice(None), 0)] = np.nan
            frame = pandas.DataFrame(values, [f"Plot {n}" for n in range(rows)], one_of(names, None))
            is_named = one_of(True, False)
            layout = {"index": is_named and one_of(True, False), "header": is_named}
            kind = one_of("csv", "csv", "blank", "xlsx", "npy")
            if kind == "blank":
                frame.columns = names
            with open(name, "wb") as file:
                if kind == "npy":
                    np.save(file, values)
                elif kind == "xlsx":
                    frame.to_excel(file, **layout)
                else:  # pandas writes a lone missing value as "", and R as a blank line
                    text = frame.to_csv(sep=one_of(*",;\t"), **layout)
                    file.write((text.replace('""', "") if kind == "blank" else text).encode())

        X, y = np.arange(rows * columns).reshape(rows, -1) + 0.5, np.arange(rows)[:, None] + 100.25
        save(X, "X", list("abc")[:columns])
        save(y, "y", ["y"])
        flags = one_of(["--dropna"], ["--dropna"], [])
        done = cli("inspect", "X", "--y", "y", "--json", "--sweeps", 1, "--accuracy", 1e30, *flags)
        was_read.extend([done.status == 0] * len(flags))
        if done.status:
            done.assert_usage_error()
            return
        numbers = np.hstack([X, y])
        is_missing = np.isnan(numbers)
        assert flags or (is_missing.any(1) == is_missing.all(1)).all()
        found = np.column_stack([arrays_read["X"], arrays_read["y"]])
        assert found.tolist() == numbers[~is_missing.any(1)].tolist()

    check()
    assert np.mean(was_read) > 0.4, "refusing is safe, but --dropna must often be enough"


def test_the_flag_for_a_header_takes_no_row_of_data_from_either_file(cli, arrays_read):
    @SEEDED
    @given(st.integers(1, 3), st.sampled_from(["", "2020 2021 2022", "a b c"]), st.data())
    def check(columns, names, data):
        row = st.lists(FRACTIONS.filter(lambda n: n % 1), min_size=columns + 1, max_size=columns + 1)
        numbers = np.array(data.draw(st.lists(row, min_size=2, max_size=4)))
        sep = data.draw(st.sampled_from([" ", ",", "\t"]))
        np.savetxt("X", numbers[:, :-1], "%.10g", sep, header=sep.join(names.split()[:columns]))
        np.savetxt("y", numbers[:, -1], "%.10g", header=data.draw(st.sampled_from(["", "2023", "y"])))
        done = cli("inspect", "X", "--y", "y", "--header", "--json", "--sweeps", 1, "--accuracy", 1e30)
        # Three numbers in nearly even steps could be wavelengths, and so a header themselves.
        steps = np.diff(numbers[0, :-1])
        is_even = columns == 3 and steps.all() and 1 / 2 < steps[0] / steps[1] < 2
        if is_even and names == "a b c":
            done.assert_usage_error("--no-header", "--skip-lines 1")
        elif names:
            assert done.status == 0, done
            assert np.column_stack([arrays_read["X"], arrays_read["y"]]).tolist() == numbers.tolist()
        elif done.status == 0:
            assert is_even
            assert "line 1 is taken as the names of the columns" in " ".join(done.json["notes"])
            assert np.column_stack([arrays_read["X"], arrays_read["y"]]).tolist() == numbers[1:].tolist()
        else:
            done.assert_usage_error("leave out --header")

    check()


def test_a_drawn_vector_gives_its_numbers_or_a_refusal(cli, arrays_read):
    was_read = []

    @SEEDED
    @given(st.lists(WHOLE, min_size=2, max_size=6) | st.lists(FRACTIONS, min_size=2, max_size=6), st.data())
    def check(y, data):
        def one_of(*choices):
            return data.draw(st.sampled_from(choices))

        np.save("X.npy", np.ones((len(y), 1)))
        labels = one_of(
            range(len(y)), range(1, len(y) + 1), range(90, 0, -7), [f"Plot {n}" for n in range(6)]
        )
        series = pandas.Series(
            y, pandas.Index(labels[: len(y)], name=one_of(None, "id")), name=one_of(None, "y", "kg")
        )
        sep = one_of(*",;\t ")
        decimal = one_of(".", ",") if sep in ";\t" else "."
        series.to_csv("y", sep=sep, decimal=decimal, index=one_of(True, False), header=one_of(True, False))
        done = cli("inspect", "X.npy", "--y", "y", "--json", "--sweeps", 1, "--accuracy", 1e30)
        was_read.append(done.status == 0)
        if done.status:
            done.assert_usage_error()
        else:
            assert arrays_read["y"].tolist() == y

    check()
    assert np.mean(was_read) > 0.6, "refusing is safe, but most vectors must be read"
