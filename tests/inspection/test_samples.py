"""Files as R, pandas, NumPy, SciPy, MATLAB and Excel write them. The numbers in samples/ are invented."""

import bz2
import gzip
import lzma
import shutil
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from verify import InputError
from verify.inspection.reading import read_problem, read_vector
from verify.inspection.reading.options import TableOptions

SAMPLES = Path(__file__).with_name("samples")
NUMBERS = np.loadtxt(SAMPLES / "ref.csv", delimiter=",", skiprows=1)
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.fixture
def inspected(cli):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    return lambda line: cli("inspect", "--lam", 0.1, "--json", *line.split())


@pytest.mark.parametrize(
    ("line", "row_names"),
    [
        *(
            (f"{name} --target y", False)
            for name in ("ref.csv", "numpy_savetxt_header.txt", "table.csv.gz", "workbook.xlsx")
        ),
        *(
            (f"{name} --target y", True)
            for name in ("pandas_index.csv", "pandas_unnamed0.csv", "r_write_csv.csv", "r_write_table.txt")
        ),
        ("pandas_default_names.csv --target 3", True),
        ("text_column.csv --target y --ignore name", False),
        ("sparse_X.mtx --y y12.txt", False),
    ],
)
@pytest.mark.usefixtures("each_reader")
def test_one_table_saved_in_many_ways(inspected, line, row_names):
    if "xlsx" in line:
        pytest.importorskip("openpyxl")
    found = inspected(line).json
    assert (found["rows"], found["covered"], found["L"]) == (12, True, pytest.approx(1.29171, abs=1e-5))
    assert found["guarantee"]["sweeps"] == 4_749_850
    assert any("row names" in note for note in found["notes"]) == row_names


@pytest.mark.parametrize(
    ("line", "rows", "L"),
    [
        ("pandas_get_dummies_bool.csv --target y", 12, 1.27047),
        ("headerless_integers.csv --target 4", 12, 70.5403),
        ("three_years.txt --target 2022", 3, 27.0316),
        ("years.txt --y b3.txt --header", 3, 27.0316),
        ("aligned.txt --target y", 3, 33050.03),
        ("libsvm.txt", 3, 1.46130),
        ("matlab.mat", None, 40.0560),
        ("save_npz.npz --b b_r.csv", None, 40.0560),
        *(
            (f"{name}.mtx --b b3.txt", None, 40.0560)
            for name in ("ref", "fortran_D", "plus", "upper_banner", "trailing_space")
        ),
    ],
)
@pytest.mark.usefixtures("each_reader")
def test_a_file_is_read_rightly(inspected, line, rows, L):
    found = inspected(line).json
    assert (found["rows"], found["L"]) == (rows, pytest.approx(L, rel=1e-5))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("text_column.csv --target y", "--ignore name"),
        ("decimal_comma.mtx --b b3.txt", "line 3"),
        ("integer_banner_real_values.mtx --b b3.txt", "line 3"),
        ("symmetric_both_triangles.mtx --b b3.txt", "line 5"),
        ("headerless_integers.csv --target y", "number from 1 to 4"),
        ("ref.csv --target y --ignore y", "left out"),
        ("ref.csv --target y --ignore aa", "unknown column 'aa'"),
        ("sparse_X.mtx --b y12.txt", "give y in place of b"),
        ("aligned.txt --target y --sep tab", "if the tabs only line up the columns, add --sep space"),
        ("years.txt --y b3.txt --header --skip-lines 1", "if years.txt has no header, leave out --header"),
        ("ref.mtx", "--b FILE or --y FILE"),
        ("ref.mtx --b b3.txt --y b3.txt", "not both"),
        ("libsvm.txt --target 1", "not a table"),
    ],
)
@pytest.mark.usefixtures("each_reader")
def test_a_refusal_names_the_cause_and_the_way_out(inspected, line, words):
    inspected(line).assert_usage_error(words)


