"""If one of these fails, Hypothesis has changed a name that verify/hypothesis_internals.py relies on."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support import drawn
from verify.hypothesis_internals import Part, UnsatisfiedAssumption


def test_the_forced_seed_is_where_we_look_for_it(python, tmp_path):
    (tmp_path / "test_seed.py").write_text(
        "from verify.hypothesis_internals import forced_seed\ndef test_seed(): assert forced_seed() == 7"
    )
    assert python("-m", "pytest", "--hypothesis-seed=7").status == 0


@settings(max_examples=1)
@given(st.none())
def test_assume_raises_what_we_catch(nothing):
    with pytest.raises(UnsatisfiedAssumption):
        assume(False)


def test_moving_the_home_folder_keeps_the_users_folder_clean(python, tmp_path):
    assert python("-m", "verify", "check", "shrinkage-isotone", "--examples", 5).status == 0
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("second_name", "is_copied"), [("first", True), ("second", False)])
def test_only_parts_of_one_name_are_copied_over_each_other(second_name, is_copied):
    def three_digits(choice):
        return [choice(range(10)) for _ in range(3)]

    pairs = drawn(st.tuples(Part("first", three_digits), Part(second_name, three_digits)), 8)
    assert (sum(first == second for first, second in pairs) > 20) == is_copied
