"""The left-looking supernodal factorisation `P K Pᵀ = L D Lᵀ` of a quasidefinite matrix K.

L is unit lower triangular and D is diagonal. A quasidefinite matrix can be factored in any order without
pivoting, and the sign of every pivot is known beforehand. With all signs positive this is Cholesky's method.
Each supernode in turn is assembled, updated by the earlier supernodes that have entries in its pivot rows,
and factored. A front (see `_supernodes.pyx`) is built in a place of its own, where what it passes on stays
until it is used. All memory is allocated once. A pivot that cancels to rounding error is replaced, so the
factor may be that of a nearby matrix, and callers must refine their solutions.

Threads first take whole parts of the tree (see `schedule.py`), and then the supernodes of its top, one each.
A supernode there applies its early updates while the ones just before it are still being factored, so the
products of a large dense block run in parallel. Updates are always applied in the same order.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from mpdit.base._buffers cimport doubles, flags, ints, longs
from mpdit.solver.linalg._lanes cimport LANES, prefetch
from mpdit.solver.linalg.ldl._dense cimport Block, Pivots, add_contribution, factor_block, subtract_update
from mpdit.solver.linalg.ldl._supernodes cimport MAX_FRONT, MAX_WIDTH, Supernode, Supernodes, Update
from mpdit.solver.runtime._atomic cimport publish, wait_until
from mpdit.solver.runtime._team cimport Task, Team

import numpy as np

from mpdit.solver.linalg.ldl.schedule import split_tree

# Having more parts than threads evens out errors in the estimates. The top runs partly in parallel.
PARTS_PER_MEMBER, TOP_COST = 2, 0.7


cdef class SymmetricMatrix:
    """The matrix to be factored. It is never stored: it writes its columns straight into the supernodes."""

    cdef void assemble(self, int s, double* block, const int* place) noexcept nogil:
        """Add the lower triangle's entries to the zeroed block of supernode `s`. Row `i` is at `place[i]`."""


