"""What a user may choose about a run of mpdit's own solver."""

from dataclasses import dataclass

from mpdit.run_options import RunOptions
from mpdit.solver.methods import METHODS


@dataclass(frozen=True)
class Options(RunOptions):
    method: str
    explain: bool

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise self._refusal("method", f"one of: {', '.join(METHODS)}")
        super().__post_init__()
        vars(self).update(explain=self._flag("explain"))
