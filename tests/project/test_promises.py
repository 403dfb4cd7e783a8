"""What docs/internals/architecture.md promises. These lists may grow; any other change to them is a break."""

import ast
import csv
import json
import re
import shutil
from importlib import import_module
from inspect import Parameter, signature
from operator import attrgetter

import click
import pytest
from commands import run
from public_data import FIXTURES, ROOT

import mpdit
from mpdit.batch.job.job_file import KEYS
from mpdit.batch.job.scenario import Scenario
from mpdit.batch.outputs.results import Result
from mpdit.batch.outputs.summary import write_summary
from mpdit.cli import main

NAMES = {
    "mpdit": "InputError InputWarning Problem Solution __version__ linprog read_problem read_solution solve "
    "verify write_problem write_solution",
    "mpdit.generator": "Constraint Data Expression Model Table generate results",
    "mpdit.solver": "parametric solve",
    "mpdit.reporter": "Report compare info report",
    "mpdit.bridges": "from_highs from_linopy from_linprog to_highs to_linprog",
    "mpdit.engines": "Request names solve",
    "mpdit.patches": "apply_patch",
    "mpdit.plugins": "iis last_solution",
    "mpdit.tables": "read_table",
}
# Importing `mpdit.plugins.pyomo` registers its solver, so it needs no name.
PLUGINS = {"linopy": "solve", "pypsa": "optimize solve_model", "pyomo": "", "pulp": "MPDIT", "cvxpy": "MPDIT"}

_RUN = "tolerance=1e-8, time_limit=None, iteration_limit=None, threads=None, relax=False, presolve=True"
_SELECTION = "family=None, name=None, where=None, by=None, top=10"
CALLS = {
    "Problem": "cost, matrix=None, *, constraint_lower=None, constraint_upper=None, variable_lower=0, "
    "variable_upper=None, sense='minimize', constant=0, integer=False, name='', objective_name='objective', "
    "constraint_names=None, variable_names=None, constraint_index=None, variable_index=None, provenance=None",
    "Problem.from_arrow": "table",
    "Problem.replace": "self, **changes",
    "Problem.to_arrow": "self",
    "Solution": "*, problem, status, x=None, y=None, z=None, ray=None, bound=None, basis=None, ranging=None, "
    "message='', method='', iterations=0, pivots=0, log=(), timings=..., versions=...",
    "Solution.to_arrow": "self",
    "Solution.to_pandas": "self, family=None",
    "Solution.to_polars": "self, family=None",
    "read_problem": "path, *, mps_format=None, objective=None, sum_duplicates=False",
    "write_problem": "problem, path, *, mps_format=None, portable=False",
    "read_solution": "path",
    "write_solution": "solution, path",
    "solve": "problem, engine='mpdit', *, callback=None, stop=None, **options",
    "linprog": "c, A_ub=None, b_ub=None, A_eq=None, b_eq=None, bounds=(0, None), method='highs', "
    "callback=None, options=None, x0=None, integrality=None, *, engine=None",
    "verify": "problem, solution, *, tolerance=None, strict=False",
    "generator.Data": "source",
    "generator.Data.table": "self, name, keys, numbers=(), labels=(), *, sheet=None, complete=False, "
    "across=None",
    "generator.Table": "source, keys=None, *, name='', across=None",
    "generator.Table.distinct": "self, *columns",
    "generator.Table.rename": "self, /, **names",
    "generator.Table.to_arrow": "self",
    "generator.Table.where": "self, /, *filters, **columns",
    "generator.Table.within": "self, *tables",
    "generator.Model": "name=''",
    "generator.Model.variables": "self, name, *tables, lower=0, upper=None, integer=False",
    "generator.Model.constraint": "self, name, comparison, *, penalty=None",
    "generator.Model.piecewise": "self, name, argument, x, y",
    "generator.Model.output": "self, name, expression",
    "generator.Model.mapping": "self, *columns",
    "generator.Model.minimize": "self, objective, name='objective'",
    "generator.Model.maximize": "self, objective, name='objective'",
    "generator.Model.problem": "self",
    "generator.Expression.at": "self, /, **labels",
    "generator.Expression.attach": "self, *columns",
    "generator.Expression.between": "self, lower, upper",
    "generator.Expression.fill": "self, value",
    "generator.Expression.lag": "self, dimension, steps=1, *, cyclic=False, initial=None, order=None",
    "generator.Expression.over": "self, *tables",
    "generator.Expression.rename": "self, /, **names",
    **{
        f"generator.Expression.{name}": "self, *dimensions, by=None" for name in ("sum", "mean", "min", "max")
    },
    **{f"generator.Expression.{name}": "self" for name in ("exp", "log", "to_arrow")},
    "generator.Expression.clip": "self, lower=None, upper=None",
    "generator.Expression.cumulative_sum": "self, dimension, *, order=None",
    "generator.Expression.rolling_sum": "self, dimension, steps, *, cyclic=False, order=None",
    "generator.Expression.where": "self, /, *filters, **labels",
    "generator.generate": "model, data=None, /, **parameters",
    "generator.results": "solution, family, *, basis=False",
    "solver.solve": "problem, *, method=..., form='auto', ordering='auto', start='auto', "
    "crossover='auto', ranging=False, warm_start=None, "
    f"drop_inactive=False, explain=False, elastic=None, callback=None, stop=None, {_RUN}",
    "solver.parametric": "p, q, *, max_points=200, time_limit=None, threads=None, relax=False, stop=None",
    "reporter.report": f"solution, *, pivot=None, measure='value', {_SELECTION}",
    "reporter.compare": f"solutions, *, parameters=None, {_SELECTION}",
    "reporter.info": "problem, *, top=10",
    "reporter.Report.render": "self, format=None, *, template=None",
    "reporter.Report.write": "self, path, format=None, *, template=None",
    "bridges.from_highs": "model",
    "bridges.from_linopy": "model, *, sanitize_zeros=False",
    "bridges.from_linprog": "c, A_ub=None, b_ub=None, A_eq=None, b_eq=None, bounds=(0, None), method=None, "
    "callback=None, options=None, x0=None, integrality=None",
    "bridges.to_highs": "problem, *, names=True",
    "bridges.to_linprog": "problem",
    "engines.names": "",
    "engines.solve": f"problem, engine='highs', *, stop=None, {_RUN}",
    "patches.apply_patch": "problem, path",
    "plugins.iis": "model, **options",
    "plugins.last_solution": "model",
    "tables.read_table": "path, *, labels=(), numbers=(), optional=(), sheet=None, decimal=None, "
    "encoding=None",
}

