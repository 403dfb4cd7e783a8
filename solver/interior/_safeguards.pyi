from mpdit.arrays import Doubles

def typical_size(values: Doubles) -> float: ...
def proximal_weights(
    x: Doubles,
    sizes: Doubles,
    mu: float,
    primal: float,
    dual: float,
    pull: float,
    floor: float,
    weights: Doubles,
) -> None: ...
def allowed_residuals(
    residuals: Doubles,
    sizes: Doubles,
    partners: Doubles,
    objective: float,
    share: float,
    floor: float,
    allowed: Doubles,
) -> None: ...
