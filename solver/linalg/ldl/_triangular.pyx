"""Solves `L D Lᵀ x = b` in place, with x and b in the order of the pivots.

In the forward solve, all parts of the tree (see `schedule.py`) add to the entries of its top, so each part
but the last works on a vector of its own. In the backward solve they only read those entries. The top is
processed one supernode at a time, and the rows of a large one are divided into a chunk for each thread.

The strips of a supernode are read in whole vectors, also past their ends. What lies there is finite, and
meets zeros or goes to entries of `work` that mean nothing.
"""

cimport cython
from libc.string cimport memcpy, memset

from mpdit.base._buffers cimport doubles, flags, ints
from mpdit.solver.linalg._lanes cimport (
    LANES, NO_LANES, Lanes, load_lanes, prefetch, store_lanes, sum_of_lanes, vectorised
)
from mpdit.solver.linalg.ldl._factor cimport Factor
from mpdit.solver.linalg.ldl._supernodes cimport MAX_WIDTH, Supernode
from mpdit.solver.runtime._team cimport Task

import numpy as np

from mpdit.solver.linalg.ldl.schedule import split_tree

cdef enum:
    STRIP = 4       # columns are taken this many at a time
    SMALL = 40      # a supernode with fewer entries is done by plain loops
    SHARED = 12000  # a supernode with this many entries below its pivots is divided among the threads
    MAX_PARTS = 8   # memory bandwidth limits the speed well before this many threads

TOP_COST = 0.9


@cython.final
cdef class TriangularSolver:
    def __init__(self, Factor factor not None):
        supernodes = factor.supernodes
        self.factor, self.size = factor, supernodes.size
        self.supernode, self.row = supernodes.supernode, supernodes.row
        self.chunks = min(factor.team.size, <int> MAX_PARTS)
        schedule = split_tree(supernodes.first_descendants, supernodes.solve_work, self.chunks, TOP_COST)
        self.cut, self.in_top, self.top = ints(schedule.cuts), flags(schedule.in_top), ints(schedule.top)
        self.parts, self.top_count = len(schedule.cuts) - 1, len(schedule.top)
        vectors, sums = np.zeros((max(self.parts - 1, 0), self.size)), np.empty((self.chunks, MAX_WIDTH))
        self.storage = schedule, vectors, sums
        self.vectors, self.sums = doubles(vectors), doubles(sums)

    cdef void solve(self, double* x) noexcept nogil:
        cdef int t
        self.x = x
        self.factor.team.share(<Task> part_forward, <void*> self, self.parts)
        for t in range(self.top_count):
            top_forward(self, &self.supernode[self.top[t]])
        for t in range(self.top_count - 1, -1, -1):
            top_backward(self, &self.supernode[self.top[t]])
        self.factor.team.share(<Task> part_backward, <void*> self, self.parts)


cdef void part_forward(TriangularSolver job, int part, int member) noexcept nogil:
    cdef double* work = job.factor.work + member * job.factor.work_size
    cdef double* x = job.x
    cdef Py_ssize_t first = 0, count = 0
    cdef int s
    if part < job.parts - 1:
        x = job.vectors + part * job.size
        first = job.supernode[job.cut[part]].first
        count = job.supernode[job.cut[part + 1]].first - first
        memcpy(x + first, job.x + first, count * sizeof(double))
    for s in range(job.cut[part], job.cut[part + 1]):
        if not job.in_top[s]:
            supernode_forward(job, &job.supernode[s], x, work)
    if count:
        memcpy(job.x + first, x + first, count * sizeof(double))


cdef void part_backward(TriangularSolver job, int part, int member) noexcept nogil:
    cdef double* work = job.factor.work + member * job.factor.work_size
    cdef int s
    for s in range(job.cut[part + 1] - 1, job.cut[part] - 1, -1):
        if not job.in_top[s]:
            supernode_backward(job, &job.supernode[s], job.x, work)


cdef void top_forward(TriangularSolver job, const Supernode* supernode) noexcept nogil:
    cdef double* added
    cdef int part = 0, k
    while &job.supernode[job.cut[part + 1]] <= supernode:
        added = job.vectors + part * job.size
        for k in range(supernode.first, supernode.first + supernode.width):
            job.x[k] += added[k]
            added[k] = 0
        part += 1
    if not is_shared(supernode):
        supernode_forward(job, supernode, job.x, job.factor.work)
        return
    job.shared = supernode
    cdef double* block = job.factor.values + supernode.first_value
    cdef double* x = job.x + supernode.first
    memcpy(job.factor.work, x, supernode.width * sizeof(double))
    lower_by_strips(block, supernode.height, supernode.width, supernode.width, job.factor.work)
    memcpy(x, job.factor.work, supernode.width * sizeof(double))
    job.factor.team.share(<Task> chunk_forward, <void*> job, job.chunks)
    for k in range(supernode.width):
        x[k] *= block[k * (supernode.height + 1)]


