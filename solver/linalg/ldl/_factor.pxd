cimport cython
from libc.stdint cimport int64_t

from mpdit.solver.linalg.ldl._dense cimport Block
from mpdit.solver.linalg.ldl._supernodes cimport Supernodes
from mpdit.solver.runtime._team cimport Team


cdef class SymmetricMatrix:
    cdef void assemble(self, int s, double* block, const int* place) noexcept nogil


@cython.final
cdef class Factor:
    cdef Supernodes supernodes
    cdef Team team
    cdef SymmetricMatrix matrix
    cdef tuple storage
    cdef double* values
    cdef double* pivots
    cdef double* signs
    cdef double* fronts    # the lasting ones, and then the stacks of each part
    cdef int64_t* front_start
    cdef double* work      # one section for each thread, as in `place`
    cdef int* place
    cdef int* identity
    cdef int* finished     # for each supernode, the last round in which it was factored
    cdef int* cut
    cdef int* top
    cdef unsigned char* in_top
    cdef Py_ssize_t work_size, place_size
    cdef int parts, items, round

    cdef int64_t place_fronts(self) except -1
    cdef void compute(self) noexcept nogil
    cdef void factor_supernode(self, int s, int member) noexcept nogil
    cdef void apply_updates(
        self, int s, Block block, double* magnitude, int* place, double* work
    ) noexcept nogil
