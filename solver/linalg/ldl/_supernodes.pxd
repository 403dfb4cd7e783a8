cimport cython
from libc.stdint cimport int64_t

cdef enum:
    # This is wide enough for BLAS to run near its peak, and narrow enough that threads seldom have to wait.
    MAX_WIDTH = 96
    # A front of this height fits into the second cache.
    MAX_FRONT = 256

ctypedef struct Supernode:
    int first             # its first pivot
    int width
    int height            # its own pivots, then the rows below them
    int update_count
    int absorber          # the nearest front above it, or −1
    bint is_front
    int64_t first_row     # in `Supernodes.row`
    int64_t first_value   # of its height × width block, stored by columns
    int64_t first_update  # in `Supernodes.update`

ctypedef struct Update:
    int source            # an earlier supernode
    int offset            # where the target's pivots begin among that supernode's rows
    int count             # how many of them it has; if the target is a front, all its remaining rows


@cython.final
cdef class Supernodes:
    cdef readonly int size, count, max_height
    cdef readonly int64_t entries
    cdef int64_t row_count
    cdef readonly object first_descendants, factor_work, solve_work
    cdef list storage
    cdef Supernode* supernode
    cdef int* row
    cdef Update* update

    cdef void* allocate(self, int64_t size) except? NULL
    cdef void partition(self, const int* parents, const int* counts) noexcept nogil
    cdef void add_chain(self, int first, int width, const int* counts) noexcept nogil
    cdef int find_rows(self, graph, tree, int* owner) except -1
    cdef int choose_fronts(self, const int* owner) except -1
    cdef int list_updates(self, const int* owner) except -1
