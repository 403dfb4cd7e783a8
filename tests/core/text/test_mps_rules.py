"""What the sections of an MPS file mean."""

from math import inf

import numpy as np
import pytest

import mpdit


def assumed(match):
    return pytest.warns(mpdit.InputWarning, match=match)


def row(problem, k):
    return problem.constraint_lower[k], problem.constraint_upper[k]


def column(problem, j):
    return problem.variable_lower[j], problem.variable_upper[j], problem.integer[j]


def test_a_whole_file(workshop):
    assert workshop == mpdit.Problem(
        [5, 8.5, -1, 1.5],
        [[2, 4, 0, 0], [1, 3, 0, 0], [0, 1, -1, 0], [0.25, 0, 0, 0]],
        constraint_lower=[-inf, 6, 8, -inf],
        constraint_upper=[30, 24, 8, inf],
        variable_lower=[0, 1, -inf, -inf],
        variable_upper=[5, inf, inf, -2],
        integer=[True, False, False, False],
        sense="maximize",
        constant=10,
        name="workshop",
        objective_name="profit",
        constraint_names=["wood", "hours", "balance", "waste"],
        variable_names=["chairs", "tables", "stock", "loan"],
    )


def test_keywords_in_any_case(read, workshop, workshop_text):
    assert read(workshop_text.lower()) == workshop


def test_names_that_are_keywords(read, model):
    problem = read(
        model("N NAME;L RHS;G BOUNDS", "RHS NAME 1 RHS 2;ENDATA BOUNDS 3", rhs="RHS RHS 4;BOUNDS 5")
    )
    assert problem.variables.names.to_pylist() == ["RHS", "ENDATA"]
    assert (row(problem, 0), row(problem, 1)) == ((-inf, 4), (5, inf))


@pytest.mark.parametrize(
    ("head", "name"), [("", ""), ("NAME", ""), ("NAME  a plan ", "a plan"), ("NAME plan   FREE", "plan")]
)
def test_the_name(read, model, head, name):
    assert read(model(head=head)).name == name


@pytest.mark.parametrize(
    ("head", "sense"),
    [
        ("OBJSENSE MAX", "maximize"),
        ("OBJSENSE\n    MAXIMIZE", "maximize"),
        ("objsense\nmax", "maximize"),
        ("OBJSENSE\n* which?\n\n MAX $ this", "maximize"),
        ("OBJSENSE MINIMIZE", "minimize"),
        ("OBJSENSE\n MIN", "minimize"),
        ("*SENSE:Maximize\nNAME", "maximize"),
        ("*SENSE:Minimize\nNAME", "minimize"),
        ("* The sense: maximize nothing", "minimize"),
    ],
)
def test_the_sense(read, model, head, sense):
    problem = read(model(head=head))
    assert (problem.sense, problem.cost[0]) == (sense, 1)


def test_objsense_overrules_the_comment(read, model):
    with assumed("OBJSENSE was followed"):
        assert read(model(head="*SENSE:Maximize\nOBJSENSE MIN")).sense == "minimize"


@pytest.mark.parametrize(
    ("head", "option", "chosen", "other"),
    [
        ("", None, "p", "q"),
        ("OBJNAME q", None, "q", "p"),
        ("OBJNAME\n q", None, "q", "p"),
        ("OBJNAME q", "p", "p", "q"),
        ("", "q", "q", "p"),
    ],
)
def test_the_objective_row(read, model, head, option, chosen, other):
    problem = read(model("L a;N p;N q", "x p 1 q 2;x a 3", head), objective=option)
    values = {"p": 1, "q": 2}
    assert (problem.objective_name, problem.cost[0]) == (chosen, values[chosen])
    assert problem.constraints.names.to_pylist() == ["a", other]
    assert problem.coefficients.tolist() == [3, values[other]]
    assert row(problem, 1) == (-inf, inf)


def test_no_objective_row_is_a_zero_objective(read, model):
    problem = read(model("L a", "x a 2"))
    assert (problem.shape, problem.cost[0], problem.coefficients[0]) == ((1, 1), 0, 2)


