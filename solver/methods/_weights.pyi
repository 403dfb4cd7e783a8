from mpdit.solver.interior._point import Point
from mpdit.solver.interior.steps import Steps

def steps_by_weight(point: Point, plain: Point, corrected: Point) -> dict[float, Steps]: ...