_OUTLINE = (
    "name objective_name sense constant cost constraint_lower constraint_upper variable_lower variable_upper "
    "integer provenance shape fingerprint constraints.names constraints.index variables.names variables.index"
)
ATTRIBUTES = {
    "problem": f"{_OUTLINE} matrix",
    "stored problem": _OUTLINE,
    "solution": "status message objective x z activity y errors.primal errors.dual errors.gap iterations "
    "solve_seconds timings log method options versions ray explanation engine bound basis ranging problem "
    "pivots strict max_violation",
    "log line": "iteration primal_objective dual_objective primal_error dual_error gap mu primal_step "
    "dual_step seconds",
    "explanation": "constraint_conflict variable_conflict irreducible constraint_relaxation "
    "variable_relaxation",
    "vertex": "basis.constraints basis.variables ranging.cost_from ranging.cost_to "
    "ranging.constraint_bound_from ranging.constraint_bound_to ranging.variable_bound_from "
    "ranging.variable_bound_to",
    "check": "holds faults errors limit integrality strict max_violation violated_record warning",
    "request": "tolerance error_limit time_limit iteration_limit threads presolve is_stopping",
    "table": "dimensions",
    "expression": "dimensions",
    "soft constraint": "violation",
    "report": "summary",
    "curve": "varies intervals t objective breakpoints slopes objective_at changes error skipped pivots "
    "solve_seconds",
    "interval": "start end status",
    "change": "kind position name before after place_before place_after",
}

# A flag that takes a value is followed by = and the choices, if it has any.
_MPS = "--mps-format=fixed,free --objective= --sum-duplicates"
_OUTPUT = "-o= --output= --format=text,html,xlsx,csv,json,md --json --template= --top= -q --quiet"
FLAGS = {
    "generate": "-o= --output= --data= --set= --list --write-data= -q --quiet --json",
    "convert": f"{_MPS} --fixed --portable -q --quiet",
    "info": f"{_OUTPUT} {_MPS}",
    "solve": "-o= --output= --engine= --method=auto,hopdm,alpo,quasicentral,simplex --form=auto,primal,dual "
    "--ordering=auto,minimum-degree,nested-dissection,minimum-fill --start=auto,mehrotra,land-use "
    "--drop-inactive --explain --elastic= --crossover=auto,on,off --ranging --warm-start= "
    "--tolerance= --time-limit= --iteration-limit= --threads= --patch= --relax "
    "--no-presolve -q --quiet --json",
    "verify": f"--tolerance= --strict --patch= {_MPS} --json",
    "report": f"--family= --name= --where= --by= --pivot= --measure=value,contribution,dual {_OUTPUT}",
    "parametric": f"--patch= --max-points= --time-limit= --threads= --relax {_OUTPUT}",
    "batch": "--dry-run --force --workers= --threads= --scheduler= -q --quiet --json",
}

