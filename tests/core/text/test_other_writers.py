"""One model, as other programs write it, keeps its optimum.

maximise 3 x + 2 y - z + 4 b   with   1 <= x + y <= 6,   x - z <= 2,   y + 5 b <= 7,
x <= 10 and integer, y >= -1, z free, b binary.
"""

import pytest
from programs import run_program

import mpdit
from mpdit.bridges import to_highs

# Each unit of x gains 3 and costs a unit of z; with x + y = 6 that leaves 12 + 2 + 4 b, and b = 1.
OPTIMUM = 18
MODEL = mpdit.Problem(
    [3, 2, -1, 4],
    [[1, 1, 0, 0], [1, 0, -1, 0], [0, 1, 0, 5]],
    constraint_lower=[1, None, None],
    constraint_upper=[6, 2, 7],
    variable_lower=[0, -1, None, 0],
    variable_upper=[10, None, None, 1],
    integer=[True, False, False, True],
    sense="maximize",
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def by_pulp(path, highs):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = pulp.LpVariable("x_(1, 'a')", 0, 10, "Integer"), pulp.LpVariable("y", -1)
    z, b = pulp.LpVariable("z"), pulp.LpVariable("b", cat="Binary")
    model += 3 * x + 2 * y - z + 4 * b
    for row in (x + y >= 1, x + y <= 6, x - z <= 2, y + 5 * b <= 7):
        model += row
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))


def by_pyomo(path, highs):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var([("a b", -1)], bounds=(0, 10), within=pyomo.Integers)
    model.y, model.z, model.b = pyomo.Var(bounds=(-1, None)), pyomo.Var(), pyomo.Var(within=pyomo.Binary)
    x, y, z, b = model.x["a b", -1], model.y, model.z, model.b
    model.gain = pyomo.Objective(expr=3 * x + 2 * y - z + 4 * b, sense=pyomo.maximize)
    model.rows = pyomo.ConstraintList()
    for row in ((1, x + y, 6), x - z <= 2, y + 5 * b <= 7):
        model.rows.add(row)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_linopy(path, highs):
    linopy = pytest.importorskip("linopy")
    model = linopy.Model()
    x = model.add_variables(0, 10, coords={"hour": ["day-1 12:00"]}, name="x", integer=True)
    y, z = model.add_variables(-1, name="y"), model.add_variables(name="z")
    b = model.add_variables(name="b", binary=True)
    model.add_objective((3 * x + 2 * y - z + 4 * b).sum(), sense="max")
    for row in (x + y >= 1, x + y <= 6, x - z <= 2, y + 5 * b <= 7):
        model.add_constraints(row)
    model.to_file(path, explicit_coordinate_names=path.suffix == ".lp", progress=False)


def by_highs(path, highs):
    highs.passModel(to_highs(MODEL, names=False).getLp())
    highs.writeModel(str(path))


def by_glpk(path, highs):
    source = path.with_name("model.mod")
    source.write_text(
        "var x{{'a-b'}} integer, >= 0, <= 10; var y >= -1; var z; var b binary;\n"
        "maximize gain: 3 * x['a-b'] + 2 * y - z + 4 * b;\n"
        "first: 1 <= x['a-b'] + y <= 6; second: x['a-b'] - z <= 2; third: y + 5 * b <= 7; end;\n"
    )
    run_program("glpsol", "--math", source, "--check", "--wlp", path)


@pytest.mark.parametrize(
    ("write", "suffix"),
    [(by_glpk, ".lp"), (by_linopy, ".lp")]
    + [(write, suffix) for write in (by_pulp, by_pyomo, by_highs) for suffix in (".lp", ".mps")],
)
def test_the_optimum_and_the_integers_arrive(tmp_path, highs, write, suffix):
    write(tmp_path / f"model{suffix}", highs)
    problem = mpdit.read_problem(tmp_path / f"model{suffix}")
    highs = to_highs(problem.replace(integer=False))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(OPTIMUM)
    assert sorted(problem.variable_upper[problem.integer]) == [1, 10]


def test_the_constant_that_glpk_leaves_in_a_comment_is_reported(tmp_path):
    (tmp_path / "model.mod").write_text("var x >= 1; minimize cost: x + 3; most: x <= 2; end;\n")
    run_program("glpsol", "--math", tmp_path / "model.mod", "--check", "--wlp", tmp_path / "model.lp")
    with pytest.warns(mpdit.InputWarning, match="GLPK's comment.*constant term = 3"):
        assert mpdit.read_problem(tmp_path / "model.lp").constant == 0
