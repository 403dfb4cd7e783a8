"""`mpdit solve`: a problem file in, a solution file out."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from mpdit.cli.integer_wording import checked_parts, integer_lines
from mpdit.cli.iteration_log import IterationLog, stage_messages
from mpdit.cli.json_output import json_option, print_json
from mpdit.cli.numbers import TOLERANCE, Count, Number
from mpdit.cli.patch_option import patch_option, patched
from mpdit.cli.paths import FILE, reading, refuse_overwriting, shell_word
from mpdit.cli.signals import stop_requests
from mpdit.cli.terminal import activity, say
from mpdit.cli.wording import counted, error_figures, input_name, objective_figure, output_name, sizes
from mpdit.errors import InputError

if TYPE_CHECKING:
    from mpdit.problem import Problem
    from mpdit.solution import Solution

_VERDICT_CODES = {"optimal": 0, "infeasible": 3, "unbounded": 4}
_NO_VERDICT_CODE = 5
_OWN_ENGINE = "mpdit"
_OWN_OPTIONS = ("form", "ordering", "start", "drop_inactive", "explain")
_JSON_KEYS = ("status", "objective", "iterations", "solve_seconds", "errors", "message", "method", "timings")
# Such as /dev/stdin, and the /dev/fd/63 that a shell makes of <(command).
_DEVICE = re.compile(r"/dev/[^/]+|/(dev|proc/[^/]+)/fd/\d+")

_EXAMPLES = """\b
Examples:
  mpdit solve farm.lp.parquet
  mpdit solve farm.lp.parquet -o plan.sol.parquet --time-limit 60
  mpdit solve farm.lp.parquet --quiet --json
  mpdit solve farm.lp.parquet --explain
  mpdit solve farm.lp.parquet --engine highs

\b
Exit codes:
  0  optimal      3  infeasible
  1  bad input    4  unbounded
  2  bad usage    5  no verdict: at a limit, interrupted or stalled
