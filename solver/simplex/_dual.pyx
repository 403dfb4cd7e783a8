"""The bounded dual simplex method (Koberstein, 2005).

It keeps the reduced costs on the right side of zero, by flipping bounds or else by shifting costs, and
removes primal infeasibilities one by one. Rows are chosen by steepest edge (Forrest and Goldfarb, 1992), with
weights from sketches of the rows of the inverse. Columns are chosen by the bound-flipping ratio test with
Harris's tolerance.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from mpdit.solver.linalg.lu._factors cimport Vector, clear
from mpdit.solver.linalg.lu._sketches cimport (
    Sketch, aligned_sketches, scale, set_signs, sketch_room, squared_length, subtract
)
from mpdit.solver.simplex._pricing cimport Merits, best_merit, merit_room, new_merits, reject, set_merit
from mpdit.solver.simplex._tableau cimport (
    BASIC, FAILED, FIXED, FREE, GOING, INFEASIBLE, LOWER, OPTIMAL, RECOMPUTE, REFACTOR, REJECT, UPPER,
    Bounded, Tableau, direction_of, jitter
)
from mpdit.solver.simplex._tiers cimport Tiers, follow_step, is_short, price_both_tiers, review_tiers

# Costs are perturbed by about this share, at the start or after so many pivots without progress.
cdef double PERTURBATION = 5e-7
cdef int MAX_DEGENERATE = 30
# A smaller dual infeasibility is removed by a shift, since a flip would cause large primal ones.
cdef double MIN_FLIPPED = 1e-5
cdef double MIN_WEIGHT = 1e-4
# The ratio test steps back from its longest step until the pivot is this share of the largest, or of one.
cdef double PIVOT_SHARE = 0.1
# A row whose pivot is rejected is put back, so many times. After that the pivot is taken for a rounded zero.
cdef int MAX_PUT_BACK = 10
# After a warm start the infeasibility of a fixed variable counts this many times. It must leave and never
# returns, and its row is the likeliest to prove that the change has made the problem infeasible.
cdef double FIXED_PRIORITY = 1e3
# A basic variable that all the nonbasic ones together move by less than this is stuck.
cdef double STUCK = 1e-11


cdef struct Candidate:
    # A nonbasic variable whose reduced cost falls by `rate` for each unit of the step, from `slack`.
    double rate, slack
    int variable


@cython.final
cdef class DualSimplex:
    """Until `sketch_at` in the tableau's work, all weights are 1, so that a few pivots need no sketches.

    In a network a row's weight is about its number of nonzeros, and so tells the work of its pivot too. Where
    `is_network`, weights count with the power 1.5, which keeps the pivots cheap.

    It works in the tableau's rooms, so it cannot run again after another method.
    """

    cdef Tableau t
    cdef bint is_fresh, is_sketched, is_short, is_network
    cdef int degenerate, flips, doubted
    cdef double sketch_at, fixed_priority, slope
    cdef Sketch* sketch
    cdef Merits merits
    cdef Tiers tiers
    cdef Vector flipped
    cdef Candidate* candidates
    cdef int* group_ends

    def __init__(self, Tableau tableau not None, bint is_cold, bint is_network=False):
        cdef Py_ssize_t m = tableau.m, count = tableau.count
        self.t, self.fixed_priority = tableau, 1 if is_cold else FIXED_PRIORITY
        self.is_network, self.tiers.y = is_network, tableau.room("duals", m, False)
        self.sketch = aligned_sketches(tableau.room("sketches", sketch_room(m), False))
        cdef double* zeros = tableau.room("merits", m + merit_room(m), True)
        cdef double* rest = tableau.room("candidates", 4 * count + m + 8, False)
        cdef int* places = <int*> (rest + 3 * count + 3)
        self.merits, self.flipped = new_merits(zeros + m, m), Vector(zeros, places, 0, 0)
        self.candidates, self.group_ends = <Candidate*> rest, places + m + 1

    def perturb(self):
        """Move each nonbasic cost a little further to its feasible side, to break ties in the ratio test."""
        perturb(self.t)

    def run(self, int first_slot=-1, bint may_flip=True):
        """Pivot until the basis is primal feasible. The tableau's values and duals must be up to date.

        Unless it `may_flip`, the dual infeasibilities of its start are all shifted away.
        """
        cdef int outcome = GOING
        with nogil:
            self.t.prepare_pricing()
            self.is_sketched, self.doubted = False, first_slot
            self.tiers.is_split = False
            restore_dual_feasibility(self, may_flip, False)
            self.sketch_at = self.t.work_done() + 0.5 * self.t.factors.sketch_work()
            while outcome == GOING:
                if not self.is_sketched and self.t.work_done() > self.sketch_at:
                    sketch_rows(self)
                    rate_rows(self)
                outcome = iterate(self)
                if outcome == REFACTOR or outcome == RECOMPUTE:
                    if outcome == REFACTOR and (self.t.refactor() or self.doubted < 0):
                        sketch_rows(self)
                    self.t.compute_duals(False)
                    restore_dual_feasibility(self, True, True)
                    review_tiers(self.t, &self.tiers)
                    outcome = GOING
            self.t.store_values()
        return outcome


def stuck_slot(Tableau t not None):
    """The slot of an infeasible fixed variable that no other can move, or −1.

    Its equation depends on others and contradicts them, as when a network's supplies do not add up. Its row
    proves that at once, but is long, so steepest edge would come to it last.
    """
    cdef Vector* moves = &t.spare
    cdef double weight, density = moves.density
    cdef int j, p, slot, found = -1
    for slot in range(t.m):
        if is_fixed_elsewhere(t, slot):
            break
    else:
        return -1
    with nogil:
        clear(moves)
        for j in range(t.count):
            if t.status[j] != BASIC and t.status[j] != FIXED:
                if j >= t.n:
                    moves.value[j - t.n] -= jitter(j)
                    continue
                weight = jitter(j)
                for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
                    moves.value[t.matrix.index[p]] += weight * t.matrix.value[p]
        t.other_work += t.count + t.matrix.start[t.n]
        t.factors.solve_exactly(moves, False)
        for slot in range(t.m):
            if is_fixed_elsewhere(t, slot) and fabs(moves.value[slot]) < STUCK:
                found = slot
        clear(moves)
        moves.density = density
    return found


cdef inline bint is_fixed_elsewhere(Tableau t, int slot) noexcept nogil:
    cdef Bounded* held = &t.held[slot]
    return held.lower == held.upper and fabs(held.value - held.lower) > t.primal_tolerance


cdef void perturb(Tableau t) noexcept nogil:
    cdef double change
    cdef int j
    for j in range(t.count):
        change = direction_of(t.status[j]) * PERTURBATION * (1 + fabs(t.cost[j])) * jitter(j + t.pivots)
        t.cost[j] += change
        t.z[j] += change
    t.other_work += 4.0 * t.count


cdef inline void shift_cost(Tableau t, int j, double reduced_cost) noexcept nogil:
    t.cost[j] += reduced_cost - t.z[j]
    t.z[j] = reduced_cost


cdef inline void flip(Tableau t, int j) noexcept nogil:
    if t.status[j] == LOWER:
        t.status[j], t.x[j] = UPPER, t.upper[j]
    else:
        t.status[j], t.x[j] = LOWER, t.lower[j]


cdef void restore_dual_feasibility(DualSimplex s, bint may_flip, bint values_are_stale) noexcept nogil:
    cdef double way
    cdef int j
    for j in range(s.t.count):
        way = direction_of(s.t.status[j])
        if (fabs(s.t.z[j]) if s.t.status[j] == FREE else -way * s.t.z[j]) > s.t.dual_tolerance:
            if may_flip and span_of(s.t, j) < INFINITY and fabs(s.t.z[j]) > MIN_FLIPPED:
                flip(s.t, j)
                values_are_stale = True
            else:
                shift_cost(s.t, j, way * s.t.dual_tolerance * jitter(j + s.t.pivots))
    if values_are_stale:
        s.t.compute_values()
    rate_rows(s)
    s.is_fresh = True


cdef int sketch_rows(DualSimplex s) except -1 nogil:
    """The signs are new each time, so that no row stays underrated."""
    cdef int i
    for i in range(s.t.m):
        set_signs(&s.sketch[i], i + s.t.pivots * s.t.m)
    s.t.factors.solve_sketches(s.sketch, False)
    s.t.other_work += s.t.factors.sketch_work()
    s.is_sketched = True
    return 0


cdef void rate_rows(DualSimplex s) noexcept nogil:
    cdef int slot
    for slot in range(s.t.m):
        rate_row(s, slot)


cdef inline void rate_row(DualSimplex s, int slot) noexcept nogil:
    cdef Bounded* held = &s.t.held[slot]
    cdef double excess = max(held.lower - held.value, held.value - held.upper)
    if not excess > s.t.primal_tolerance:
        s.merits.merit[slot] = 0
        return
    if held.lower == held.upper:
        excess *= s.fixed_priority
    cdef double weight = max(squared_length(&s.sketch[slot]), MIN_WEIGHT) if s.is_sketched else 1
    set_merit(&s.merits, slot, excess * excess / (weight * sqrt(weight) if s.is_network else weight))


cdef int iterate(DualSimplex s) except -1 nogil:
    """A row without a pivot is `doubted`, and is tried again first once the factors are new."""
    cdef int slot = s.doubted
    if slot < 0 or not s.merits.merit[slot] > 0:
        slot = best_merit(&s.merits, &s.t.other_work)
    s.doubted = -1
    if slot < 0:
        return OPTIMAL if s.is_fresh else RECOMPUTE
    cdef int outcome = s.t.check_limits()
    if outcome != GOING:
        return outcome
    cdef Bounded* held = &s.t.held[slot]
    cdef double sign = 1 if held.value > held.upper else -1
    cdef double bound = held.upper if sign > 0 else held.lower
    s.t.compute_inverse_row(slot)
    cdef Candidate* chosen = price_and_choose(s, sign, fabs(held.value - bound))
    cdef double pivot
    while True:
        if chosen == NULL:
            if s.t.factors.updates or not s.is_fresh or s.tiers.is_split:
                s.doubted = slot
                return REFACTOR
            with gil:
                s.t.ray = slot, sign
            return INFEASIBLE
        s.t.compute_column(chosen.variable)
        pivot = s.t.column.value[slot]
        outcome = s.t.judge_pivot(chosen.rate, fabs(fabs(pivot) - chosen.rate))
        if outcome != REJECT:
            break
        if reject(&s.merits, slot):
            return FAILED
        if s.merits.rejections <= MAX_PUT_BACK:
            return GOING
        drop_entry(s.t, chosen.variable)
        chosen = choose_column(s, sign, fabs(held.value - bound))
    if outcome != GOING:
        return outcome
    move_duals(s, slot, chosen, sign)
    flip_bounds(s)
    cdef double step = (held.value - bound) / pivot
    move_values(s, slot, step, pivot)
    cdef int entering = chosen.variable
    outcome = s.t.exchange(slot, entering, s.t.x[entering] + step, UPPER if sign > 0 else LOWER, pivot)
    rate_row(s, slot)
    s.is_fresh = False
    if s.degenerate > MAX_DEGENERATE:
        perturb(s.t)
        s.degenerate = -(s.t.count >> 8)
    return REFACTOR if outcome else GOING


cdef inline Candidate* price_and_choose(DualSimplex s, double sign, double slope) noexcept nogil:
    """The near tier is enough if its variables use up the slope within a short step."""
    cdef Candidate* chosen
    if s.tiers.is_split:
        s.t.price_near(&s.t.inverse_row)
        chosen = choose_column(s, sign, slope)
        s.is_short = makes_short_step(s, chosen)
        if s.is_short and s.slope <= 0:
            return chosen
    price_both_tiers(s.t, &s.tiers)
    chosen = choose_column(s, sign, slope)
    s.is_short = not s.tiers.is_split and makes_short_step(s, chosen)
    return chosen


cdef inline bint makes_short_step(DualSimplex s, const Candidate* chosen) noexcept nogil:
    return chosen != NULL and is_short(s.t, &s.tiers, chosen.slack / chosen.rate)


cdef void drop_entry(Tableau t, int j) noexcept nogil:
    cdef int p
    for p in range(t.row.count):
        if t.row.index[p] == j:
            t.row.value[p] = 0


cdef Candidate* choose_column(DualSimplex s, double sign, double slope) noexcept nogil:
    """The variable that enters. The first `s.flips` candidates flip, and `s.slope` is what is left.

    The dual objective rises at `slope`, which falls at each breakpoint that the step passes. Breakpoints are
    passed in groups that Harris's tolerance cannot tell apart, until the slope is used up.
    """
    cdef Candidate* candidates = s.candidates
    cdef double tolerance = s.t.dual_tolerance, reach, next_reach, largest = 0
    cdef int count = list_candidates(s, sign, &reach), passed = 0, groups = 0, p, best
    if not count:
        return NULL
    if count > 64:
        count = nearest_candidates(s, count, slope, reach)
    s.group_ends[0] = 0
    while passed < count and slope > 0:
        next_reach = INFINITY
        for p in range(passed, count):
            if candidates[p].slack <= reach * candidates[p].rate:
                slope -= candidates[p].rate * span_of(s.t, candidates[p].variable)
                largest = max(largest, candidates[p].rate)
                candidates[p], candidates[passed] = candidates[passed], candidates[p]
                passed += 1
            elif candidates[p].slack + tolerance < next_reach * candidates[p].rate:
                next_reach = (candidates[p].slack + tolerance) / candidates[p].rate
        s.t.other_work += 3 * (count - s.group_ends[groups])
        if passed > s.group_ends[groups]:
            groups += 1
            s.group_ends[groups] = passed
        elif not next_reach < INFINITY:
            break
        # Where groups are very many, they widen, so that the work stays near that of a sort.
        reach = next_reach * (1 + 1e-15 + 1e-3 * (groups >> 5))
    s.slope = slope
    while groups:
        groups -= 1
        best = s.flips = s.group_ends[groups]
        for p in range(best + 1, s.group_ends[groups + 1]):
            if candidates[p].rate > candidates[best].rate:
                best = p
        if candidates[best].rate >= min(PIVOT_SHARE * largest, 1):
            return &candidates[best]
    return NULL


cdef inline double span_of(Tableau t, int j) noexcept nogil:
    return t.upper[j] - t.lower[j]


cdef inline int list_candidates(DualSimplex s, double sign, double* reach) noexcept nogil:
    """Also finds the longest step that breaks no sign by more than the tolerance."""
    cdef Candidate* candidates = s.candidates
    cdef const int* index = s.t.row.index
    cdef const double* value = s.t.row.value
    cdef const unsigned char* status = s.t.status
    cdef int j, p, count = 0, updates = s.t.factors.updates
    # Updated factors are less accurate, so a pivot must then be larger to be believed.
    cdef double least = s.t.smallest_pivot * (100 if updates < 10 else 3e3 if updates < 20 else 1e5)
    cdef double rate, way, longest = INFINITY, tolerance = s.t.dual_tolerance
    for p in range(s.t.row.count):
        j = index[p]
        rate = sign * value[p]
        way = direction_of(status[j])
        if status[j] == FREE:
            way = 1 if rate > 0 else -1
        candidates[count] = Candidate(way * rate, way * s.t.z[j], j)
        count += way * rate > least
    for p in range(count):
        if candidates[p].slack + tolerance < longest * candidates[p].rate:
            longest = (candidates[p].slack + tolerance) / candidates[p].rate
    reach[0] = max(longest, 0)
    s.t.other_work += 3 * s.t.row.count + count
    return count


cdef inline int nearest_candidates(DualSimplex s, int count, double slope, double reach) noexcept nogil:
    """Bring to the front enough candidates to use up the slope, by steps that grow tenfold."""
    cdef Candidate* candidates = s.candidates
    cdef int p, kept = 0
    reach = 2 * reach + 1e-12
    while kept < count and slope > 0 and reach < INFINITY:
        s.t.other_work += count - kept
        for p in range(kept, count):
            if candidates[p].slack <= reach * candidates[p].rate:
                slope -= candidates[p].rate * span_of(s.t, candidates[p].variable)
                candidates[p], candidates[kept] = candidates[kept], candidates[p]
                kept += 1
        reach *= 10
    return kept


cdef inline void move_duals(DualSimplex s, int slot, const Candidate* chosen, double sign) noexcept nogil:
    """A reduced cost that is slightly on the wrong side is shifted to zero, so no step goes backwards."""
    cdef int p, j = chosen.variable
    cdef double step = sign * chosen.slack / chosen.rate
    cdef double* z = s.t.z
    cdef const int* index = s.t.row.index
    cdef const double* value = s.t.row.value
    if chosen.slack <= 0:
        shift_cost(s.t, j, 0)
        step, s.flips = 0, 0
    else:
        for p in range(s.t.row.count):
            z[index[p]] -= step * value[p]
        s.t.other_work += s.t.row.count
    follow_step(s.t, &s.tiers, step, s.is_short)
    z[s.t.basic[slot]] = -step
    s.degenerate = s.degenerate + 1 if chosen.slack < 1e-12 else min(s.degenerate, 0)


cdef inline void flip_bounds(DualSimplex s) noexcept nogil:
    cdef Vector* change = &s.flipped
    cdef Bounded* held = s.t.held
    cdef int j, p
    if not s.flips:
        return
    for p in range(s.flips):
        j = s.candidates[p].variable
        s.t.add_column(change, j, direction_of(s.t.status[j]) * span_of(s.t, j))
        flip(s.t, j)
    s.t.factors.ftran(change, False)
    for p in range(change.count):
        held[change.index[p]].value -= change.value[change.index[p]]
        rate_row(s, change.index[p])
    s.t.other_work += 6 * change.count
    clear(change)


cdef inline void move_values(DualSimplex s, int slot, double step, double pivot) noexcept nogil:
    """Move the basic variables, and update their sketches for the next basis."""
    cdef const int* index = s.t.column.index
    cdef const double* value = s.t.column.value
    cdef Bounded* held = s.t.held
    cdef Sketch pivotal
    cdef int k, p
    if s.is_sketched:
        pivotal = s.sketch[slot]
        scale(&pivotal, 1 / pivot)
        for p in range(s.t.column.count):
            subtract(&s.sketch[index[p]], value[index[p]], pivotal)
        s.sketch[slot] = pivotal
    for p in range(s.t.column.count):
        k = index[p]
        held[k].value -= step * value[k]
        rate_row(s, k)
    s.t.other_work += 10 * s.t.column.count