cdef void top_backward(TriangularSolver job, const Supernode* supernode) noexcept nogil:
    cdef double* work = job.factor.work
    cdef int chunk, j, width = supernode.width
    if not is_shared(supernode):
        supernode_backward(job, supernode, job.x, work)
        return
    job.shared = supernode
    job.factor.team.share(<Task> chunk_backward, <void*> job, job.chunks)
    for j in range(width):
        work[j] = job.x[supernode.first + j]
        for chunk in range(job.chunks):
            work[j] += job.sums[chunk * MAX_WIDTH + j]
    store_lanes(work + width, NO_LANES)
    upper_by_strips(job.factor.values + supernode.first_value, supernode.height, width, width, work)
    memcpy(job.x + supernode.first, work, width * sizeof(double))


cdef inline bint is_shared(const Supernode* supernode) noexcept nogil:
    return <Py_ssize_t> (supernode.height - supernode.width) * supernode.width >= SHARED


cdef inline int chunk_start(TriangularSolver job, Py_ssize_t chunk) noexcept nogil:
    return job.shared.width + <int> ((job.shared.height - job.shared.width) * chunk // job.chunks)


cdef vectorised chunk_forward(TriangularSolver job, int chunk, int member) noexcept nogil:
    cdef const Supernode* supernode = job.shared
    cdef double* work = job.factor.work + member * job.factor.work_size
    cdef int first = chunk_start(job, chunk), count = chunk_start(job, chunk + 1) - first, i, strip
    cdef const int* rows = job.row + supernode.first_row + first
    cdef const double* block = job.factor.values + supernode.first_value + first
    memset(work, 0, (count + LANES) * sizeof(double))
    for strip in range((supernode.width + STRIP - 1) // STRIP):
        i = strip * STRIP
        subtract_columns(
            block + <Py_ssize_t> i * supernode.height, supernode.height, count, supernode.width - i,
            job.x + supernode.first + i, work
        )
    for i in range(count):
        job.x[rows[i]] += work[i]


cdef vectorised chunk_backward(TriangularSolver job, int chunk, int member) noexcept nogil:
    cdef const Supernode* supernode = job.shared
    cdef double* work = job.factor.work + member * job.factor.work_size
    cdef double* sums = job.sums + chunk * MAX_WIDTH
    cdef int first = chunk_start(job, chunk), count = chunk_start(job, chunk + 1) - first, i, strip
    cdef const int* rows = job.row + supernode.first_row + first
    cdef const double* block = job.factor.values + supernode.first_value + first
    for i in range(count):
        work[i] = job.x[rows[i]]
    store_lanes(work + count, NO_LANES)
    memset(sums, 0, supernode.width * sizeof(double))
    for strip in range((supernode.width - 1) // STRIP, -1, -1):
        i = strip * STRIP
        subtract_products(
            block + <Py_ssize_t> i * supernode.height, supernode.height, count, supernode.width - i, work,
            sums + i
        )


cdef inline bint is_small(const Supernode* supernode) noexcept nogil:
    return supernode.width <= 2 or supernode.width * supernode.height < SMALL


cdef inline void supernode_forward(
    TriangularSolver job, const Supernode* supernode, double* x, double* work
) noexcept nogil:
    """Solve with L and then with D."""
    cdef const int* rows = job.row + supernode.first_row
    cdef const double* block = job.factor.values + supernode.first_value
    cdef Py_ssize_t i, height = supernode.height
    cdef double known
    if supernode.width == 1:
        known = x[supernode.first]
        x[supernode.first] = known * block[0]
        for i in range(1, height):
            x[rows[i]] -= block[i] * known
    elif is_small(supernode):
        lower_by_pairs(block, height, supernode.width, rows, x)
    else:
        for i in range(height):
            work[i] = x[rows[i]]
        store_lanes(work + height, NO_LANES)
        lower_by_strips(block, height, height, supernode.width, work)
        for i in range(supernode.width):
            x[supernode.first + i] = work[i] * block[i + i * height]
        for i in range(supernode.width, height):
            x[rows[i]] = work[i]


cdef inline void supernode_backward(
    TriangularSolver job, const Supernode* supernode, double* x, double* work
) noexcept nogil:
    cdef const int* rows = job.row + supernode.first_row
    cdef const double* block = job.factor.values + supernode.first_value
    cdef Py_ssize_t i, height = supernode.height
    cdef double total
    if supernode.width == 1:
        total = x[supernode.first]
        for i in range(height - 1, 0, -1):
            total -= block[i] * x[rows[i]]
        x[supernode.first] = total
    elif is_small(supernode):
        upper_by_pairs(block, height, supernode.width, rows, x)
    else:
        for i in range(height):
            work[i] = x[rows[i]]
        store_lanes(work + height, NO_LANES)
        upper_by_strips(block, height, height, supernode.width, work)
        for i in range(supernode.width):
            x[supernode.first + i] = work[i]


cdef inline void lower_by_pairs(
    const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows, double* x
) noexcept nogil:
    cdef const double* a
    cdef const double* b
    cdef Py_ssize_t i, j
    cdef double s, t
    for j in range(0, width, 2):
        a = block + j * height
        s = x[rows[j]]
        x[rows[j]] = s * a[j]
        if j + 1 == width:
            for i in range(j + 1, height):
                x[rows[i]] -= a[i] * s
        else:
            b = a + height
            t = x[rows[j + 1]] - a[j + 1] * s
            x[rows[j + 1]] = t * b[j + 1]
            for i in range(j + 2, height):
                x[rows[i]] -= a[i] * s + b[i] * t


cdef inline void upper_by_pairs(
    const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows, double* x
) noexcept nogil:
    cdef const double* a
    cdef const double* b
    cdef Py_ssize_t i, j
    cdef double s, t
    for j in range((width - 1) // 2 * 2, -1, -2):
        a = block + j * height
        s = t = 0
        if j + 1 == width:
            for i in range(height - 1, j, -1):
                s += a[i] * x[rows[i]]
        else:
            b = a + height
            for i in range(height - 1, j + 1, -1):
                s += a[i] * x[rows[i]]
                t += b[i] * x[rows[i]]
            x[rows[j + 1]] -= t
            s += a[j + 1] * x[rows[j + 1]]
        x[rows[j]] -= s


cdef vectorised lower_by_strips(
    const double* block, Py_ssize_t stride, Py_ssize_t rows, Py_ssize_t width, double* x
) noexcept nogil:
    """The forward solve with the first `rows` rows of a supernode, for which `x` is contiguous."""
    cdef Py_ssize_t i, j, first, end = 0
    while end < width:
        first, end = end, min(end + STRIP, width)
        for j in range(first, end):
            for i in range(j + 1, end):
                x[i] -= block[i + j * stride] * x[j]
        subtract_columns(block + end + first * stride, stride, rows - end, end - first, x + first, x + end)


cdef vectorised upper_by_strips(
    const double* block, Py_ssize_t stride, Py_ssize_t rows, Py_ssize_t width, double* x
) noexcept nogil:
    cdef Py_ssize_t i, j, first = width, end
    while first > 0:
        first, end = (first - 1) // STRIP * STRIP, first
        subtract_products(block + end + first * stride, stride, rows - end, end - first, x + end, x + first)
        for i in range(end - 1, first, -1):
            for j in range(first, i):
                x[j] -= block[i + j * stride] * x[i]


cdef inline void subtract_columns(
    const double* a, Py_ssize_t stride, Py_ssize_t rows, Py_ssize_t columns, const double* known, double* x
) noexcept nogil:
    """`x -= strip · known`. A strip that lacks columns repeats its first, times zero."""
    cdef const double* b = a + stride if columns > 1 else a
    cdef const double* c = a + 2 * stride if columns > 2 else a
    cdef const double* d = a + 3 * stride if columns > 3 else a
    cdef double p = known[0], q = known[1] if columns > 1 else 0
    cdef double r = known[2] if columns > 2 else 0, s = known[3] if columns > 3 else 0
    cdef Py_ssize_t i = 0
    while i < rows:
        fetch_strip(a + STRIP * stride, stride, i)
        store_lanes(
            x + i,
            load_lanes(x + i) - (load_lanes(a + i) * p + load_lanes(b + i) * q)
            - (load_lanes(c + i) * r + load_lanes(d + i) * s)
        )
        i += LANES


cdef inline void subtract_products(
    const double* a, Py_ssize_t stride, Py_ssize_t rows, Py_ssize_t columns, const double* known, double* x
) noexcept nogil:
    """`x -= stripᵀ known`, where zeros follow `known`."""
    cdef const double* b = a + stride if columns > 1 else a
    cdef const double* c = a + 2 * stride if columns > 2 else a
    cdef const double* d = a + 3 * stride if columns > 3 else a
    cdef Lanes p = NO_LANES, q = NO_LANES, r = NO_LANES, s = NO_LANES, factors
    cdef Py_ssize_t i = 0
    while i < rows:
        fetch_strip(a - STRIP * stride, stride, i)
        factors = load_lanes(known + i)
        p += load_lanes(a + i) * factors
        q += load_lanes(b + i) * factors
        r += load_lanes(c + i) * factors
        s += load_lanes(d + i) * factors
        i += LANES
    x[0] -= sum_of_lanes(p)
    if columns > 1:
        x[1] -= sum_of_lanes(q)
    if columns > 2:
        x[2] -= sum_of_lanes(r)
    if columns > 3:
        x[3] -= sum_of_lanes(s)


cdef inline void fetch_strip(const double* strip, Py_ssize_t stride, Py_ssize_t i) noexcept nogil:
    """Ask for the next strip at the pace at which this one is read: two columns in turn for each vector."""
    strip += i + (2 * stride if i & LANES else 0)
    prefetch(strip)
    prefetch(strip + stride)
