"""The primal regularisation of the KKT system, and the tolerances to which that system must be solved."""

from libc.math cimport fabs, sqrt

from mpdit.base._buffers cimport doubles
from mpdit.solver.runtime._team cimport Pass, Team, Totals

cdef enum:
    SAMPLE = 4000

ctypedef struct Proximal:
    const double* x
    const double* size
    double mu
    double per_primal
    double dual
    double proximal_weight
    double floor
    double* weight

ctypedef struct Tolerances:
    const double* residual
    const double* size
    const double* partner
    double per_objective
    double error
    double* allowed


def typical_size(values):
    """The square of the mean of √|value|, in a sample. Zeros or a few diverging values hardly change it."""
    cdef double* value = doubles(values)
    cdef Py_ssize_t count = len(values), step = (count // SAMPLE) | 1, k = 0, taken = 0
    cdef double total = 0
    while k < count:
        total += sqrt(fabs(value[k]))
        k, taken = k + step, taken + 1
    return (total / max(taken, 1)) ** 2


def proximal_weights(
    Team team not None, x, sizes, double mu, double primal, double dual, double proximal_weight,
    double floor, weights
):
    """Fill `weights` with a lower limit for each Θ⁻¹. `primal` and `dual` are the point's typical sizes.

        weight = scale · (floor + proximal_weight · μ / (scale · x² + μ)),   scale = min(size, dual) / primal

    For large x this is `proximal_weight` times the curvature μ / x² that a bound at zero would give. So the Θ
    of a variable without a near bound stays within the range of the others. Near x = 0 the weight levels off.
    A step dx leaves a dual residual of `weight · dx`, which vanishes as the steps do.
    """
    cdef Proximal job = Proximal(
        doubles(x), doubles(sizes), mu, 1 / primal, dual, proximal_weight, floor, doubles(weights)
    )
    cdef int count = len(weights)
    with nogil:
        team.sweep(<Pass> fill_weights, &job, count, NULL)


def residual_tolerances(
    Team team not None, residuals, sizes, partners, double objective, double fraction, double floor, allowed
):
    """Fill `allowed` with the residual that is tolerated in each equation of the KKT system.

    An error is measured relative to the equation's size and, multiplied by its partner variable, relative to
    the objective. In that measure it may be `fraction` of the point's largest residual, or `floor` if that is
    more.
    """
    cdef Tolerances job = Tolerances(
        doubles(residuals), doubles(sizes), doubles(partners), 1 / objective, 0, doubles(allowed)
    )
    cdef int count = len(allowed)
    with nogil:
        job.error = max(fraction * team.sweep(<Pass> find_largest_error, &job, count, NULL).most[0], floor)
        team.sweep(<Pass> divide_error, &job, count, NULL)


cdef void fill_weights(const Proximal* given, int first, int end, Totals* totals) noexcept nogil:
    cdef Proximal job = given[0]
    cdef double scale
    cdef int j
    for j in range(first, end):
        scale = min(job.size[j], job.dual) * job.per_primal
        job.weight[j] = scale * (
            job.floor + job.proximal_weight * job.mu / (scale * job.x[j] * job.x[j] + job.mu)
        )


cdef void find_largest_error(const Tolerances* given, int first, int end, Totals* totals) noexcept nogil:
    cdef Tolerances job = given[0]
    cdef double largest = 0
    cdef int k
    for k in range(first, end):
        job.allowed[k] = max(1 / job.size[k], fabs(job.partner[k]) * job.per_objective)
    for k in range(first, end):
        largest = max(largest, fabs(job.residual[k]) * job.allowed[k])
    totals.most[0] = largest


cdef void divide_error(const Tolerances* given, int first, int end, Totals* totals) noexcept nogil:
    cdef Tolerances job = given[0]
    cdef int k
    for k in range(first, end):
        job.allowed[k] = job.error / job.allowed[k]
