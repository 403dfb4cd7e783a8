"""Phrases that several commands print."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpdit.problem import Problem
    from mpdit.solution import Errors


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def sizes(problem: "Problem", *, portable: bool = False) -> str:
    """With `portable`, those of the minimisation that has a variable for the constant."""
    constraints, variables = problem.shape
    sense = "minimize" if portable else problem.sense
    variables += portable and problem.constant != 0
    integers = int(problem.integer.sum())
    return (
        f"{sense}, {counted(constraints, 'constraint')}, {counted(variables, 'variable')}"
        f"{f' ({integers:,} integer)' if integers else ''}, {counted(len(problem.coefficients), 'nonzero')}"
    )


def objective_figure(objective: float) -> str:
    """About as many digits as the default tolerance backs."""
    return f"{objective + 0.0:.9g}"


def error_figures(errors: "Errors") -> str:
    return f"primal error {errors.primal:.1e}, dual error {errors.dual:.1e}, gap {errors.gap:.1e}"


def input_name(path: str) -> str:
    return "standard input" if path == "-" else path


def output_name(path: str) -> str:
    return "standard output" if path == "-" else path
