ctypedef struct Block:
    # A dense matrix by columns: entry (i, j) is value[i + j * stride].
    double* value
    Py_ssize_t stride
    int rows
    int columns

ctypedef struct Pivots:
    # One entry per column of a block.
    double* value
    double* magnitude     # the sum of the sizes of the terms that have gone into the pivot
    const double* sign    # the sign that it has in exact arithmetic


cdef void subtract_update(
    Block source, const double* pivots, int count, Block target, const int* place, double* magnitude,
    double* work
) noexcept nogil

cdef void add_contribution(
    Block source, const double* sizes, int count, Block target, const int* place, double* magnitude
) noexcept nogil

cdef void factor_block(Block block, Pivots pivots, const int* identity, double* work) noexcept nogil
