"""The targets for the products of gaps and multipliers that the higher-order method aims at."""

from mpdit._buffers cimport doubles
from mpdit.solver.interior._point cimport Point


def second_order_targets(Point predictor not None, double mu, double weight, targets):
    """Mehrotra's: `mu`, less the error that the linearisation makes along the predictor."""
    cdef double* target = doubles(targets)
    cdef int k
    with nogil:
        for k in range(predictor.bounds):
            target[k] = mu - weight * predictor.gap[k] * predictor.multiplier[k]


def centred_targets(
    Point point not None, Point direction not None, double primal_step, double dual_step, double low,
    double high, targets, corrected
):
    """Gondzio's: `targets`, plus what would bring the products after these steps into `[low, high]`.

    A large product is pulled down by at most `high`, or it would swamp the small ones that block the step.
    """
    cdef const double* target = doubles(targets)
    cdef double* result = doubles(corrected)
    cdef double product
    cdef int k
    with nogil:
        for k in range(point.bounds):
            product = (
                (point.gap[k] + primal_step * direction.gap[k])
                * (point.multiplier[k] + dual_step * direction.multiplier[k])
            )
            result[k] = target[k] + max(min(max(product, low), high) - product, -high)
