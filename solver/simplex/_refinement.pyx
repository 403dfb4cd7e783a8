"""The values and duals of a basis to their last digit, by iterative refinement with compensated sums.

Each also gets an estimate of its *noise*: how far it would move if the data were rounded differently. That is
found by solving for a perturbation of each equation by the rounding of its own terms, with random signs.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite

from mpdit.base._buffers cimport doubles
from mpdit.base._compensated cimport Sum, add, add_product
from mpdit.solver.linalg.lu._factors cimport Vector, clear
from mpdit.solver.simplex._tableau cimport BASIC, FREE, Tableau, direction_of, jitter

import numpy as np

cdef int MAX_STEPS = 12
# A correction of this share of the largest entry leaves an error of about its square.
cdef double CONVERGED = 1e-11
# One random perturbation can cancel by chance, so the larger effect of two counts, times this factor.
cdef double NOISE_FACTOR = 4
# The last correction is itself wrong by about this share of its largest entry.
cdef double SOLVE_ERROR = 1e-13


def refine_values(Tableau t not None):
    """Refine the tableau's values.

    Returns what rounding leaves out of each, its noise, and the rows' sizes.
    """
    remainders, noises, sizes = np.zeros(t.count), np.zeros(t.count), np.empty(t.m)
    scratch = np.empty(2 * t.m)
    cdef double* remainder = doubles(remainders)
    cdef double* noise = doubles(noises)
    cdef double* size = doubles(sizes)
    cdef Sum* residual = <Sum*> doubles(scratch)
    cdef Vector step = t.spare
    cdef double change = 0, largest
    cdef Sum value
    cdef int j, k, _
    with nogil:
        clear(&step)
        for _ in range(MAX_STEPS):
            row_residuals(t, residual, size)
            for k in range(t.m):
                step.value[k] = residual[k].high + residual[k].low
            t.factors.solve_exactly(&step, False)
            change = largest = 0
            for k in range(t.m):
                j, value = t.basic[k], Sum(t.x[t.basic[k]], 0)
                add(&value, step.value[k])
                t.x[j], t.held[k].value, remainder[j] = value.high, value.high, value.low
                change, largest = max(change, fabs(step.value[k])), max(largest, fabs(value.high))
            clear(&step)
            if change <= CONVERGED * largest:
                break
        perturb_and_solve(t, &step, size, False, residual)
        for k in range(t.m):
            noise[t.basic[k]] = noise_of(residual[k].high, residual[k].low) + SOLVE_ERROR * change
        t.spare.count = 0
    return remainders, noises, sizes


def rounded_values(Tableau t not None, remainders, noises, double share, units, double max_excused):
    """The values, with each set to zero or to a bound if it is within this share of its noise from there.

    Returns them within their bounds, their true distances to the lower and the upper bounds, and the largest
    violation. One above `max_excused`, in the user's `units`, is never rounded away.
    """
    values, belows, aboves = np.empty(t.count), np.empty(t.count), np.empty(t.count)
    cdef double* value = doubles(values)
    cdef double* below = doubles(belows)
    cdef double* above = doubles(aboves)
    cdef double* remainder = doubles(remainders)
    cdef double* noise = doubles(noises)
    cdef double* unit = doubles(units)
    cdef double x, reach, excused, error = 0
    cdef int j
    with nogil:
        for j in range(t.count):
            x = t.x[j]
            below[j], above[j] = x - t.lower[j], t.upper[j] - x
            if t.status[j] == BASIC:
                below[j], above[j], reach = below[j] + remainder[j], above[j] - remainder[j], share * noise[j]
                x, excused = 0 if fabs(x) <= reach else x, min(reach, max_excused / unit[j])
                if -excused <= above[j] <= reach:
                    x, above[j] = t.upper[j], 0
                if -excused <= below[j] <= reach:
                    x, below[j] = t.lower[j], 0
            value[j] = min(max(x, t.lower[j]), t.upper[j])
            error = max(error, -below[j], -above[j]) if isfinite(t.x[j]) else INFINITY
    return values, belows, aboves, error


cdef void row_residuals(Tableau t, Sum* residual, double* size) noexcept nogil:
    cdef int i, j, p
    for i in range(t.m):
        residual[i], size[i] = Sum(t.x[t.n + i], 0), 0
    for j in range(t.n):
        if t.x[j] != 0:
            for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
                i = t.matrix.index[p]
                size[i] += fabs(add_product(&residual[i], t.matrix.value[p], -t.x[j]))
    t.other_work += t.n + 20.0 * t.m


cdef void perturb_and_solve(
    Tableau t, Vector* step, const double* size, bint transposed, Sum* effects
) noexcept nogil:
    """The two halves of each of `effects` become the results of two random perturbations."""
    cdef double share
    cdef int k, trial
    for trial in range(2):
        for k in range(t.m):
            share = 2 * jitter(2 * k + trial) - 3
            step.value[k] = 0.5 * DBL_EPSILON * size[k] * (share + (1 if share > 0 else -1))
        t.factors.solve_exactly(step, transposed)
        for k in range(t.m):
            effects[k] = Sum(effects[k].low, step.value[k])
        clear(step)


cdef inline double noise_of(double first, double second) noexcept nogil:
    return NOISE_FACTOR * max(fabs(first), fabs(second))


def refine_duals(Tableau t not None):
    """Refine the tableau's reduced costs. Returns the rows' duals, and the noise of each reduced cost."""
    duals, noises, scratch = np.empty(t.m), np.zeros(t.count), np.zeros(4 * t.m)
    cdef double* y = doubles(duals)
    cdef double* noise = doubles(noises)
    cdef double* remainder = doubles(scratch)
    cdef double* size = remainder + t.m
    cdef Sum* doubt = <Sum*> (remainder + 2 * t.m)
    cdef Vector step = t.spare
    cdef double change = 0, largest
    cdef Sum value
    cdef int j, k, _
    with nogil:
        clear(&step)
        for k in range(t.m):
            y[k] = t.z[t.n + k] - t.cost[t.n + k]
        for _ in range(MAX_STEPS):
            for k in range(t.m):
                step.value[k] = reduced_cost(t, t.basic[k], y, &size[k])
            t.factors.solve_exactly(&step, True)
            change = largest = 0
            for k in range(t.m):
                value = Sum(y[k], 0)
                add(&value, step.value[k])
                y[k], remainder[k] = value.high, value.low
                change, largest = max(change, fabs(step.value[k])), max(largest, fabs(value.high))
            clear(&step)
            if change <= CONVERGED * largest:
                break
        perturb_and_solve(t, &step, size, True, doubt)
        for j in range(t.count):
            if t.status[j] == BASIC:
                t.z[j] = 0
            else:
                price_accurately(t, j, y, remainder, doubt, &noise[j])
                noise[j] += SOLVE_ERROR * change
        t.spare.count = 0
        t.other_work += 2.0 * t.matrix.start[t.n] + 4.0 * t.count + 20.0 * t.m
    return duals, noises


def rounded_reduced_costs(Tableau t not None, noises, double share, double largest):
    """The reduced costs, with zero for each that is within this share of its noise and at most `largest`.

    Returns them without and with those of the wrong sign, and the largest of those.
    """
    signed_costs, prices = np.empty(t.count), np.empty(t.count)
    cdef double* right = doubles(signed_costs)
    cdef double* price = doubles(prices)
    cdef double* noise = doubles(noises)
    cdef double wrong, error = 0
    cdef int j
    with nogil:
        for j in range(t.count):
            price[j] = 0 if fabs(t.z[j]) <= min(share * noise[j], largest) else t.z[j]
            wrong = fabs(price[j]) if t.status[j] == FREE else -direction_of(t.status[j]) * price[j]
            right[j] = 0 if wrong > 0 else price[j]
            error = max(error, wrong) if isfinite(price[j]) else INFINITY
    return signed_costs, prices, error


cdef inline double reduced_cost(Tableau t, int j, const double* y, double* size) noexcept nogil:
    cdef Sum total = Sum(t.cost[j], 0)
    cdef int p
    size[0] = fabs(t.cost[j])
    if j >= t.n:
        return t.cost[j] + y[j - t.n]
    for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
        size[0] += fabs(add_product(&total, t.matrix.value[p], -y[t.matrix.index[p]]))
    return total.high + total.low


cdef inline void price_accurately(
    Tableau t, int j, const double* y, const double* remainder, const Sum* doubt, double* noise
) noexcept nogil:
    """Most reduced costs are far from zero, and a plain sum is good enough for them."""
    cdef double z = t.cost[j], size = fabs(z), term, first = 0, second = 0
    cdef int i, p
    if j >= t.n:
        t.z[j], noise[0] = z + y[j - t.n], noise_of(doubt[j - t.n].high, doubt[j - t.n].low)
        return
    for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
        term = t.matrix.value[p] * y[t.matrix.index[p]]
        z, size = z - term, size + fabs(term)
    if fabs(z) <= 1e-3 * size or size < 1e-7:
        z = reduced_cost(t, j, y, &size)
        for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
            i = t.matrix.index[p]
            z -= t.matrix.value[p] * remainder[i]
            first += t.matrix.value[p] * doubt[i].high
            second += t.matrix.value[p] * doubt[i].low
        noise[0] = noise_of(first, second) + NOISE_FACTOR * DBL_EPSILON * size
    t.z[j] = z
