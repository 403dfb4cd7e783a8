"""The symbolic factorisation: it groups the columns of L into supernodes, and lists their updates.

A supernode is a chain of the elimination tree, or a set of siblings, whose columns are stored as one dense
block with one row pattern. Relaxed amalgamation accepts a few explicit zeros to get wider blocks, and a chain
that is wider than `MAX_WIDTH` is cut into several supernodes. Each supernode lists the earlier ones that
update it, in ascending order, so the arithmetic of a factorisation never varies.

Where many small supernodes would each update many far ones, a supernode above them becomes a *front*, as in
the multifrontal method. It has a column for each of its rows, gathers all that they send to it and beyond,
and passes on the sum.
"""

cimport cython
from libc.stdint cimport int64_t

from mpdit.base._buffers cimport doubles, ints, longs

import numpy as np

cdef enum:
    NONE = -1
    # The cost, in flops, of starting on a supernode or an update, and of an indexed access to an entry.
    CALL_COST = 400
    SCATTER_COST = 12

# The cost of an entry, of a row of a supernode, and of a supernode, over all the solves of an iteration.
cdef double ZERO_COST = 150, ROW_COST = 70, MERGE_GAIN = 3000
# An update that is saved pays for this many entries of a front.
cdef double FRONT_GAIN = 64


cdef inline bint worth_merging(double width, double below, double new_below) noexcept nogil:
    """Whether a supernode with `below` rows under its pivots should merge with the next, of `new_below`.

    Merging saves the scatter of an update, and adds zeros to the factorisation and to each solve.
    """
    cdef double zeros = width * (new_below - below)
    cdef double gain = MERGE_GAIN + (SCATTER_COST * below / 2 + ROW_COST) * below
    return zeros * (ZERO_COST + below + new_below) < gain


cdef inline bint are_full_siblings(const int* parents, const int* counts, int one, int other) noexcept nogil:
    """Whether both columns have entries in every row of their common parent, as in a dense, tall matrix."""
    cdef int parent = parents[one]
    return parent != NONE and parents[other] == parent and counts[one] == counts[other] == counts[parent] + 1