"""


@click.command(epilog=_EXAMPLES, short_help="Solve a problem and write its solution.")
@click.argument("source", metavar="PROBLEM", type=FILE)
@click.option(
    "-o",
    "--output",
    metavar="SOLUTION",
    type=FILE,
    help="A .sol.parquet or .sol.arrow file, or - for standard output. By default x.sol.parquet beside "
    "x.lp.parquet, and - for -.",
)
@click.option(
    "--engine",
    metavar="NAME",
    default=_OWN_ENGINE,
    show_default=True,
    help="Who solves it: mpdit; highs, for integer variables or for a vertex with its basis and ranges; or "
    "an engine that another package adds.",
)
@click.option(
    "--method",
    type=click.Choice(["hopdm", "alpo", "quasicentral"], case_sensitive=False),
    default="hopdm",
    show_default=True,
    help="The interior-point method. hopdm, with higher-order correctors, is the fastest.",
)
@click.option(
    "--form",
    type=click.Choice(["auto", "primal", "dual"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="Iterate on the problem or on its dual. The answer is always the problem's.",
)
@click.option(
    "--ordering",
    metavar="NAME",
    type=click.Choice(["auto", "minimum-degree", "nested-dissection", "minimum-fill"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="What keeps the factor sparse: auto, minimum-degree, nested-dissection or minimum-fill.",
)
@click.option(
    "--start",
    type=click.Choice(["auto", "mehrotra", "land-use"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="The starting point; auto is the method's own.",
)
@click.option(
    "--drop-inactive",
    is_flag=True,
    help="Drop constraints that look inactive while iterating; put back any that are violated.",
)
@click.option(
    "--tolerance",
    type=TOLERANCE,
    default=1e-8,
    show_default=True,
    help="The relative primal error, dual error and gap to aim at.",
)
@click.option("--time-limit", metavar="SECONDS", type=Number(0), help="Stop after this much solving.")
@click.option("--iteration-limit", metavar="N", type=Count(0), help="Stop after this many iterations.")
@click.option(
    "--threads", metavar="N", type=Count(1), help="Use at most this many threads. By default, all cores."
)
@patch_option
@click.option("--relax", is_flag=True, help="Take integer variables as continuous.")
@click.option("--no-presolve", is_flag=True, help="Solve the problem as stated, without presolve.")
@click.option(
    "--explain",
    is_flag=True,
    help="If it is infeasible, find an irreducible conflict and the least relaxation.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print no log, and no verdict if it is optimal.")
@json_option
def solve(source: str, output: str | None, engine: str, quiet: bool, as_json: bool, **options: Any) -> None:
    """Solve PROBLEM, check the answer on the problem as stated, and write the solution.

    PROBLEM is a .lp.parquet or .lp.arrow file, or - for an Arrow stream on standard input; 'mpdit convert'
    makes one from MPS. The log goes to standard error. Ctrl-C or SIGTERM ends the run, and the best point
    so far is written.
    """
    from mpdit.files import default_solution_path, write_solution
    from mpdit.files.containers import blamed_on

    options["presolve"] = not options.pop("no_presolve")
    target = os.fspath(default_solution_path(source)) if output is None else output
    if as_json and target == "-":
        raise click.UsageError("--json and the solution cannot share standard output; name a file with -o.")
    patch = options.pop("patch")
    run = _solver_of(engine.lower(), options, quiet=quiet)
    problem = patched(_read(source, quiet=quiet), patch)
    _check_target(source, target, is_default=output is None)
    if not quiet:
        say((input_name(source), "bold"), f": {sizes(problem)}")

    with stop_requests() as is_stopping:
        with blamed_on(source):
            solution = run(problem, options, is_stopping, quiet=quiet)
        if not quiet or solution.status != "optimal":
            _say_verdict(solution)
        with activity(f"writing {output_name(target)}", hidden=quiet):
            write_solution(solution, target)
    if not quiet:
        say("wrote ", (output_name(target), "bold"))
    if as_json:
        print_json(
            **{key: getattr(solution, key) for key in _JSON_KEYS}, **_engine_keys(solution), output=target
        )
    click.get_current_context().exit(_VERDICT_CODES.get(solution.status, _NO_VERDICT_CODE))


def _solver_of(engine: str, options: dict[str, Any], *, quiet: bool) -> Callable[..., "Solution"]:
    if engine == _OWN_ENGINE:
        return _solve
    from mpdit.cli.other_engines import check_engine, solve_with

    check_engine(engine, quiet=quiet)
    for name in _OWN_OPTIONS:
        del options[name]
        if click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT:
            flag = name.replace("_", "-")
            raise click.UsageError(f"--{flag} applies only to mpdit's own solver; leave out --engine.")
    return partial(solve_with, engine)


def _read(source: str, *, quiet: bool) -> "Problem":
    from mpdit.files import path_kind, read_problem
    from mpdit.files.paths import refuse_cplex_lp

    refuse_cplex_lp(source)
    if path_kind(source) == "text":
        raise _needs_converting(source)
    with reading(source, hidden=quiet):
        return read_problem(source)


def _needs_converting(source: str) -> InputError:
    table = source[: source.lower().rindex(".mps")] + ".lp.parquet"
    if not os.access(Path(source).parent, os.W_OK):
        table = Path(table).name
    error = InputError(f"{source}: solve reads no MPS; convert it first:")
    error.add_note(f"  mpdit convert {shell_word(source)} {shell_word(table)}")
    error.add_note(f"  mpdit solve {shell_word(table)}")
    return error


def _check_target(source: str, target: str, *, is_default: bool) -> None:
    from mpdit.files import check_output

    if is_default and _DEVICE.fullmatch(source):
        raise InputError(
            f"{source} is a pipe or a device, so the solution cannot go beside it; name a file with -o"
        )
    refuse_overwriting(source, target)
    try:
        check_output(target, "solution")
    except InputError as error:
        if is_default:
            error.add_note("-o chooses where the solution is written.")
        raise


def _solve(
    problem: "Problem", options: dict[str, Any], is_stopping: Callable[[], bool], *, quiet: bool
) -> "Solution":
    if not options["relax"] and problem.integer.any():
        raise InputError(
            f"{problem.variables.describe(int(problem.integer.argmax()))} is integer "
            f"({int(problem.integer.sum()):,} in all), but mpdit's own solver takes only continuous "
            "variables; give --engine highs to keep integrality, or --relax to solve the relaxation"
        )
    log = IterationLog(options["tolerance"])

    def label() -> str:
        return "stopping" if is_stopping() else "solving; Ctrl-C keeps the best point"

    with stage_messages(hidden=quiet), activity(label, hidden=quiet):
        from mpdit import solver

        return solver.solve(problem, callback=None if quiet else log.show, stop=is_stopping, **options)


def _engine_keys(solution: "Solution") -> dict[str, Any]:
    if not solution.engine:
        return {}
    return {"engine": solution.engine, "bound": solution.bound, "checked": checked_parts(solution)}


def _say_verdict(solution: "Solution") -> None:
    status = solution.status
    step = "iteration" if solution.bound is None else "node"
    colour = "green" if status == "optimal" else "red" if status in _VERDICT_CODES else "yellow"
    say(
        (status, f"bold {colour}"),
        f" after {counted(solution.iterations, step)} and {solution.solve_seconds:.2f} s",
        f": {solution.message}" if solution.message else "",
    )
    if solution.objective is not None and status != "unbounded":
        caveat = "" if status == "optimal" else " at the best point met, which is not proved optimal"
        say("  objective ", (objective_figure(solution.objective), "bold"), caveat)
    if solution.bound is not None:
        for line in integer_lines(solution, solution.errors, is_checked=status in _VERDICT_CODES):
            say(f"  {line}")
    elif solution.errors is not None:
        say(f"  {error_figures(solution.errors)}")
    if solution.basis is not None:
        say(f"  a vertex, with its basis{'' if solution.ranging is None else ' and its ranges'}")
    if status in ("infeasible", "unbounded"):
        from mpdit.cli.certificate_wording import certificate_lines

        for line in certificate_lines(solution):
            say(f"  {line}")
