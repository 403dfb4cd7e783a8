"""Problems to and from other libraries' models, by their arrays. A library is loaded only by its bridge."""

from mpdit.bridges.highs import from_highs, to_highs
from mpdit.bridges.linopy import from_linopy
from mpdit.bridges.linprog import from_linprog, to_linprog

__all__ = ["from_highs", "from_linopy", "from_linprog", "to_highs", "to_linprog"]
