"""The options of one attempt at a problem. Recovery changes these; the user's options stay as they are."""

from typing import Literal, NamedTuple

# The factor on all regularisation after numerical trouble.
MORE_REGULARISATION = 1e3


class AttemptOptions(NamedTuple):
    """Iterate until the errors are below `tolerance`. If progress stops, accept errors below `limit`.

    `regularisation` is a factor on all regularisation, and `avoid` names a Newton system that gave trouble.
    """

    tolerance: float
    limit: float
    presolve: Literal["full", "cautious", "off"]
    method: str
    regularisation: float = 1.0
    avoid: str | None = None
    keeps_large_bounds: bool = True
    form: str = "primal"
    start: str = "auto"
    drops_inactive: bool = False

    @property
    def may_iterate(self) -> bool:
        """Whether conjugate gradients may stand in for the factor. A remedy needs the factor's accuracy."""
        is_remedy = self.regularisation != 1 or self.avoid is not None
        return self.method == "hopdm" and not (is_remedy or self.drops_inactive)
