"""If one of these fails, Hypothesis has changed a name that verify/hypothesis_internals.py relies on."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support import drawn
from verify.hypothesis_internals import Example, Part, UnsatisfiedAssumption, Watched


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


def test_only_a_direct_draw_is_reported():
    reported = []
    watched = Watched(st.integers(), reported.append, "watched")
    for indirect in (
        watched.map(abs),
        watched.filter(lambda n: True),
        st.tuples(watched),
        watched | st.none(),
    ):
        drawn(indirect, 1)
    assert reported == []
    assert drawn(watched, 1) == reported


def test_an_example_knows_how_it_ended():
    examples = {}

    @settings(database=None)
    @given(st.integers(0, 100), st.lists(st.integers(), min_size=3))
    def fails_above_five(number, padding):
        examples[Example()] = number
        assert number <= 5

    with pytest.raises(AssertionError):
        fails_above_five()
    *finished, _ = examples.items()  # the last is only replayed, for the report
    assert {(e.has_failed, number > 5) for e, number in finished} == {(False, False), (True, True)}
    assert not any(example.was_cut_short for example in examples)
