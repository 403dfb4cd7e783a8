"""Operations on dense vectors. They run on a team of threads, and allocate no temporary arrays."""

from libc.math cimport fabs

from mpdit.base._buffers cimport doubles
from mpdit.solver.runtime._team cimport Pass, Team, Totals

ctypedef struct Operands:
    double* first
    double* second
    double number


def dot(Team team not None, first, second):
    return run(team, <Pass> multiply, first, second, 0).sum[0]


def add(Team team not None, values, double step, change):
    """`values += step * change`."""
    run(team, <Pass> advance, values, change, step)


def largest(Team team not None, values):
    """The infinity norm, which is 0 for an empty vector."""
    return run(team, <Pass> find_largest, values, values, 0).most[0]


cdef Totals run(Team team, Pass operation, first, second, double number) except *:
    cdef int count = len(first)
    if len(second) != count:
        raise ValueError("the vectors differ in length")
    cdef Operands operands = Operands(doubles(first), doubles(second), number)
    with nogil:
        return team.sweep(operation, &operands, count, NULL)


cdef void multiply(const Operands* job, int first, int end, Totals* totals) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef Py_ssize_t k
    for k in range(first, end - 1, 2):
        even += job.first[k] * job.second[k]
        odd += job.first[k + 1] * job.second[k + 1]
    if (end - first) % 2:
        even += job.first[end - 1] * job.second[end - 1]
    totals.sum[0] = even + odd


cdef void advance(const Operands* job, int first, int end, Totals* totals) noexcept nogil:
    add_multiple(job.first, job.number, job.second, first, end)


cdef void find_largest(const Operands* job, int first, int end, Totals* totals) noexcept nogil:
    cdef double maximum = 0
    cdef Py_ssize_t k
    for k in range(first, end):
        maximum = max(maximum, fabs(job.first[k]))
    totals.most[0] = maximum
