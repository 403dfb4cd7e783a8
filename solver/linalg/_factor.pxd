cimport cython

from mpdit.solver.linalg._panels cimport Panel, Panels


cdef class SymmetricMatrix:
    cdef void add_column(self, int j, double* column, const int* place) noexcept nogil


@cython.final
cdef class Factor:
    cdef Panels panels
    cdef tuple storage
    cdef double* values
    cdef double* pivots
    cdef double* signs
    cdef double* work
    cdef int* place
    cdef int* update_place

    cdef int factor_panel(self, const Panel* panel, SymmetricMatrix matrix) noexcept nogil
    cdef void solve_in_place(self, double* x) noexcept nogil
