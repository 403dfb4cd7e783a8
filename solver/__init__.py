"""The interior-point solver: a `Problem` in, a checked `Solution` out."""

from mpdit.solver.driver import solve

__all__ = ["solve"]
