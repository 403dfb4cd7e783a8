"""Turns labelled tables and a model into a problem, and a solution back into labelled tables."""

from mpdit.generator.answers import results
from mpdit.generator.constraint import Constraint
from mpdit.generator.data import Data
from mpdit.generator.expression import Expression
from mpdit.generator.model import Model
from mpdit.generator.running.definition import generate
from mpdit.generator.table import Table

__all__ = ["Constraint", "Data", "Expression", "Model", "Table", "generate", "results"]
