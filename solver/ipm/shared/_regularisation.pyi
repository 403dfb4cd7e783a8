from mpdit.base.arrays import Doubles
from mpdit.solver.runtime._team import Team

def typical_size(values: Doubles) -> float: ...
def proximal_weights(
    team: Team,
    x: Doubles,
    sizes: Doubles,
    mu: float,
    primal: float,
    dual: float,
    proximal_weight: float,
    floor: float,
    weights: Doubles,
) -> None: ...
def residual_tolerances(
    team: Team,
    residuals: Doubles,
    sizes: Doubles,
    partners: Doubles,
    objective: float,
    fraction: float,
    floor: float,
    allowed: Doubles,
) -> None: ...
