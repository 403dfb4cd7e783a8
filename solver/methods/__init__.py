"""The interior-point methods, one module each.

A method is an endless generator. It has `conditions` measure each of its points, the first included, and
then yields the primal and dual steps that led there. When to stop is not its business.
"""

from collections.abc import Callable, Iterator

from mpdit.solver.form.standard import StandardForm
from mpdit.solver.interior._conditions import Conditions
from mpdit.solver.interior.steps import Steps
from mpdit.solver.methods import alpo, hopdm, quasicentral
from mpdit.solver.newton.system import NewtonSystem

Method = Callable[[StandardForm, Conditions, NewtonSystem], Iterator[Steps]]

METHODS: dict[str, Method] = {
    "hopdm": hopdm.iterate,
    "alpo": alpo.iterate,
    "quasicentral": quasicentral.iterate,
}
