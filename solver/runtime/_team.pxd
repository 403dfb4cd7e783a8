cimport cython
from cpython.pythread cimport PyThread_type_lock

cdef enum:
    MAX_MEMBERS = 32
    MAX_CHUNKS = 64
    SUMS = 4
    MAXIMA = 16

ctypedef struct Totals:
    # What a pass found. Over the chunks, each sum is added, and each `most` is the largest, with its `where`.
    double sum[SUMS]
    double most[MAXIMA]
    int where[MAXIMA]

ctypedef void (*Task)(void* context, int item, int member) noexcept nogil
ctypedef void (*Pass)(void* context, int first, int end, Totals* totals) noexcept nogil

ctypedef struct Lane:
    int next
    int end
    int asleep
    PyThread_type_lock bell
    char apart[104]  # keeps two members' counters out of one cache line


@cython.final
cdef class Team:
    cdef readonly int size
    cdef list threads
    cdef Task task
    cdef void* context
    cdef int lanes, jobs, open_job, inside, dismissed
    cdef Lane lane[MAX_MEMBERS]
    cdef Totals chunk_totals[MAX_CHUNKS]

    cdef void share(self, Task task, void* context, int count) noexcept nogil
    cdef void queue(self, Task task, void* context, int count) noexcept nogil
    cdef Totals sweep(self, Pass run, void* context, int count, const int* starts) noexcept nogil
    cdef void run_job(self, Task task, void* context, int count, int lanes) noexcept nogil
    cdef void work(self, int member) noexcept nogil
    cdef void wake(self) noexcept nogil
    cdef bint has_news(self, int last_job) noexcept nogil
    cdef void attend(self, int member) noexcept nogil
