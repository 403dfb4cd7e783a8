"""The bounded primal simplex method, with steepest-edge pricing and the ratio test of Harris (1973).

The lengths of the edges come from sketches, which are the reduced costs for a few random objectives.

It needs no first phase: a bound that a basic variable breaks is shifted to the variable's value. The dual
simplex method removes those shifts afterwards, as this one removes its shifts of costs.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from mpdit.solver.linalg.lu._sketches cimport (
    Sketch, aligned_sketches, scale, set_signs, sketch_room, squared_length, subtract
)
from mpdit.solver.simplex._pricing cimport Merits, best_merit, merit_room, new_merits, reject, set_merit
from mpdit.solver.simplex._ratio cimport Block, move_basics, primal_ratio
from mpdit.solver.simplex._tableau cimport (
    FAILED, FREE, GOING, LOWER, OPTIMAL, RECOMPUTE, REFACTOR, REJECT, UNBOUNDED, UPPER, Bounded, Tableau,
    direction_of, jitter
)

# After so many pivots without progress, the bounds that basic variables stand on widen by about this share.
cdef int MAX_DEGENERATE = 30
cdef double PERTURBATION = 5e-7


@cython.final
cdef class PrimalSimplex:
    """Until `sketch_at` in the tableau's work, all weights are 1, so that a few pivots need no sketches."""

    cdef Tableau t
    cdef bint is_fresh, is_sketched
    cdef int degenerate
    cdef double sketch_at
    cdef Sketch* sketch
    cdef Merits merits

    def __init__(self, Tableau tableau not None):
        self.t = tableau
        self.sketch = aligned_sketches(tableau.room("sketches", sketch_room(tableau.count), False))
        self.merits = new_merits(tableau.room("merits", merit_room(tableau.count), True), tableau.count)

    def run(self):
        """Pivot until the basis is dual feasible. The tableau's values and duals must be up to date."""
        cdef int outcome = GOING
        with nogil:
            self.t.prepare_pricing()
            self.is_sketched = False
            restore_primal_feasibility(self)
            self.sketch_at = self.t.work_done() + 0.5 * self.t.factors.sketch_work()
            while outcome == GOING:
                if not self.is_sketched and self.t.work_done() > self.sketch_at:
                    sketch_edges(self)
                    rate_columns(self)
                outcome = iterate(self)
                if outcome == REFACTOR or outcome == RECOMPUTE:
                    if outcome == REFACTOR:
                        self.t.refactor()
                        sketch_edges(self)
                    self.t.compute_values()
                    self.t.compute_duals(False)
                    restore_primal_feasibility(self)
                    outcome = GOING
            self.t.store_values()
        return outcome


cdef int sketch_edges(PrimalSimplex s) except -1 nogil:
    """The signs are new each time, so that no edge stays underrated."""
    cdef Sketch* duals = s.sketch + s.t.n
    cdef Sketch edge
    cdef Py_ssize_t seed = s.t.pivots * s.t.count
    cdef int i, j, p
    for i in range(s.t.m):
        set_signs(&duals[i], seed + s.t.basic[i])
    s.t.factors.solve_sketches(duals, True)
    for j in range(s.t.n):
        if s.t.tier[j]:
            set_signs(&edge, seed + j)
            for p in range(s.t.matrix.start[j], s.t.matrix.start[j + 1]):
                subtract(&edge, s.t.matrix.value[p], duals[s.t.matrix.index[p]])
            s.sketch[j] = edge
            s.t.other_work += 8 + 2 * (s.t.matrix.start[j + 1] - s.t.matrix.start[j])
    for i in range(s.t.m):
        set_signs(&edge, seed + s.t.n + i)
        subtract(&duals[i], -1, edge)
    s.t.other_work += s.t.factors.sketch_work()
    s.is_sketched = True
    return 0


cdef void rate_columns(PrimalSimplex s) noexcept nogil:
    cdef int j
    for j in range(s.t.count):
        rate_column(s, j)
    s.t.other_work += 2.0 * s.t.count


cdef inline void rate_column(PrimalSimplex s, int j) noexcept nogil:
    cdef double z = s.t.z[j]
    cdef double excess = fabs(z) if s.t.status[j] == FREE else -direction_of(s.t.status[j]) * z
    if excess > s.t.dual_tolerance:
        set_merit(&s.merits, j, z * z / (max(squared_length(&s.sketch[j]), 1) if s.is_sketched else 1))
    else:
        s.merits.merit[j] = 0


cdef inline void widen(Tableau t, int slot, double near, double margin) noexcept nogil:
    """Move each bound that the slot's value is within `near` of, or beyond, to `margin` from the value."""
    cdef Bounded* held = &t.held[slot]
    cdef int j = t.basic[slot]
    margin *= jitter(j + t.pivots)
    if held.value < held.lower + near:
        held.lower = t.lower[j] = min(held.value, held.lower) - margin
    if held.value > held.upper - near:
        held.upper = t.upper[j] = max(held.value, held.upper) + margin


