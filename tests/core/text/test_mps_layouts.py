"""Fixed and free format, and how they are told apart."""

import pytest
from public_data import FIXTURES

import mpdit

SPACES = (FIXTURES / "mps" / "spaces.mps").read_text()


@pytest.mark.parametrize("mps_format", [None, "fixed"])
def test_fixed_format(read, mps_format):
    assert read(SPACES, mps_format=mps_format) == mpdit.Problem(
        [2, 3],
        [[1, 1], [1, 0]],
        constraint_lower=[5, 2],
        variable_upper=[4, None],
        name="TWO MILLS",
        objective_name="ALL COST",
        constraint_names=["NEED 1", "NEED 2"],
        variable_names=["MILL A", "MILL B"],
    )


def test_the_option_overrides_detection(refusal, workshop_text):
    assert "line 4: 'N  ALL COST' cannot be read" in refusal(SPACES, mps_format="free")
    assert "line 6: ' N profit' does not fit fixed format" in refusal(workshop_text, mps_format="fixed")


def test_a_space_that_comes_late_and_makes_a_plausible_count_of_words(read):
    head = "ROWS\n L  A\nCOLUMNS\n    X         A         1\n"
    assert read(f"{head}RHS\n    SET 1     A         5\nENDATA").constraint_upper[0] == 5
    assert read(f"{head}    Y B 2     A         3\nENDATA").shape == (1, 2)


def test_short_free_lines_that_fall_within_one_fixed_field(read):
    problem = read("ROWS\n L  a\nCOLUMNS\n    x a 1\nRHS\n    s a 2\nBOUNDS\n UP x         5\nENDATA")
    assert (problem.coefficients[0], problem.constraint_upper[0], problem.variable_upper[0]) == (1, 2, 5)


def test_a_number_wider_than_its_field_is_never_cut(read, refusal):
    assert read(SPACES.replace("          4.", "4.000000000e+2")).variable_upper[0] == 400
    assert "line 15" in refusal(SPACES.replace("          4.", "4.000000000000000e+2"))
    second = "3.   NEED 1    1.{}e+2"
    assert read(SPACES.replace("3.   NEED 1              1.", second.format("0" * 15))).coefficients[2] == 100
    assert "line 10" in refusal(SPACES.replace("3.   NEED 1              1.", second.format("0" * 21)))


@pytest.mark.parametrize("name", ["MÜHL A", "MÜL A"], ids=["characters", "bytes"])
def test_columns_are_counted_in_characters_or_bytes(read, name):
    assert read(SPACES.replace("MILL A", name)).variables.names[0].as_py() == name


def test_data_that_starts_in_column_one(read, workshop, workshop_text):
    assert read(workshop_text.replace("\n ", "\n")) == workshop