@pytest.mark.parametrize("name", ["a", "missing"])
def test_the_objective_must_be_an_n_row(refusal, model, name):
    assert f"'{name}' is not an N row; choose from 'cost'" in refusal(model(), objective=name)


@pytest.mark.parametrize("side", [7, -1e25])
def test_the_constant_is_minus_the_right_side(read, model, side):
    assert read(model(rhs=f"r cost {side}")).constant == -side


@pytest.mark.parametrize("section", ["rhs", "ranges"])
def test_values_on_other_n_rows_are_reported(read, model, section):
    with assumed("on an N row.*once: 'spare'"):
        assert row(read(model("N cost;N spare", "x spare 1", **{section: "s spare 4"})), 0) == (-inf, inf)


def test_set_names_may_be_missing(read, model):
    named = model(rhs="s a 1 b 2", ranges="s a 3", bounds="UP s x 4;FR s y")
    assert read(model(rhs="a 1 b 2", ranges="a 3", bounds="UP x 4;FR y")) == read(named)


def test_the_first_set_is_used(read, model):
    with assumed("several sets") as caught:
        problem = read(
            model(rhs="p a 1;q a 8;b 9;p b 2", ranges="p a 3;q a 9", bounds="UP p x 4;UP q x 9;BV q y")
        )
    assert problem == read(model(rhs="a 1 b 2", ranges="a 3", bounds="UP x 4"))
    assert [str(each.message).count("2 times, first: line") for each in caught] == [1, 0, 1]
    assert not any("mpdit/text" in each.filename for each in caught)


@pytest.mark.parametrize(
    ("kind", "size", "bounds"),
    [
        *[("G", size, (10, 13)) for size in (3, -3)],
        *[("L", size, (7, 10)) for size in (3, -3)],
        ("E", 3, (10, 13)),
        ("E", -3, (7, 10)),
        *[(kind, 0, (10, 10)) for kind in "GLE"],
        ("E", "-1e30", (-inf, 10)),
    ],
)
def test_ranges(read, model, kind, size, bounds):
    assert row(read(model(f"{kind} a", "x a 1", ranges=f"s a {size}", rhs="s a 10")), 0) == bounds


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("UP s x 0", (0, 0, False)),
        ("LO s x 0;UP s x -1", (0, -1, False)),
        ("UP s x -1;LO s x -5", (-5, -1, False)),
        ("FX s x -2", (-2, -2, False)),
        ("UP s x 4;MI s x", (-inf, 4, False)),
        ("MI s x 9", (-inf, inf, False)),
        ("MI x 9", (-inf, inf, False)),
        ("LO s x 1;PL s x 9", (1, inf, False)),
        ("FR s x 9", (-inf, inf, False)),
        ("FR s x;UP s x 3", (-inf, 3, False)),
        ("BV s x", (0, 1, True)),
        ("BV s x 1", (0, 1, True)),
        ("LI s x 2", (2, inf, True)),
        ("UI s x 7", (0, 7, True)),
        ("LO s x -1e20;UP s x 1e30", (-inf, inf, False)),
        ("LO s x -Inf;UP s x 9.9e19", (-inf, 9.9e19, False)),
    ],
)
def test_bounds(read, model, lines, expected):
    assert column(read(model(bounds=lines)), 0) == expected


def test_a_negative_upper_bound_alone_opens_the_lower(read, model):
    with assumed("lower bound -inf.*2 times, first: 'x'") as caught:
        problem = read(model(bounds="UP s x -1;UI s y -2"))
    assert (column(problem, 0), column(problem, 1), len(caught)) == ((-inf, -1, False), (-inf, -2, True), 1)


def test_the_later_of_two_bounds_is_used(read, model):
    with assumed("the later was used"):
        assert column(read(model(bounds="UP s x 1;UP s x 2")), 0) == (0, 2, False)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("", (0, 1)),
        ("LO s x 0", (0, inf)),
        ("MI s x", (-inf, inf)),
        ("UP s x 5", (0, 5)),
        ("PL s x", (0, inf)),
    ],
)
@pytest.mark.parametrize("quote", ["'", ""])
def test_marked_integers(read, model, lines, expected, quote):
    columns = "m 'MARKER' 'INTORG';x a 1;m 'MARKER' 'INTEND';y a 1".replace("'", quote)
    problem = read(model(columns=columns, bounds=lines))
    assert (column(problem, 0), column(problem, 1)) == ((*expected, True), (0, inf, False))