def test_guarantees_start_from_zero_where_no_side_is_of_use(inspected):
    wide, level = inspected("wide_20x50.csv --target y").json, inspected("laplacian3_lam0.npz --lam 0").json
    assert (wide["guarantee"]["sweeps"], wide["guarantee"]["start"]) == (44_531_511, "0")
    assert (level["guarantee"]["sweeps"], level["x0"]) == (101_535, [0, 0, 0])
    assert inspected("wide_5x8.csv --target y").json["guarantee"]["sweeps"] > 10**6
    assert inspected("rounding_positive.npz").json["covered"]
    assert "symmetric only to rounding" in inspected("nearly_symmetric_f32.npz").json["notes"][0]


def table(tmp_path, content, target, **options):
    (path := tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
    vector = "y" if target is None else None
    arrays, account = read_problem(path, TableOptions(target, **options), vector)
    return arrays | {"notes": account.notes()}


@pytest.mark.parametrize(
    ("text", "target", "y"),
    [
        ("0,1,2\n4,5,7\n1,3,9\n", "3", [2, 7, 9]),
        ("0,1,2\n4.5,5.5,7.5\n1.5,3.5,9.5\n", "2", [7.5, 9.5]),
        ("2019,2020\n4,5\n1,3\n", "2020", [5, 3]),
        ("Trial\n# 2 plots\n1 2 3\n4 5 6\n", "3", [3, 6]),
        ("# a,b,y\n1 2 3\n4 5 6\n# end\n", "y", [3, 6]),
        ("#a,y\n1,3\n4,6\n", "y", [3, 6]),
        (",a,y\n#1,1,3\n#2,4,6\n", "y", [3, 6]),
        ("y\na,y\n1,3\n4,6\n", "y", [3, 6]),
        ('"";"a";"y"\n"1";1,5;2\n"2";3;4,25\n', "y", [2, 4.25]),
        ('"a"\t"y"\n"New York"\t1\tTRUE\n"Rome"\t2\tFALSE\n', "y", [1, 0]),
        ("# 2020 2021\n1.5 2021\n4 6\n", "2021", [2021, 6]),
        ("# 2020 2021\n2020,2021\n1,3\n4,6\n", "2021", [3, 6]),
        ("# 2020 2021\n# in kg\n1,3\n4,6\n", "2021", [3, 6]),
        ("# season 2021\n2020 2021\n1 3\n4 6\n", "2021", [3, 6]),
        ("# 400 450\n1.5 3\n4 6\n", "450", [3, 6]),
        ("# census 2020\n2020,2019\n3,1\n6,4\n", "2020", [3, 6]),
        ("# 7 5\n1 3\n4 6\n", "2", [3, 6]),
        ("net weight\ty\n61\t\t3\n72.123456\t6\n", "y", [3, 6]),
        ("y\t\tweight_kg\n3.1234567\t61\n6\t\t72\n", "y", [3.1234567, 6]),
        (",,a,y\nx,0,1,3\nx,1,4,6\n", "y", [3, 6]),
    ],
)
@pytest.mark.usefixtures("each_reader")
def test_no_row_of_data_is_lost_or_gained(tmp_path, text, target, y):
    assert table(tmp_path, text, target)["y"].tolist() == y


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "target", "words"),
    [
        ("1,old,3\n4,5,6\n7,8,9\n", "3", "line 1, column '2': 'old'"),
        (",2,3\n4,5,6\n7,8,9\n", "3", "line 1, column '1': the value is missing"),
        ("1,2\n4,5,6\n7,8,9\n", "3", "line 1 holds numbers"),
        ("1,4,3\n4,5,6\n7,8,9\n", "4", "number from 1 to 3"),
        ("1,2\na,y\n4,5\n", "y", "line 1 holds numbers"),
        ("a,y\n1,5,3\n1,25,4\n", "y", "has no name"),
        ("a,y\n1,2\n3,inf\n", "y", "line 3"),
        ("a,y\n" + "1.5,2\n" * 300_000 + "1,x\n", "y", "line 300002"),
        ("1 1:2 1:3\n", None, "index twice"),
        ("1 1:2\n2 1:2,5\n", None, "line 2"),
        (b"PAR1....", "y", "Parquet"),
        (gzip.compress(b"X\n\0\0"), "y", "write.csv"),
        (b"MATLAB 7.3 MAT-file", None, "-v7"),
        (gzip.compress(b"a,y\n1,2\n" * 99)[:-9], "y", "ended before"),
        *(
            (f"{BANNER}2 2 2\n1 1 1\n{entry}\n", None, "line 4")
            for entry in ("2 2 1.5x", "2 2 1e", "2 2", "2 2 1 1", "2.5 2 1", "0 2 1", "3 2 1")
        ),
        (f"{BANNER}2 2 1\n1 1 1\n2 2 1\n", None, "promises 1 entries"),
    ],
    ids=lambda value: str(value)[-24:],
)
@pytest.mark.usefixtures("each_reader")
def test_nothing_is_misread_in_silence(tmp_path, content, target, words):
    with pytest.raises(ValueError, match=words):
        table(tmp_path, content, target)


