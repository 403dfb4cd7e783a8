"""How much a Newton system is regularised, and how accurately it must then be solved."""

from libc.math cimport fabs, sqrt

from mpdit._buffers cimport doubles


def typical_size(values):
    """The square of the mean root. Zeros cannot pull it down far, nor a few runaway values up."""
    cdef const double* value = doubles(values)
    cdef double total = 0
    cdef Py_ssize_t count = len(values), k
    with nogil:
        for k in range(count):
            total += sqrt(fabs(value[k]))
    return (total / max(count, 1)) ** 2


def proximal_weights(x, sizes, double mu, double primal, double dual, double pull, double floor, weights):
    """Fill `weights` with the least Θ⁻¹ of each variable. `primal` and `dual` are the point's typical sizes.

    A weight is `pull` times the curvature `μ / x²` that a bound at zero would give, so a variable without
    a near bound is held a little, and its Θ stays in the range of the others. Near `x = 0` the weight levels
    off at `pull` times a stiffness: the size of the column's dual terms over `primal`. `floor` is in that
    unit too. A step `dx` leaves a dual residual of its weight times `dx`, which vanishes as the steps do.
    """
    cdef const double* value = doubles(x)
    cdef const double* size = doubles(sizes)
    cdef double* weight = doubles(weights)
    cdef double stiffness, per_primal = 1 / primal
    cdef Py_ssize_t count = len(weights), j
    with nogil:
        for j in range(count):
            stiffness = min(size[j], dual) * per_primal
            weight[j] = stiffness * (floor + pull * mu / (stiffness * value[j] * value[j] + mu))


def allowed_residuals(residuals, sizes, partners, double objective, double share, double floor, allowed):
    """Fill `allowed` with what each equation of a Newton system may be left wrong by.

    An error counts against the equation's size and, times its partner variable, against the objective. In
    that measure it may be `share` of the largest residual that the point has anyway, or else `floor`.
    """
    cdef const double* residual = doubles(residuals)
    cdef const double* size = doubles(sizes)
    cdef const double* partner = doubles(partners)
    cdef double* result = doubles(allowed)
    cdef double largest = 0, per_objective = 1 / objective
    cdef Py_ssize_t count = len(allowed), k
    with nogil:
        for k in range(count):
            result[k] = max(1 / size[k], fabs(partner[k]) * per_objective)
            largest = max(largest, fabs(residual[k]) * result[k])
        largest = max(share * largest, floor)
        for k in range(count):
            result[k] = largest / result[k]
