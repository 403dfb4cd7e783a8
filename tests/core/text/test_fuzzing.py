"""A short, seeded run of the fuzzer."""

import random

import pytest
from text_fuzzer import samples, try_one


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_mangled_file_gives_a_problem_or_one_clear_line(tmp_path, suffix):
    texts, chance = samples(suffix), random.Random(0)
    assert {try_one(tmp_path / f"case{suffix}", texts, chance) for _ in range(200)} == {False, True}