def test_a_huge_right_side_is_no_bound_but_a_huge_coefficient_stays(read, model):
    problem = read(model(columns="x a 1e25", rhs="s a 1e20 b -1e30"))
    assert (row(problem, 0), row(problem, 1), problem.coefficients[0]) == ((-inf, inf), (-inf, inf), 1e25)


def test_zeros_are_dropped_and_have_no_sign(read, model):
    problem = read(model(columns="x a 0 cost -0", rhs="s a -0.0"))
    assert (problem.shape, len(problem.coefficients)) == ((2, 1), 0)
    assert not np.signbit([problem.cost[0], problem.constraint_upper[0], problem.constant]).any()


def test_comments(read, model):
    commented = model(
        "N cost $ to pay;L a $;G b",
        "x cost 1 a 2 $a remark of many more words than a line has fields\n* y b 9;y b 3 $ b 9",
        rhs="s a 4 $ b;b 5 $ no set",
        bounds="FR s x $ y;UP s y 6 $y",
    )
    assert read(commented) == read(model(rhs="a 4 b 5", bounds="FR x;UP y 6"))


def test_names_may_hold_dollars_and_stars(read, model):
    problem = read(model("N $c;L *a;G $b", "$x $c 1 $b 2;*y *a 3", rhs="*a 4 $b 5", bounds="UP s $x 6"))
    assert problem.matrix.toarray().tolist() == [[0, 3], [2, 0]]
    assert (row(problem, 1), column(problem, 0)) == ((5, inf), (0, 6, False))


def test_a_column_in_two_places_is_merged(read, model):
    with assumed("merged.*once: line 9, 'x'"):
        assert read(model(columns="x a 2;y b 3;x cost 1")) == read(model())


@pytest.mark.filterwarnings("ignore:.*merged")
@pytest.mark.parametrize("by_column", [False, True])
def test_entries_in_any_order_add_up_as_dense_algebra_does(read, model, by_column):
    generator = np.random.default_rng(3)
    entries = generator.integers([0, 0, 1], [6, 70, 9], (900, 3))
    entries = np.vstack([[(j, 0, 1) for j in range(6)], entries])
    entries = entries[np.argsort(entries[:, 0], kind="stable")] if by_column else entries
    dense = np.zeros((70, 6))
    np.add.at(dense, (entries[:, 1], entries[:, 0]), entries[:, 2])
    rows = ";".join(f"{'N' if i == 30 else 'L'} r{i}" for i in range(70))
    problem = read(model(rows, ";".join(f"x{j} r{i} {v}" for j, i, v in entries)), sum_duplicates=True)
    assert np.array_equal(np.insert(problem.matrix.toarray(), 30, problem.cost, 0), dense)


def test_repeated_right_sides_can_be_summed(read, model):
    assert row(read(model(rhs="s a 1 a 2"), sum_duplicates=True), 0) == (-inf, 3)


def test_lazy_constraints_are_constraints(read, model):
    assert read(model("N cost;L a\nLAZYCONS;G b")) == read(model())


def test_empty_sections_are_harmless(read, model):
    assert read(model(rhs="", sos="", quadobj="", indicators="", tail="QMATRIX\nENDATA")) == read(model())


def test_text_after_the_end_is_reported(read, model):
    with assumed("after ENDATA.*once: line 11"):
        assert read(model(tail="BOUNDS\n UP s x 1")) == read(model())


@pytest.mark.parametrize("name", ["NAME", "SOS", "sets", "QUADS", "OBJNAME", "ENDATA"])
def test_an_unindented_column_or_set_that_is_named_like_a_header_is_kept(read, model, name):
    problem = read(model(columns=f"x a 1\n{name} cost 2 b 3\nRHS\n{name} a 4"))
    assert (problem.variables.names.to_pylist(), problem.cost.tolist()) == (["x", name], [0, 2])
    assert problem.constraint_upper[0] == 4
