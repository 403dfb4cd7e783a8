from mpdit.solver.linalg._panels cimport Panels


cdef void solve_lower(Panels panels, double* values, double* x, double* work) noexcept nogil
cdef void solve_upper(Panels panels, double* values, double* x, double* work) noexcept nogil
