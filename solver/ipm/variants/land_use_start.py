"""Gondzio and Makowski's starting point for land-use models, where most variables are shares of a cell."""

import numpy as np

from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Point
from mpdit.solver.ipm.shared.start import mehrotra_start
from mpdit.solver.kkt.system import System
from mpdit.solver.runtime._team import Team
from mpdit.solver.transform.standard import StandardForm


def land_use_start(form: StandardForm, system: System, team: Team) -> Point:
    """The paper sets only `x`. The duals and the free variables come from Mehrotra's starting point."""
    point = mehrotra_start(form, system, team)
    one_sided, bounded = form.one_sided, form.one_sided + form.boxed
    boxed = slice(one_sided, bounded)
    widths = form.bounds[bounded:] - form.bounds[boxed]
    point.bound_slacks[:one_sided] = constants.LAND_USE_ONE_SIDED / form.column_units[:one_sided]
    point.bound_slacks[boxed] = np.minimum(
        constants.LAND_USE_BOXED / form.column_units[boxed], constants.LAND_USE_MAX_FRACTION * widths
    )
    point.bound_slacks[bounded:] = widths - point.bound_slacks[boxed]
    point.x[:bounded] = form.bounds[:bounded] + point.bound_slacks[:bounded]
    return point