# In a.b, b is a key of the object a, or of the first in the list a.
_ERRORS = "errors.primal errors.dual errors.gap"
JSON_KEYS = {
    "generate transport": "model parameters synthetic constraints variables nonzeros seconds output "
    "families.kind families.name families.dimensions families.records families.nonzeros families.seconds",
    "generate --list": "models.aez models.dispatch models.expansion models.transport",
    "generate transport --list": "model summary parameters.seed.takes parameters.seed.description "
    "parameters.seed.synthetic parameters.seed.default",
    "generate transport --write-data tables": "tables",
    "info whole.lp.parquet": "name sense objective_name constant constraints variables integers nonzeros "
    "ranges.coefficients.count ranges.costs.smallest ranges.constraint_bounds.largest ranges.variable_bounds "
    "warnings.check warnings.message warnings.fatal warnings.count warnings.records "
    "families.kind families.name families.records families.nonzeros notes tables",
    "solve farm.lp.parquet": f"status objective iterations solve_seconds {_ERRORS} message method timings "
    "output pivots strict max_violation violated_record warning",
    "solve whole.lp.parquet --engine highs": "engine bound checked",
    "verify farm.lp.parquet farm.sol.parquet": f"holds status objective {_ERRORS} limit faults relaxed "
    "strict max_violation violated_record warning",
    "verify whole.lp.parquet whole.sol.parquet": "bound integrality checked",
    "parametric farm.lp.parquet --patch drought.csv": "name sense objective_name constant constraints "
    "variables varies parameter.name parameter.from parameter.to intervals.start intervals.end "
    "intervals.status breakpoints points.t points.parameter points.objective points.slope "
    "points.change_count points.changes error skipped pivots solve_seconds notes tables.points "
    "tables.changes",
    "parametric farm.lp.parquet --patch prices.csv": "points.p_objective points.q_objective",
    "solve outputs.lp.parquet": "outputs.total",
    "report outputs.sol.parquet": "outputs.total",
    "report farm.sol.parquet": f"status objective bound message {_ERRORS} relaxed irreducible name sense "
    "objective_name constant constraints variables engine method iterations solve_seconds notes "
    "pivots strict max_violation violated_record "
    "tables.binding.title tables.binding.total tables.binding.rows.name tables.binding.rows.dual "
    "records.kind records.id records.name records.value records.dual records.lower records.upper "
    "records.cost records.state records.status",
    "report farm.sol.parquet whole.sol.parquet": "scenarios.name scenarios.status scenarios.objective "
    "scenarios.sense scenarios.iterations scenarios.solve_seconds scenarios.parameters scenarios.relaxed "
    "scenarios.pivots scenarios.strict scenarios.max_violation scenarios.violated_record scenarios.warning "
    "notes tables.scenarios records",
    "batch farm.toml --dry-run": "scenarios waiting plan.scenario plan.parameters plan.reason",
    "batch farm.toml --workers 1": "scenarios ran counts.optimal summary",
}
JOB_KEYS = (
    "output model data problem problems patches scenarios sweep parameters change solver time_limit reports "
    "warm_start"
)
SUMMARY_COLUMNS = (
    "scenario status objective iterations generate_seconds solve_seconds error solution "
    "pivots strict max_violation violated_record warning"
)
LOG_EVENTS = {
    "start": "command",
    "message": "",
    "iteration": ATTRIBUTES["log line"],
    "verdict": "status objective iterations pivots solve_seconds errors strict",
    "exit": "code",
}
CHANGE_KEYS = "kind name before after place_before place_after change"


@pytest.mark.parametrize("package", NAMES)
def test_a_package_exports_these_names_and_no_other(package):
    module = import_module(package)
    assert sorted(module.__all__) == sorted(NAMES[package].split())
    assert all(hasattr(module, name) for name in module.__all__)


def test_each_plugin_exports_these_names_and_no_other():
    """Read from the source, since the libraries are slow to import. Their own tests call these names."""
    found = {
        path.stem: sorted(ast.literal_eval(names))
        for path in (ROOT / "mpdit" / "plugins").glob("[a-z]*.py")
        for names in re.findall(r"^__all__.* = (.*)", path.read_text("utf-8"), re.MULTILINE)
    }
    assert found == {library: names.split() for library, names in PLUGINS.items()}


@pytest.mark.parametrize("package", [name.partition(".")[2] for name in NAMES if "." in name])
def test_a_plain_import_reaches_each_package(package):
    assert mpdit.__getattr__(package) is import_module(f"mpdit.{package}")


