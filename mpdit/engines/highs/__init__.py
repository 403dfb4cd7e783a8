"""HiGHS as an engine: integer variables, and vertices with their basis and ranges."""

from mpdit.bridges.highs import import_highspy
from mpdit.engines.request import Engine


def load() -> Engine:
    """Says how to get highspy if it is not there."""
    import_highspy()
    from mpdit.engines.highs.policy import solve

    return solve