def test_a_column_that_counts_the_rows_is_flagged(tmp_path):
    found = table(tmp_path, "id,a,y\n1,2,3\n2,3,1\n3,5,1\n4,6,2\n", "y")
    assert (found["names"], len(found["notes"]), "--ignore id" in found["notes"][0]) == (["id", "a"], 1, True)


def test_compression_is_told_by_content(tmp_path):
    raw = (SAMPLES / "ref.csv").read_bytes()
    with zipfile.ZipFile(tmp_path / "zipped", "w") as archive:
        archive.writestr("ref.csv", raw)
    for content in (
        bz2.compress(raw),
        bz2.compress(raw, 1),
        lzma.compress(raw),
        (tmp_path / "zipped").read_bytes(),
    ):
        assert (table(tmp_path, content, "y")["X"] == NUMBERS[:, :3]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"quoting": 1}, {"index": False, "sep": " "}],
    ids=str,
)
@pytest.mark.usefixtures("each_reader")
def test_a_long_table_from_pandas(tmp_path, options):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(np.random.default_rng(0).normal(size=(30_000, 3)), columns=["a", "b c", "y"])
    frame["flag"], frame["name"] = frame["a"] > 0, 'one, "two"\nthree'
    found = table(tmp_path, frame.to_csv(**options), "y", ignore=["name"])
    np.testing.assert_allclose(found["X"], frame[["a", "b c", "flag"]].to_numpy(float), rtol=1e-11)


@pytest.mark.parametrize(
    "top", ["a,b,y\n", '"a","b","y"\r\n', '"a\n(kg)",b,y\n', "\ufeffTrial 4\n\na,b,y\r", "# é\na,b,y\n\n"]
)
@pytest.mark.usefixtures("each_reader")
def test_reading_starts_at_the_first_row_of_data(tmp_path, top):
    assert table(tmp_path, top + "1,2,3\n4,5,6\n7,8,10\n", "y")["y"].tolist() == [3, 6, 10]


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("stored", [np.asarray, sparse.coo_array])
@pytest.mark.usefixtures("each_reader")
def test_matrix_market_agrees_with_scipy(tmp_path, symmetry, stored):
    lower = np.tril(np.arange(1, 17).reshape(4, 4) / 8, -1)
    matrix = {"general": lower, "symmetric": lower + lower.T + np.eye(4), "skew-symmetric": lower - lower.T}[
        symmetry
    ]
    scipy.io.mmwrite(tmp_path / "A.mtx", stored(matrix), symmetry=symmetry)
    for pack in (bytes, gzip.compress):
        found = table(tmp_path, pack((tmp_path / "A.mtx").read_bytes()), None)["X"]
        assert (sparse.coo_array(found).toarray() == matrix).all()


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2\n",
        "b\n1.5\n2\n",
        "1.5, 2",
        '"","x"\n"1",1.5\n"2",2\n',
        ",0\n0,1.5\n1,2\n",
        '"x"\n"1" 1.5\n"2" 2\n',
        '"1.5"\n"2"\n',
        '"";"x"\n"1";1,5\n"2";2\n',
    ],
)
def test_a_vector_as_it_is_saved(tmp_path, text):
    (tmp_path / "b").write_text(text)
    assert read_vector(tmp_path / "b", "b", TableOptions()).arrays["b"].tolist() == [1.5, 2]