@cython.final
cdef class Supernodes:
    """The layout of the factor for `graph`, in the order of `tree`. `entries` is the number of doubles.

    Supernode `s` is the root of the subtree from `first_descendants[s]` to `s`. `factor_work` and
    `solve_work` estimate, in flops of a dense block, what each supernode costs in a factorisation and in a
    solve.
    """

    def __init__(self, graph, tree):
        self.size = len(tree.order)
        self.storage = []
        self.supernode = <Supernode*> self.allocate(self.size * sizeof(Supernode))
        self.partition(ints(tree.parents), ints(tree.counts))
        owner = np.empty(self.size, np.int32)
        self.find_rows(graph, tree, ints(owner))
        self.choose_fronts(ints(owner))
        self.list_updates(ints(owner))

    cdef void* allocate(self, int64_t size) except? NULL:
        block = np.empty(size // 8 + 1, np.int64)
        self.storage.append(block)
        return longs(block)

    cdef void partition(self, const int* parents, const int* counts) noexcept nogil:
        """Grow each supernode by whole runs of columns that share their pattern exactly."""
        cdef int first = 0, run = 0, end
        while run < self.size:
            end = run + 1
            while end < self.size and parents[end - 1] == end and counts[end - 1] == counts[end] + 1:
                end += 1
            if run > first and not (
                (parents[run - 1] == run or are_full_siblings(parents, counts, run - 1, end - 1))
                and worth_merging(run - first, counts[run - 1] - 1, counts[run])
            ):
                self.add_chain(first, run - first, counts)
                first = run
            run = end
        self.add_chain(first, self.size - first, counts)

    cdef void add_chain(self, int first, int width, const int* counts) noexcept nogil:
        cdef int pieces = (width + MAX_WIDTH - 1) // MAX_WIDTH
        cdef Supernode* supernode
        while pieces > 0:
            supernode = &self.supernode[self.count]
            supernode.first = first
            supernode.width = width if pieces == 1 else (width // pieces + 7) // 8 * 8
            supernode.height = supernode.width + counts[first + supernode.width - 1] - 1
            supernode.first_row = self.row_count
            supernode.first_value = self.entries
            supernode.update_count = 0
            self.row_count += supernode.height
            self.entries += <int64_t> supernode.height * supernode.width
            self.max_height = max(self.max_height, supernode.height)
            self.count += 1
            first += supernode.width
            width -= supernode.width
            pieces -= 1

    cdef int find_rows(self, graph, tree, int* owner) except -1:
        """Find the row pattern of each supernode.

        Row `k` belongs to the supernodes on the tree paths upwards from its entries. Taking the rows in
        ascending order leaves each pattern sorted.
        """
        cdef int* starts = ints(graph.starts)
        cdef int* neighbours = ints(graph.neighbours)
        cdef int* order = ints(tree.order)
        cdef int* position = ints(tree.position)
        cdef int* parents = ints(tree.parents)
        self.first_descendants = np.arange(self.count, dtype=np.int32)
        cdef int* first_descendant = ints(self.first_descendants)
        scratch = [np.empty(self.count, kind) for kind in (np.int64, np.int32, np.int32)]
        cdef int64_t* end = longs(scratch[0])
        cdef int* latest_row = ints(scratch[1])
        cdef int* above = ints(scratch[2])
        cdef int s, k, p, i
        for s in range(self.count):
            end[s] = self.supernode[s].first_row
            for k in range(self.supernode[s].first, self.supernode[s].first + self.supernode[s].width):
                owner[k] = s
        self.row = <int*> self.allocate(self.row_count * sizeof(int))
        with nogil:
            for s in range(self.count):
                k = parents[self.supernode[s].first + self.supernode[s].width - 1]
                above[s] = NONE if k == NONE else owner[k]
                if k != NONE:
                    first_descendant[above[s]] = min(first_descendant[above[s]], first_descendant[s])
            for k in range(self.size):
                s = owner[k]
                latest_row[s] = self.row[end[s]] = k
                end[s] += 1
                for p in range(starts[order[k]], starts[order[k] + 1]):
                    i = position[neighbours[p]]
                    if i > k:
                        continue
                    s = owner[i]
                    while latest_row[s] != k:
                        latest_row[s] = self.row[end[s]] = k
                        end[s] += 1
                        s = above[s]
        return 0

    cdef int choose_fronts(self, const int* owner) except -1:
        sources = np.zeros(self.count, np.int32)
        cdef int* unabsorbed = ints(sources)  # in each subtree, without its root
        cdef Supernode* supernode
        cdef int s, parent
        for s in range(self.count):
            supernode = &self.supernode[s]
            supernode.is_front, supernode.absorber = False, NONE
            if supernode.height > supernode.width:
                supernode.is_front = (
                    supernode.height <= MAX_FRONT and supernode.height**2 <= FRONT_GAIN * unabsorbed[s]
                )
                parent = supernode.absorber = owner[self.row[supernode.first_row + supernode.width]]
                unabsorbed[parent] += 1 if supernode.is_front else 1 + unabsorbed[s]
        for s in range(self.count - 1, -1, -1):
            parent = self.supernode[s].absorber
            if parent != NONE and not self.supernode[parent].is_front:
                self.supernode[s].absorber = self.supernode[parent].absorber
        return 0

    cdef int list_updates(self, const int* owner) except -1:
        cdef int64_t total = 0
        cdef int s
        visit_updates(self, owner, False)
        for s in range(self.count):
            self.supernode[s].first_update = total
            total += self.supernode[s].update_count
            self.supernode[s].update_count = 0
        self.update = <Update*> self.allocate(total * sizeof(Update))
        visit_updates(self, owner, True)
        self.factor_work, self.solve_work = np.empty((2, self.count))
        estimate_work(self, doubles(self.factor_work), doubles(self.solve_work))
        return 0


cdef void estimate_work(Supernodes supernodes, double* factor_work, double* solve_work) noexcept nogil:
    cdef const Supernode* supernode
    cdef const Update* update
    cdef double rows, entries
    cdef int s, u
    for s in range(supernodes.count):
        supernode = &supernodes.supernode[s]
        entries = <double> supernode.height * supernode.width
        solve_work[s] = CALL_COST / 2 + SCATTER_COST * (supernode.height + entries / 2)
        factor_work[s] = CALL_COST * (1 + supernode.width) + entries * (supernode.width + SCATTER_COST)
        if supernode.is_front:
            factor_work[s] += (supernode.width + 4.0) * (supernode.height - supernode.width) ** 2
        for u in range(supernode.update_count):
            update = &supernodes.update[supernode.first_update + u]
            rows = supernodes.supernode[update.source].height - update.offset
            entries = update.count * (rows - update.count / 2.0)
            factor_work[s] += CALL_COST + SCATTER_COST * (rows + entries)
            if not supernodes.supernode[update.source].is_front:
                factor_work[s] += 2 * entries * supernodes.supernode[update.source].width


cdef void visit_updates(Supernodes supernodes, const int* owner, bint store) noexcept nogil:
    """Group the rows of each supernode by the supernode that they update, and count or store the groups."""
    cdef const int* rows
    cdef Supernode* target
    cdef int s, offset, end, height, absorber
    for s in range(supernodes.count):
        rows = supernodes.row + supernodes.supernode[s].first_row
        offset, height = supernodes.supernode[s].width, supernodes.supernode[s].height
        absorber = supernodes.supernode[s].absorber
        while offset < height:
            target, end = &supernodes.supernode[owner[rows[offset]]], offset + 1
            if absorber != NONE and owner[rows[offset]] >= absorber:
                target, end = &supernodes.supernode[absorber], height
            while end < height and rows[end] < target.first + target.width:
                end += 1
            if store:
                supernodes.update[target.first_update + target.update_count] = Update(s, offset, end - offset)
            target.update_count += 1
            offset = end
