"""Approximate minimum degree ordering (Amestoy, Davis and Duff, 1996).

Elimination is simulated on a quotient graph. An eliminated pivot becomes an *element*, which stands for the
clique of its neighbours, so the graph never grows. Each *variable* lists its elements, then the variables
that it still touches directly. Variables with equal lists merge into one of greater weight. A degree is not
counted but bounded, by the sum of the parts of a variable's elements that lie outside the newest one.

Variables are ranked not by that bound itself, but by the fill that it implies, less the part that the newest
element has already made (Rothberg and Eisenstat, 1998). That saves flops on most linear programs.

Nodes with very many neighbours are set aside and ordered last: they would be scanned at every step.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from mpdit.base._buffers cimport ints, longs

import numpy as np

from mpdit.solver.linalg.ordering.graph import no_poll

cdef enum:
    NONE = -1
    POLL_VISITS = 5000000

ctypedef struct Node:
    int64_t start     # of its list in the pool
    int64_t mark      # an element: 0 once absorbed, else `stamp` + its weight outside the newest element
    int length        # of its list
    int elements      # a variable: how many entries of its list are elements
    int weight        # a variable: the nodes it stands for; negated inside the newest element; else 0
    int degree        # a variable: the bound on its external degree; an element: the weight of its list
    int rank          # the list that it waits in; the lowest is eliminated first
    int next          # in its rank's list, or in its hash bucket while it is out of those
    int previous      # in its rank's list, or its hash bucket's number
    int follower      # the chain of nodes that are eliminated with it
    int last_follower
    int stage         # a variable waits in a rank's list only during its stage


def minimum_degree(graph, poll=no_poll, double max_flops=INFINITY, stages=None):
    """A fill-reducing order of the nodes, or None as soon as the factor is known to need over `max_flops`.

    `stages`, if given, has a small number for each node. Those with a lower one come first.
    """
    cdef QuotientGraph quotient = QuotientGraph(graph, stages)
    while quotient.remaining > 0:
        with nogil:
            quotient.visits = 0
            while quotient.remaining > 0 and quotient.visits < POLL_VISITS and quotient.flops < max_flops:
                quotient.eliminate(quotient.pop_minimum())
        if quotient.flops >= max_flops:
            return None
        poll()
    return quotient.order_array


cdef double dense_degree(const int* starts, int size) noexcept nogil:
    """The degree above which a node is dense, and is ordered last.

    Nodes far above the mean degree count too, if they are so few that a dense block of them is cheap.
    """
    cdef double for_the_size = max(40.0, 10 * sqrt(size))
    cdef double mean = <double> starts[size] / max(size, 1)
    cdef double for_the_mean = max(200.0, min(50 * mean, 400.0), 12 * mean)
    cdef int i, outliers
    while for_the_mean < for_the_size:
        outliers = 0
        for i in range(size):
            outliers += starts[i + 1] - starts[i] > for_the_mean
        if outliers <= 3 * sqrt(size):
            return for_the_mean
        for_the_mean *= 2
    return for_the_size


cdef inline int rank_by_fill(const Node* variable, double joined) noexcept nogil:
    """The degree that would make as much fill, given that `joined` of its neighbours are a clique already."""
    cdef double degree = variable.degree
    return <int> (sqrt((degree * degree - joined * joined + degree) / sqrt(variable.weight)) + 0.5)


@cython.final
cdef class QuotientGraph:
    cdef object storage, order_array
    cdef Node* nodes
    cdef int* pool
    cdef int* rank_head
    cdef int* bucket_head
    cdef int* order
    cdef int64_t capacity, used, stamp
    cdef int64_t visits  # to entries of lists
    cdef double flops    # of the columns so far, without the rows that were set aside
    cdef int size, remaining, ordered, least, stage, waiting

    def __init__(self, graph, stages):
        cdef int n = len(graph.starts) - 1, i
        cdef int* starts = ints(graph.starts)
        cdef int* neighbours = ints(graph.neighbours)
        self.size = n
        self.capacity = starts[n] + <int64_t> starts[n] // 2 + 2 * <int64_t> n
        self.storage = (
            np.zeros(n * sizeof(Node) // 8, np.int64),
            np.empty(self.capacity, np.int32),
            np.full(2 * <int64_t> n + 1, NONE, np.int32),
        )
        self.nodes = <Node*> longs(self.storage[0])
        self.pool = ints(self.storage[1])
        self.bucket_head = ints(self.storage[2])
        self.rank_head = self.bucket_head + n
        self.order_array = np.empty(n, np.int32)
        self.order = ints(self.order_array)
        self.stamp = 2
        cdef const int* stage = NULL if stages is None else ints(stages)
        with nogil:
            for i in range(n if stage else 0):
                self.nodes[i].stage = stage[i]
            self.load(starts, neighbours)

    cdef void load(self, const int* starts, const int* neighbours) noexcept nogil:
        cdef double dense = dense_degree(starts, self.size)
        cdef int i, p
        cdef Node* node
        self.remaining = self.size
        for i in range(self.size):
            if starts[i + 1] - starts[i] > dense:
                self.remaining -= 1
                self.order[self.remaining] = i
            else:
                self.nodes[i].weight = 1
        for i in range(self.size):
            node = &self.nodes[i]
            if node.weight == 0:
                continue
            node.start = self.used
            if self.remaining == self.size:
                self.used += starts[i + 1] - starts[i]
                memcpy(self.pool + node.start, neighbours + starts[i], (self.used - node.start) * sizeof(int))
            else:
                for p in range(starts[i], starts[i + 1]):
                    self.pool[self.used] = neighbours[p]
                    self.used += self.nodes[neighbours[p]].weight
            node.length = node.degree = node.rank = <int> (self.used - node.start)
            node.mark = 1
            node.follower = NONE
            node.last_follower = i
            self.insert_by_rank(i)

    cdef inline void insert_by_rank(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if node.stage != self.stage:
            return
        self.waiting += 1
        node.previous = NONE
        node.next = self.rank_head[node.rank]
        if node.next != NONE:
            self.nodes[node.next].previous = i
        self.rank_head[node.rank] = i
        self.least = min(self.least, node.rank)

    cdef inline void remove_by_rank(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if node.stage != self.stage:
            return
        self.waiting -= 1
        if node.next != NONE:
            self.nodes[node.next].previous = node.previous
        if node.previous != NONE:
            self.nodes[node.previous].next = node.next
        else:
            self.rank_head[node.rank] = node.next

    cdef inline int pop_minimum(self) noexcept nogil:
        cdef int i
        while self.waiting == 0:
            self.stage += 1
            for i in range(self.size):
                if self.nodes[i].weight > 0:
                    self.insert_by_rank(i)
        while self.rank_head[self.least] == NONE:
            self.least += 1
        cdef int pivot = self.rank_head[self.least]
        self.remove_by_rank(pivot)
        return pivot

    cdef inline void follow(self, int leader, int i) noexcept nogil:
        """Variable `i` leaves the graph, to be eliminated right after `leader`."""
        self.nodes[self.nodes[leader].last_follower].follower = i
        self.nodes[leader].last_follower = self.nodes[i].last_follower
        self.nodes[i].weight = self.nodes[i].length = 0

    cdef void eliminate(self, int pivot) noexcept nogil:
        self.remaining -= self.nodes[pivot].weight
        self.nodes[pivot].weight = 0
        self.form_element(pivot)
        self.compute_set_differences(pivot)
        self.update_variables(pivot)
        self.stamp += self.size + 1
        self.merge_indistinguishable(pivot)
        self.reinsert_variables(pivot)
        cdef double length = self.nodes[pivot].degree
        while pivot != NONE:
            length += 1
            self.flops += length * length
            self.order[self.ordered] = pivot
            self.ordered += 1
            pivot = self.nodes[pivot].follower

    cdef void form_element(self, int pivot) noexcept nogil:
        """The pivot's list becomes the union of its variables and those of its elements, which it absorbs."""
        cdef Node* node = &self.nodes[pivot]
        cdef Node* element
        cdef int64_t start
        cdef int k
        if self.used + self.remaining > self.capacity:
            self.compact()
        start = self.used
        node.degree = 0
        for k in range(node.elements):
            element = &self.nodes[self.pool[node.start + k]]
            node.degree += self.gather(self.pool + element.start, element.length)
            element.mark = element.length = 0
        node.degree += self.gather(self.pool + node.start + node.elements, node.length - node.elements)
        node.start = start
        node.length = <int> (self.used - start)

    cdef inline int gather(self, const int* variables, int count) noexcept nogil:
        """Append the variables that are not yet in the newest element, and return their weight."""
        cdef int k, i, weight, total = 0
        for k in range(count):
            i = variables[k]
            weight = self.nodes[i].weight
            if weight > 0:
                total += weight
                self.nodes[i].weight = -weight
                self.pool[self.used] = i
                self.used += 1
                self.remove_by_rank(i)
        return total

    cdef void compute_set_differences(self, int pivot) noexcept nogil:
        cdef const int* members = self.pool + self.nodes[pivot].start
        cdef const int* entries
        cdef Node* variable
        cdef Node* element
        cdef int64_t stamp = self.stamp
        cdef int k, q, weight
        for k in range(self.nodes[pivot].length):
            variable = &self.nodes[members[k]]
            entries = self.pool + variable.start
            weight = -variable.weight
            self.visits += 8 + variable.length
            for q in range(variable.elements):
                element = &self.nodes[entries[q]]
                if element.mark >= stamp:
                    element.mark -= weight
                elif element.mark != 0:
                    element.mark = stamp + element.degree - weight

    cdef void update_variables(self, int pivot) noexcept nogil:
        """Prune the list of each member, bound its degree outside the element, and hash it."""
        cdef Node* nodes = self.nodes
        cdef const int* members = self.pool + nodes[pivot].start
        cdef int* entries
        cdef Node* variable
        cdef int64_t outside, degree, stamp = self.stamp
        cdef unsigned int digest
        cdef int k, q, i, other, kept, elements, weight
        for k in range(nodes[pivot].length):
            i = members[k]
            variable = &nodes[i]
            entries = self.pool + variable.start
            degree = digest = kept = 0
            for q in range(variable.elements):
                other = entries[q]
                outside = nodes[other].mark - stamp
                if outside > 0:
                    degree += outside
                    digest += other
                    entries[kept] = other
                    kept += 1
                else:  # absorbed before, or now, since it lies within the newest element
                    nodes[other].mark = nodes[other].length = 0
            elements = kept
            for q in range(variable.elements, variable.length):
                other = entries[q]
                weight = max(nodes[other].weight, 0)
                entries[kept] = other
                degree += weight
                digest += other * (weight > 0)
                kept += weight > 0
            if kept == 0:  # it touches nothing else, so eliminating it now makes no fill
                self.remaining += variable.weight
                nodes[pivot].degree += variable.weight
                self.follow(pivot, i)
                continue
            # The pivot, or an element that it absorbed, has left the list: there is room for one entry.
            entries[kept] = entries[elements]
            entries[elements] = entries[0]
            entries[0] = pivot
            variable.elements = elements + 1
            variable.length = kept + 1
            variable.degree = <int> min(<int64_t> variable.degree, degree)
            variable.previous = digest % <unsigned int> self.size
            variable.next = self.bucket_head[variable.previous]
            self.bucket_head[variable.previous] = i

    cdef void merge_indistinguishable(self, int pivot) noexcept nogil:
        """Merge the members whose lists hold the same entries."""
        cdef Node* nodes = self.nodes
        cdef const int* members = self.pool + nodes[pivot].start
        cdef int k, q, i, before, other
        for k in range(nodes[pivot].length):
            if nodes[members[k]].weight == 0:
                continue
            i = self.bucket_head[nodes[members[k]].previous]
            self.bucket_head[nodes[members[k]].previous] = NONE
            while i != NONE and nodes[i].next != NONE:
                for q in range(1, nodes[i].length):
                    nodes[self.pool[nodes[i].start + q]].mark = self.stamp
                before, other = i, nodes[i].next
                while other != NONE:
                    if self.is_twin(&nodes[i], &nodes[other]):
                        nodes[i].weight += nodes[other].weight
                        self.follow(i, other)
                        nodes[before].next = nodes[other].next
                    else:
                        before = other
                    other = nodes[before].next
                self.stamp += 1
                i = nodes[i].next

    cdef inline bint is_twin(self, const Node* marked, const Node* other) noexcept nogil:
        cdef int q
        if other.length != marked.length or other.elements != marked.elements:
            return False
        for q in range(1, other.length):
            if self.nodes[self.pool[other.start + q]].mark != self.stamp:
                return False
        return True

    cdef void reinsert_variables(self, int pivot) noexcept nogil:
        cdef Node* element = &self.nodes[pivot]
        cdef int* members = self.pool + element.start
        cdef Node* variable
        cdef int k, kept = 0
        for k in range(element.length):
            variable = &self.nodes[members[k]]
            if variable.weight == 0:
                continue
            variable.weight = -variable.weight
            variable.degree = min(variable.degree, self.remaining - element.degree)
            variable.degree += element.degree - variable.weight
            variable.rank = min(rank_by_fill(variable, element.degree - variable.weight), self.size)
            self.insert_by_rank(members[k])
            members[kept] = members[k]
            kept += 1
        element.length = kept
        self.used = element.start + kept

    cdef void compact(self) noexcept nogil:
        """Close the gaps in the pool. Each live list is found by its owner's number, put at its head."""
        cdef Node* node
        cdef int64_t source = 0, target = 0
        cdef int i, first
        for i in range(self.size):
            node = &self.nodes[i]
            if node.length > 0:
                first = self.pool[node.start]
                self.pool[node.start] = -1 - i
                node.start = first
        while source < self.used:
            if self.pool[source] >= 0:
                source += 1
                continue
            node = &self.nodes[-1 - self.pool[source]]
            self.pool[source] = <int> node.start
            memmove(self.pool + target, self.pool + source, node.length * sizeof(int))
            node.start = target
            source += node.length
            target += node.length
        self.used = target
