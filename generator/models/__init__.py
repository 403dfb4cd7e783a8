"""The built-in models. Each is written as a user's model file is, and docs/models.md describes its tables."""

from typing import Annotated

import numpy as np

from mpdit.errors import InputError

BUILT_IN = ("aez", "dispatch", "transport")

Seed = Annotated[int, "seed of the random numbers"]


def random_numbers(seed: int) -> np.random.Generator:
    require("seed", seed, 0)
    return np.random.default_rng(seed)


def require(name: str, value: float, least: float, most: float | None = None) -> None:
    if not (least <= value < np.inf and (most is None or value <= most)):
        span = f"at least {least:,}, and finite" if most is None else f"from {least:,} to {most:,}"
        raise InputError(f"the parameter {name!r} must be {span}, not {value:,}")