@cython.final
cdef class Factor:
    """`supernodes` must match the pattern of `matrix`. `signs` holds +1 or −1 for each pivot."""

    def __init__(
        self, SymmetricMatrix matrix not None, Supernodes supernodes not None, signs, Team team not None
    ):
        if len(signs) != supernodes.size:
            raise ValueError("one sign per pivot is needed")
        cdef Py_ssize_t height = supernodes.max_height
        self.matrix, self.supernodes, self.team = matrix, supernodes, team
        self.work_size = (min(height, <int> MAX_FRONT) + 40) * (height + 40)
        self.place_size = supernodes.size + <Py_ssize_t> supernodes.max_height + 32
        parts = PARTS_PER_MEMBER * team.size if team.size > 1 else 1
        schedule = split_tree(supernodes.first_descendants, supernodes.factor_work, parts, TOP_COST)
        self.cut, self.in_top, self.top = ints(schedule.cuts), flags(schedule.in_top), ints(schedule.top)
        self.parts = len(schedule.cuts) - 1
        self.items = self.parts + len(schedule.top)
        front_starts = np.empty(supernodes.count, np.int64)
        self.front_start = longs(front_starts)
        fronts = np.empty(self.place_fronts())
        self.fronts = doubles(fronts)
        # The triangular solves read whole vectors, and so a little past the end.
        values, pivots = np.empty(supernodes.entries + LANES), np.empty(supernodes.size)
        values[supernodes.entries :] = 0
        work, places = np.empty(team.size * self.work_size), np.empty(team.size * self.place_size, np.int32)
        identity, finished = np.arange(supernodes.max_height, dtype=np.int32), np.zeros(
            supernodes.count, np.int32
        )
        self.storage = schedule, front_starts, fronts, values, pivots, signs, work, places, identity, finished
        self.values, self.pivots, self.signs = doubles(values), doubles(pivots), doubles(signs)
        self.work, self.place = doubles(work), ints(places)
        self.identity, self.finished = ints(identity), ints(finished)

    cdef int64_t place_fronts(self) except -1:
        """Fill `front_start`, and return the size of `fronts`.

        A front that is absorbed within its part lies on one of the part's two stacks, and its absorber on the
        other. The stacks are used again and again, and so stay in the cache. All other fronts last.
        """
        cdef const Supernode* supernodes = self.supernodes.supernode
        scratch = np.zeros((2, self.supernodes.count), np.int64)
        cdef int64_t* side = longs(scratch)
        cdef int64_t* absorbed = side + self.supernodes.count  # the size of the fronts that each takes
        cdef int64_t[2] used, most
        cdef int64_t total = 0, size
        cdef int part, s, absorber
        for s in range(self.supernodes.count - 1, -1, -1):
            side[s] = 0 if supernodes[s].absorber < 0 else 1 - side[supernodes[s].absorber]
        for part in range(self.parts):
            used[0] = used[1] = most[0] = most[1] = 0
            for s in range(self.cut[part], self.cut[part + 1]):
                if not supernodes[s].is_front:
                    continue
                size, absorber = supernodes[s].height * (supernodes[s].height + 1), supernodes[s].absorber
                used[1 - side[s]] -= absorbed[s]
                if absorber < 0 or self.in_top[absorber]:
                    self.front_start[s], side[s] = total, -1
                    total += size
                else:
                    self.front_start[s] = used[side[s]]
                    absorbed[absorber] += size
                    used[side[s]] += size
                    most[side[s]] = max(most[side[s]], used[side[s]])
            for s in range(self.cut[part], self.cut[part + 1]):
                if supernodes[s].is_front and side[s] >= 0:
                    self.front_start[s] += total + side[s] * most[0]
            total += most[0] + most[1]
        return total

    cdef void compute(self) noexcept nogil:
        self.round = 1 - self.round
        self.team.queue(<Task> factor_item, <void*> self, self.items)

    cdef void factor_supernode(self, int s, int member) noexcept nogil:
        cdef const Supernode* supernode = &self.supernodes.supernode[s]
        cdef const int* rows = self.supernodes.row + supernode.first_row
        cdef Py_ssize_t height = supernode.height, width = supernode.width, i
        cdef double* columns = self.values + supernode.first_value
        cdef double* pivots = self.pivots + supernode.first
        cdef double* work = self.work + member * self.work_size
        cdef int* place = self.place + member * self.place_size
        cdef double[MAX_WIDTH] own_magnitude
        cdef double* magnitude = own_magnitude
        cdef Block block = Block(columns, height, height, width)
        if supernode.is_front:  # a square, and then the magnitudes
            block.value = self.fronts + self.front_start[s]
            magnitude = block.value + height * height
        memset(block.value, 0, height * (height + 1 if supernode.is_front else width) * sizeof(double))
        for i in range(height):
            place[rows[i]] = i
        self.matrix.assemble(s, block.value, place)
        for i in range(width):
            magnitude[i] = fabs(block.value[i + i * height])
        if supernode.update_count:
            self.apply_updates(s, block, magnitude, place, work)
        factor_block(block, Pivots(pivots, magnitude, self.signs + supernode.first), self.identity, work)
        if supernode.is_front:
            subtract_update(
                Block(block.value + width, height, height - width, width), pivots, height - width, block,
                self.identity + width, magnitude, work
            )
            memcpy(columns, block.value, height * width * sizeof(double))
        publish(&self.finished[s], self.round)

    cdef void apply_updates(
        self, int s, Block block, double* magnitude, int* place, double* work
    ) noexcept nogil:
        cdef const Supernode* supernodes = self.supernodes.supernode
        cdef const Update* updates = self.supernodes.update + supernodes[s].first_update
        cdef int* update_place = place + self.supernodes.size
        cdef const Supernode* source
        cdef const int* rows
        cdef double* front
        cdef Py_ssize_t height, offset, i
        cdef int u, count = supernodes[s].update_count
        for u in range(count):
            if u + 6 < count and not supernodes[s].is_front:  # the sources lie all over memory
                prefetch(&supernodes[updates[u + 6].source])
                source = &supernodes[updates[u + 3].source]
                prefetch(self.supernodes.row + source.first_row + updates[u + 3].offset)
                prefetch(self.values + source.first_value + updates[u + 3].offset)
                prefetch(self.pivots + source.first)
            if self.in_top[s]:
                wait_until(&self.finished[updates[u].source], self.round)
            source = &supernodes[updates[u].source]
            height, offset = source.height, updates[u].offset
            rows = self.supernodes.row + source.first_row + offset
            for i in range(height - offset):
                update_place[i] = place[rows[i]]
            if source.is_front:
                front = self.fronts + self.front_start[updates[u].source]
                add_contribution(
                    Block(front + offset * (height + 1), height, height - offset, height - offset),
                    front + height * height + offset, updates[u].count, block, update_place, magnitude
                )
            else:
                subtract_update(
                    Block(self.values + source.first_value + offset, height, height - offset, source.width),
                    self.pivots + source.first, updates[u].count, block, update_place, magnitude, work
                )


cdef void factor_item(Factor factor, int item, int member) noexcept nogil:
    cdef int s
    if item >= factor.parts:
        factor.factor_supernode(factor.top[item - factor.parts], member)
        return
    for s in range(factor.cut[item], factor.cut[item + 1]):
        if not factor.in_top[s]:
            factor.factor_supernode(s, member)
