"""The BLAS routine that the factorisation calls, taken from SciPy's table for Cython."""

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

from mpdit.solver.runtime.blas import ROUTINES


cdef void* routine(str name, int integers) except NULL:
    capsule = ROUTINES[name]
    cdef const char* signature = PyCapsule_GetName(capsule)
    if (<bytes> signature).count(b", int *") != integers:
        raise ImportError(f"SciPy declares {name} as {signature.decode()}, but mpdit needs 32-bit sizes")
    return PyCapsule_GetPointer(capsule, signature)


dgemm = <Gemm> routine("dgemm", 6)
