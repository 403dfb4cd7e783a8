"""Patches of coefficients, and patterns, against taking the lines one by one."""

import fnmatch
import random
import tracemalloc

import numpy as np
import pyarrow as pa
import pytest

import mpdit
from mpdit.generator import Model, Table
from mpdit.patches import apply_patch
from mpdit.patches._patterns import pattern_matches

HEADER = "name,parcel,crop,constraint,constraint.crop,field,set,scale\n"
YIELDS = {("a", "rye"): 2, ("a", "oats"): 3, ("b", "rye"): 5, ("c", "oats"): 7}


def farm():
    yields, model = Table(YIELDS, ["parcel", "crop"]), Model()
    area = model.variables("area", yields)
    model.constraint("land", area.sum(by="parcel") <= 9)
    model.constraint("demand", (yields["value"] * area).sum(by="crop") >= 4)
    model.output("farmed", area.sum() + 1)
    model.mapping(Table({"parcel": ["a", "b", "c"], "district": ["n", "n", "s"]}, "parcel")["district"])
    model.minimize(area.sum())
    return model.problem()


@pytest.fixture
def patched(tmp_path):
    def applying(lines, problem=None, header=HEADER):
        (tmp_path / "p.csv").write_text(header + "\n".join(lines) + "\n", "utf-8")
        return apply_patch(problem or farm(), tmp_path / "p.csv")

    return applying


def entries(problem):
    matrix = problem.matrix.tocoo()
    return {
        (problem.variables.spelling(j), problem.constraints.spelling(i)): value
        for i, j, value in zip(matrix.row, matrix.col, matrix.data, strict=True)
    }


@pytest.mark.parametrize(
    ("lines", "changes"),
    [
        (["area,,rye,demand,,coefficient,,2"], {("a,rye", "demand[rye]"): 4, ("b,rye", "demand[rye]"): 10}),
        (
            ["area,,,demand,oats,coefficient,1"],
            {("a,oats", "demand[oats]"): 1, ("c,oats", "demand[oats]"): 1},
        ),
        (["area,b,rye,land,,coefficient,2"], {("b,rye", "land[b]"): 2}),
        (['"area[b,*]",,,*[*],,coefficient,,-1'], {("b,rye", "land[b]"): -1, ("b,rye", "demand[rye]"): -5}),
        (["area,c,,demand,,coefficient,0"], {("c,oats", "demand[oats]"): 0}),
        (
            ['"area[b,rye]",,,demand[oats],,coefficient,4', "area,b,,d*,,coefficient,,3", "area,,,,,cost,2"],
            {("b,rye", "demand[oats]"): 12, ("b,rye", "demand[rye]"): 15},
        ),
    ],
)
def test_a_line_changes_the_coefficients_that_it_names(patched, lines, changes):
    base = farm()
    expected = entries(base) | {(f"area[{labels}]", row): value for (labels, row), value in changes.items()}
    assert entries(patched(lines, base)) == {key: value for key, value in expected.items() if value}
    assert base == farm()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("area,,,,,coefficient,1", "its row under 'constraint'"),
        ("area,,,land,,upper,1", "no dimension 'constraint'"),
        ("area,,,land,,coefficient,1\narea,,,land,,upper,1", "row 3: only the field 'coefficient' takes"),
        ("area,,,lands,,coefficient,1", "no constraint is called 'lands'; did you mean 'land'"),
        ("land,,,area,,coefficient,1", "'land' is a constraint, not a variable; give the variable under"),
        ("area,,,demand,ryes,coefficient,1", "'demand' has no crop 'ryes'"),
        ("area,,rye,demand,oats,coefficient,1", "matches no coefficient of 'area' in 'demand'"),
        ("area,,,objective,,coefficient,1", "'objective' is the objective; for its coefficients, use"),
        ("area,b,rye,demand,oats,coefficient,,2", "to add one, set it"),
        ("area,,,land,,coefficient,inf", "can only be set to a number"),
        ("area,,,demand,,coefficient,,1e308", "after the patch p.csv.*must be finite"),
    ],
)
def test_a_line_that_does_not_fit_is_refused(patched, line, message):
    with pytest.raises(mpdit.InputError, match=message):
        patched([line])


def test_a_mapping_selects_and_only_its_own_name_bounds_an_output(patched):
    problem = patched(
        ["*,n,upper,1,variable", "*,,lower,2,constraint"], header="name,district,field,set,kind\n"
    )
    assert problem.variable_upper.tolist() == [1, 1, 1, np.inf, 1]
    assert problem.constraint_lower.tolist() == [2] * 5 + [-np.inf]
    assert patched(["farmed,,,,,upper,5"]).constraint_upper[-1] == 5


@pytest.mark.parametrize("seed", range(10))
def test_patterns_match_as_fnmatch_does(seed):
    draw = random.Random(seed)

    def words(letters, count):
        return ["".join(draw.choices(letters, k=draw.randint(0, 5))) for _ in range(count)]

    patterns, names, tails = sorted(set(words("ab€**?", 60))), words("ab€", 60), words("abé", 60)
    texts = [name + tail for name, tail in zip(names, tails, strict=True)]
    sizes = np.array([len(name.encode()) for name in names], np.int32)
    found = zip(*pattern_matches(pa.array(patterns), pa.array(texts), sizes), strict=True)
    assert sorted(found) == [
        (p, t)
        for p, pattern in enumerate(patterns)
        for t in range(len(texts))
        if fnmatch.fnmatchcase(names[t], pattern) or fnmatch.fnmatchcase(texts[t], pattern)
    ]


def test_a_line_for_each_record_does_not_pair_it_with_a_whole_family(patched):
    size, model = 20_000, Model()
    x = model.variables("x", {"i": range(size)}, {"j": [0, 1]})
    model.constraint("c", x.sum(by="i") <= 1)
    model.minimize(0)
    problem, lines = model.problem(), [f'"x[{i},*]",c,coefficient,{i + 1}' for i in range(size)]
    tracemalloc.start()
    try:
        problem = patched(lines, problem, "name,constraint,field,scale\n")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert problem.coefficients.tolist() == np.repeat(np.arange(1, size + 1), 2).tolist()
    assert peak < 2_000 * size