cdef void restore_primal_feasibility(PrimalSimplex s) noexcept nogil:
    cdef int k
    for k in range(s.t.m):
        widen(s.t, k, -s.t.primal_tolerance, s.t.primal_tolerance)
    rate_columns(s)
    s.is_fresh = True


cdef void perturb(Tableau t) noexcept nogil:
    """A fixed variable needs none: once it has left the basis, it never returns."""
    cdef int k
    for k in range(t.m):
        if t.held[k].lower < t.held[k].upper:
            widen(t, k, t.primal_tolerance, PERTURBATION * (1 + fabs(t.held[k].value)))
    t.other_work += 4.0 * t.m


cdef int iterate(PrimalSimplex s) except -1 nogil:
    cdef int entering = best_merit(&s.merits, &s.t.other_work), updates = s.t.factors.updates
    if entering < 0:
        return OPTIMAL if s.is_fresh else RECOMPUTE
    cdef int outcome = s.t.check_limits()
    if outcome != GOING:
        return outcome
    cdef double way = 1 if s.t.z[entering] < 0 else -1, span = s.t.upper[entering] - s.t.lower[entering]
    cdef double least = s.t.smallest_pivot * (100 if updates < 10 else 1e3 if updates < 20 else 1e4)
    s.t.compute_column(entering)
    cdef Block block = primal_ratio(s.t, way, span, s.t.primal_tolerance, least)
    if block.step == INFINITY:
        if updates or not s.is_fresh:
            return REFACTOR
        with gil:
            s.t.ray = entering, way
        return UNBOUNDED
    if block.position < 0:
        move_basics(s.t, way * span)
        s.t.status[entering], s.is_fresh = UPPER if way > 0 else LOWER, False
        s.t.settle(entering)
        rate_column(s, entering)
        return GOING
    cdef double pivot = s.t.column.value[block.position]
    s.t.compute_inverse_row(block.position)
    s.t.price(&s.t.inverse_row)
    outcome = s.t.judge_pivot(fabs(pivot), fabs(entry_of(s.t, entering) - pivot))
    if outcome == REJECT:
        return FAILED if reject(&s.merits, entering) else GOING
    if outcome != GOING:
        return outcome
    return take_step(s, entering, way, block, pivot)


cdef inline double entry_of(Tableau t, int j) noexcept nogil:
    cdef int p
    for p in range(t.row.count):
        if t.row.index[p] == j:
            return t.row.value[p]
    return 0


cdef inline int take_step(
    PrimalSimplex s, int entering, double way, Block block, double pivot
) except -1 nogil:
    cdef int slot = block.position, leaving = s.t.basic[slot], side = LOWER if way * pivot > 0 else UPPER
    cdef Bounded* held = &s.t.held[slot]
    if block.step == 0:
        # It is beyond its bound, within the tolerance. Shifting the bound keeps the other values as they are.
        if held.lower == held.upper:
            s.t.lower[leaving] = s.t.upper[leaving] = held.value
        elif side == LOWER:
            s.t.lower[leaving] = held.value
        else:
            s.t.upper[leaving] = held.value
    move_basics(s.t, way * block.step)
    move_duals(s, entering, leaving, pivot)
    cdef bint is_stale = s.t.exchange(slot, entering, s.t.x[entering] + way * block.step, side, pivot)
    rate_column(s, entering)
    rate_column(s, leaving)
    s.is_fresh = False
    s.degenerate = s.degenerate + 1 if block.step < 1e-12 else min(s.degenerate, 0)
    if s.degenerate > MAX_DEGENERATE:
        perturb(s.t)
        s.degenerate = -(s.t.m >> 8)
    return REFACTOR if is_stale else GOING


cdef inline void move_duals(PrimalSimplex s, int entering, int leaving, double pivot) noexcept nogil:
    """Also updates the sketches of the edges."""
    cdef const int* index = s.t.row.index
    cdef const double* value = s.t.row.value
    cdef double* z = s.t.z
    cdef double step = z[entering] / pivot
    cdef Sketch pivotal
    cdef int p
    if s.is_sketched:
        pivotal = s.sketch[entering]
        scale(&pivotal, 1 / pivot)
        for p in range(s.t.row.count):
            subtract(&s.sketch[index[p]], value[p], pivotal)
        scale(&pivotal, -1)
        s.sketch[leaving] = pivotal
    for p in range(s.t.row.count):
        z[index[p]] -= step * value[p]
        rate_column(s, index[p])
    z[leaving] = -step
    s.t.other_work += 8 * s.t.row.count
