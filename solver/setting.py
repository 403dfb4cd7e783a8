"""How one attempt goes about a problem. Recovery changes this; the user's options stay as they are."""

from typing import Literal, NamedTuple


class Setting(NamedTuple):
    """`caution` is a factor on all regularisation, and `avoid` names a Newton system that gave trouble."""

    tolerance: float
    presolve: Literal["full", "cautious", "off"]
    caution: float = 1.0
    avoid: str | None = None