def test_running_out_of_memory_is_one_line(inspected, monkeypatch):
    monkeypatch.setattr(np, "concatenate", lambda *_: np.empty(2**55))
    inspected("ref.csv --target y").assert_usage_error("out of memory")


def test_an_empty_column_beside_row_names_from_r_is_no_padding(tmp_path):
    arrays = table(tmp_path, "a\tnote\ty\n1\t7\t\t3\n2\t8\t\t6\n", "y", ignore=["note"])
    assert arrays["X"].tolist() == [[7], [8]]


def test_an_empty_column_with_no_name_is_no_padding(tmp_path):
    text = "a\tb\t\ty\n" + "1\t2\t\t3\n" * 150 + "1\t\t99\t3\n"
    with pytest.raises(InputError, match="line 152 has a value in column 3"):
        table(tmp_path, text, "y")


@pytest.mark.parametrize(
    ("X", "y", "rows"),
    [
        ("# from the old spectrometer\n400.5,401,401.5\n1,2,4\n5,3,2\n", "0\n7\n8\n", 2),
        ("2021,2020\n1,2\n5,3\n", "2022\n7\n8\n", 2),
        ("1.5,0.2\n1,2\n5,3\n", "0\n1\n1\n", None),
        ("2001,35000\n1,2\n", "# y\n0\n8\n", None),
    ],
)
def test_the_flag_for_a_header_takes_only_rows_that_look_like_names(run_on, X, y, rows):
    done = run_on("X --y y --header", X=X, y=y)
    assert done.json["rows"] == rows if rows else "leave out --header" in done.err


@pytest.mark.parametrize(
    ("X", "flags"),
    [
        ("# a b c\n1 2 3\n5 3 2\n4 1 1\n", "--y y"),
        ("# a,b,c\n1,2,3\n5,3,2\n4,1,1\n", "--y y"),
        ("# from the spectrometer\n400.5,401,401.5\n1,2,4\n5,3,2\n", "--y y"),
        ("# 2024 12 31\n2020,2021,2022\n5,3,2\n4,1,1\n", "--y y"),
        ("# 2020 2021\n0 1\n5 3\n4 1\n", "--y y"),
        ("# year,price\n2001,35000\n1,2\n4,1\n", "--y y"),
        ("# x\n1\n4\n2\n", "--y y"),
        ("# a,b,c\n5,9,3\n5,3,2\n4,1,1\n", "--target 3"),
    ],
)
def test_two_lines_that_could_be_the_header_are_refused_with_advice_that_works(run_on, X, flags):
    run = partial(run_on, X=X, y="7\n8\n9\n")
    run(f"X {flags} --header").assert_usage_error("--no-header", "--skip-lines 1")
    assert run(f"X {flags} --header --skip-lines 1").json["rows"] == 2
    assert run(f"X {flags} --no-header").json["rows"] == 3


def test_a_target_that_is_a_name_and_another_columns_number_is_refused(run_on):
    run_on("t --target 2", t="# 0 1 2\n1.5 2 3\n4 5 7\n").assert_usage_error("--header", "--no-header")
    run_on("years.txt --target 1 --header").assert_usage_error("'2020', '2021'")


def test_a_note_says_that_tabs_were_taken_as_padding(inspected):
    assert "--sep tab" in inspected("aligned.txt --target y").json["notes"][0]
