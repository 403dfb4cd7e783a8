"""The elimination tree of an ordering and the column counts of its factor, in nearly linear time.

The tree is Liu's. The counts follow Gilbert, Ng and Peyton: row `i` of L is a subtree, which adds one to
the count of each of its nodes. So add one at each of its leaves, take one away where two neighbouring
leaves meet and above its root, and sum over the subtrees.
"""

from mpdit.base._buffers cimport flags, ints

import numpy as np

cdef enum:
    NONE = -1


cdef class EliminationTree:
    """All arrays are indexed by pivot: `order[k]` is the k-th node eliminated. `position` is its inverse.

    `order` is a postordering of the given order, with the same fill-in. Every subtree is contiguous, and each
    pivot comes right after its child with the longest column. `counts` include the diagonal.
    """

    cdef readonly object order, position, parents, counts
    cdef readonly double nonzeros, flops

    def __init__(self, graph, given_order):
        cdef int n = len(given_order), k
        cdef int* starts = ints(graph.starts)
        cdef int* neighbours = ints(graph.neighbours)
        self.order = np.array(given_order, np.int32)
        self.position, self.parents, self.counts = np.zeros((3, n), np.int32)
        scratch = np.empty(4 * <Py_ssize_t> n, np.int32)
        cdef int* work = ints(scratch)
        cdef Tree tree = Tree(n, ints(self.order), ints(self.position), ints(self.parents), ints(self.counts))
        with nogil:
            for k in range(n):
                tree.position[tree.order[k]] = k
            find_parents(tree, starts, neighbours, work)
            postorder(tree, work)
            count_columns(tree, starts, neighbours, work)
            postorder(tree, work)
            for k in range(n):
                self.nonzeros += tree.count[k]
                self.flops += <double> tree.count[k] * tree.count[k]

    def subtree_sizes(self):
        sizes = np.ones(len(self.order), np.int32)
        cdef int* size = ints(sizes)
        cdef const int* parent = ints(self.parents)
        cdef int k
        for k in range(len(sizes)):
            if parent[k] != NONE:
                size[parent[k]] += size[k]
        return sizes

    def in_small_subtree(self, int longest):
        """Flags the pivots in whose subtrees no column has more than `longest` entries."""
        result = self.counts <= longest
        cdef unsigned char* is_fringe = flags(result)
        cdef const int* parent = ints(self.parents)
        cdef int k
        for k in range(len(result)):
            if not is_fringe[k] and parent[k] != NONE:
                is_fringe[parent[k]] = False
        return result


ctypedef struct Tree:
    Py_ssize_t size
    int* order
    int* position
    int* parent
    int* count


cdef void find_parents(Tree tree, const int* starts, const int* neighbours, int* ancestor) noexcept nogil:
    cdef int k, p, i, above
    for k in range(tree.size):
        tree.parent[k] = ancestor[k] = NONE
        for p in range(starts[tree.order[k]], starts[tree.order[k] + 1]):
            i = tree.position[neighbours[p]]
            while i < k:
                above = ancestor[i]
                ancestor[i] = k
                if above == NONE:
                    tree.parent[i] = k
                    break
                i = above


cdef void postorder(Tree tree, int* work) noexcept nogil:
    """Renumber the pivots. Parents come after their children, so one sweep each way places all subtrees."""
    cdef Py_ssize_t n = tree.size
    cdef int* span = work
    cdef int* longest_child = work + n
    cdef int* place = work + 2 * n
    cdef int* free_end = work + 3 * n
    cdef int k, parent, roots_end = n
    for k in range(n):
        span[k] = 1
        longest_child[k] = NONE
    for k in range(n):
        parent = tree.parent[k]
        if parent != NONE:
            span[parent] += span[k]
            if longest_child[parent] == NONE or tree.count[k] >= tree.count[longest_child[parent]]:
                longest_child[parent] = k
    for k in range(n - 1, -1, -1):
        parent = tree.parent[k]
        if parent == NONE:
            place[k] = roots_end - 1
            roots_end -= span[k]
        elif longest_child[parent] == k:
            place[k] = place[parent] - 1
        else:
            place[k] = free_end[parent] - 1
            free_end[parent] -= span[k]
        free_end[k] = place[k] - (0 if longest_child[k] == NONE else span[longest_child[k]])
    for k in range(n):
        tree.position[tree.order[k]] = place[k]
        if tree.parent[k] != NONE:
            tree.parent[k] = place[tree.parent[k]]
    move(tree.order, place, n, work)
    move(tree.parent, place, n, work)
    move(tree.count, place, n, work)


cdef void move(int* values, const int* place, Py_ssize_t n, int* work) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        work[place[k]] = values[k]
    for k in range(n):
        values[k] = work[k]


cdef void count_columns(Tree tree, const int* starts, const int* neighbours, int* work) noexcept nogil:
    """Compute the column counts. The tree must be postordered."""
    cdef Py_ssize_t n = tree.size
    cdef int* first_descendant = work
    cdef int* last_seen = work + n   # by row: the latest column in which it had an entry
    cdef int* last_leaf = work + 2 * n
    cdef int* merged_into = work + 3 * n
    cdef int k, p, i, parent
    for k in range(n):
        first_descendant[k] = merged_into[k] = k
        last_seen[k] = last_leaf[k] = NONE
    for k in range(n):
        parent = tree.parent[k]
        if first_descendant[k] == k:
            tree.count[k] += 1
        for p in range(starts[tree.order[k]], starts[tree.order[k] + 1]):
            i = tree.position[neighbours[p]]
            if i < k:
                continue
            if last_seen[i] < first_descendant[k]:
                tree.count[k] += 1
                if last_leaf[i] != NONE:
                    tree.count[find(merged_into, last_leaf[i])] -= 1
                last_leaf[i] = k
            last_seen[i] = k
        if parent != NONE:
            first_descendant[parent] = min(first_descendant[parent], first_descendant[k])
            tree.count[parent] += tree.count[k] - 1
            merged_into[k] = parent


cdef inline int find(int* merged_into, int k) noexcept nogil:
    while merged_into[k] != k:
        merged_into[k] = merged_into[merged_into[k]]
        k = merged_into[k]
    return k