@pytest.mark.parametrize("name", CALLS)
def test_every_promised_call_still_means_the_same(name):
    """A function may gain optional arguments. A default of ... stands for any."""
    promised = signature(eval(f"lambda {CALLS[name]}: None")).parameters.values()
    actual = list(signature(attrgetter(name)(mpdit)).parameters.values())
    gathering = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
    for wanted in promised:
        if wanted.kind in gathering:
            found = next(each for each in actual if each.kind == wanted.kind)
        elif wanted.kind == Parameter.KEYWORD_ONLY:
            found = {each.name: each for each in actual}[wanted.name]
        else:
            found = actual[0]
            assert (found.name, found.kind) == (wanted.name, wanted.kind)
        assert wanted.default is ... or found.default == wanted.default, wanted.name
        actual.remove(found)
    assert [each for each in actual if each.default is each.empty and each.kind not in gathering] == []


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    problem = mpdit.read_problem(FIXTURES / "demo" / "farm.mps")
    solution = mpdit.solver.solve(problem)
    stored = tmp_path_factory.mktemp("promises") / "farm.sol.parquet"
    mpdit.write_solution(solution, stored)
    impossible = mpdit.Problem([1], [[1]], constraint_upper=-1)
    table = mpdit.generator.Table({"rye": 9}, "crop")
    model = mpdit.generator.Model()
    requests = []

    def engine(problem, request):
        requests.append(request)
        return solution

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mpdit.engines.driver.load_engine", lambda name: engine)
        mpdit.engines.solve(problem)
    return {
        "problem": problem,
        "stored problem": mpdit.read_solution(stored).problem,
        "solution": solution,
        "log line": solution.log[0],
        "explanation": mpdit.solver.solve(impossible, explain=True).explanation,
        "vertex": mpdit.engines.solve(problem, "highs"),
        "check": mpdit.verify(problem, solution),
        "request": requests[0],
        "table": table,
        "expression": table["value"],
        "soft constraint": model.constraint("need", model.variables("x") >= 1, penalty=2),
        "report": mpdit.reporter.report(solution),
        "curve": (curve := mpdit.solver.parametric(problem, problem.replace(cost=problem.cost[::-1]))),
        "interval": curve.intervals[0],
        "change": curve.changes(1)[0],
    }


@pytest.mark.parametrize("kind", ATTRIBUTES)
def test_attributes(kind, objects):
    attrgetter(*ATTRIBUTES[kind].split())(objects[kind])


def test_commands_flags_and_choices():
    def spelt(flag, option):
        return flag if option.is_flag else f"{flag}={','.join(getattr(option.type, 'choices', ()))}"

    assert {
        name: {
            spelt(flag, option)
            for option in command.params
            if isinstance(option, click.Option)
            for flag in option.opts
        }
        for name, command in main.commands.items()
    } == {name: {*flags.split(), "--log-file="} for name, flags in FLAGS.items()}


@pytest.mark.parametrize("line", JSON_KEYS)
def test_json_keys(line, objects, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(FIXTURES / "demo", tmp_path, dirs_exist_ok=True)
    whole = mpdit.Problem([1, 1], [[1, 0]], constraint_lower=0.5, integer=True)  # with an empty column
    model = mpdit.generator.Model()
    model.minimize(model.output("total", model.variables("x")))
    (tmp_path / "prices.csv").write_text("name,field,scale\nwheat,cost,2\n")
    solutions = objects["solution"], mpdit.engines.solve(whole), mpdit.solve(model.problem())
    for name, solution in zip(("farm", "whole", "outputs"), solutions, strict=True):
        mpdit.write_problem(solution.problem, f"{name}.lp.parquet")
        mpdit.write_solution(solution, f"{name}.sol.parquet")
    result = run(*line.split(), "--json")
    assert result.exit_code == 0, result.stderr
    for path in JSON_KEYS[line].split():
        found = json.loads(result.stdout)
        for key in path.split("."):
            found = found[0] if isinstance(found, list) else found
            assert key in found, path
            found = found[key]


def test_the_keys_of_a_change_on_a_curve(objects):
    changes = mpdit.reporter.report(objects["curve"]).summary["points"][1]["changes"]
    assert changes[0].keys() >= set(CHANGE_KEYS.split())


def test_the_events_of_a_log_file(objects, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpdit.write_problem(objects["problem"], "farm.lp.parquet")
    assert run("solve", "farm.lp.parquet", "--log-file", "log.jsonl").exit_code == 0
    found = {
        each["event"]: each for each in map(json.loads, (tmp_path / "log.jsonl").read_text().splitlines())
    }
    for event, keys in LOG_EVENTS.items():
        assert found[event].keys() >= {"time", "pid", "level", "message", *keys.split()}


def test_the_columns_of_a_summary(tmp_path):
    write_summary(tmp_path, [Scenario("base", "base", {}, None, None, {}, {})], [Result("pending")])
    header = next(csv.reader((tmp_path / "summary.csv").read_text().splitlines()))
    assert header[: len(SUMMARY_COLUMNS.split())] == SUMMARY_COLUMNS.split()


def test_the_keys_of_a_job():
    assert set(KEYS) == set(JOB_KEYS.split())
