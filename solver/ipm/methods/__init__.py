"""The interior-point methods, one module each, and their starting points.

A method's `iterate` is an endless generator that continues from the current point of `residuals`. After each
step it updates `residuals` and yields the primal and dual step lengths. The caller decides when to stop. Its
last argument is a function that writes a line to the log, or None if nothing is logged.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mpdit.solver.ipm.methods import alpo, hopdm, quasicentral
from mpdit.solver.ipm.shared._point import Point
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.start import Guess, mehrotra_start, move_towards
from mpdit.solver.ipm.shared.steps import Steps
from mpdit.solver.ipm.variants.land_use_start import land_use_start
from mpdit.solver.kkt.system import System
from mpdit.solver.runtime._team import Team
from mpdit.solver.transform.standard import StandardForm

Start = Callable[[StandardForm, System, Team], Point]


class Method(NamedTuple):
    """An interior-point method. `prepare` adjusts any starting point to what the method requires."""

    iterate: Callable[[StandardForm, Residuals, System, Callable[[object], None] | None], Iterator[Steps]]
    own_start: Start
    prepare: Callable[[StandardForm, Residuals], None] | None = None

    def begin(
        self,
        form: StandardForm,
        residuals: Residuals,
        system: System,
        start: str = "auto",
        guess: Guess | None = None,
    ) -> None:
        """Compute the starting point, and make it the current point of `residuals`."""
        point = (STARTS[start] or self.own_start)(form, system, residuals.team)
        if guess is not None:
            move_towards(form, point, guess)
        residuals.update(point)
        if self.prepare is not None:
            self.prepare(form, residuals)


METHODS = {
    "hopdm": Method(hopdm.iterate, mehrotra_start),
    "alpo": Method(alpo.iterate, alpo.start),
    "quasicentral": Method(quasicentral.iterate, mehrotra_start, quasicentral.meet_starting_condition),
}
STARTS: dict[str, Start | None] = {"auto": None, "mehrotra": mehrotra_start, "land-use": land_use_start}
