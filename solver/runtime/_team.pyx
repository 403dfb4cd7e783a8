"""Threads that share out the kernels of one solve.

A job lasts microseconds, so between jobs the helpers spin before they sleep. Items are claimed, not dealt:
the caller does whatever no helper has taken, so a busy machine slows a job down but cannot stall it. What
an item computes never depends on who runs it, and sums are added in the order of the items. A team lives
for one solve only, which keeps concurrent solves apart and leaves nothing running across a fork.
"""

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock, PyThread_release_lock
)
from libc.stdint cimport int64_t
from libc.string cimport memset

from mpdit.solver.runtime._atomic cimport BUSY_TURNS, exchange, fetch_add, idle, load, wait_until

import threading

from mpdit.solver.runtime.blas import serial_in_thread

cdef enum:
    WAKING_TURNS = BUSY_TURNS + 1000
    MIN_CHUNK = 1500  # entries; a smaller one is not worth handing to another core

ctypedef struct Sweep:
    Pass run
    void* context
    const int* starts
    Totals* totals
    int count
    int chunks


@cython.final
cdef class Team:
    """The caller and `size − 1` helpers, which run only within a `with` block."""

    def __init__(self, size=1):
        self.size = max(1, min(size, <int> MAX_MEMBERS))
        self.threads = []
        for member in range(1, self.size):
            self.lane[member].bell = PyThread_allocate_lock()
            if self.lane[member].bell == NULL:
                raise MemoryError
            PyThread_acquire_lock(self.lane[member].bell, WAIT_LOCK)

    def __dealloc__(self):
        for member in range(1, self.size):
            if self.lane[member].bell != NULL:
                PyThread_free_lock(self.lane[member].bell)

    def __enter__(self):
        self.dismissed = False
        for member in range(1, self.size):
            thread = threading.Thread(target=self._serve, args=(member,), name="mpdit", daemon=True)
            try:
                thread.start()
            except RuntimeError:  # the system has no more threads to give; the others do the work
                break
            self.threads.append(thread)
        return self

    def __exit__(self, *failure):
        exchange(&self.dismissed, True)
        self.wake()
        while self.threads:
            self.threads.pop().join()

    def _serve(self, int member):
        with serial_in_thread():
            with nogil:
                self.attend(member)

    cdef void share(self, Task task, void* context, int count) noexcept nogil:
        """Run independent items. A member starts on the same stretch each time, which its cache may hold."""
        self.run_job(task, context, count, self.size)

    cdef void queue(self, Task task, void* context, int count) noexcept nogil:
        """Start the items in order, so that one may wait for those before it."""
        self.run_job(task, context, count, 1)

    cdef Totals sweep(self, Pass run, void* context, int count, const int* starts) noexcept nogil:
        """Run a pass over `count` positions, in chunks that do not depend on the size of the team.

        `starts`, unless NULL, tells where each position's entries begin, and chunks get equal numbers.
        """
        cdef int64_t entries = count if starts == NULL else count + <int64_t> starts[count]
        cdef int chunks = <int> min(entries // (2 * MIN_CHUNK) * 2, <int64_t> MAX_CHUNKS), chunk, k
        cdef Sweep job = Sweep(run, context, starts, &self.chunk_totals[0], count, max(chunks, 1))
        self.share(sweep_chunk, &job, job.chunks)
        cdef Totals totals = self.chunk_totals[0]
        for chunk in range(1, chunks):
            for k in range(SUMS):
                totals.sum[k] += self.chunk_totals[chunk].sum[k]
            for k in range(MAXIMA):
                if self.chunk_totals[chunk].most[k] > totals.most[k]:
                    totals.most[k] = self.chunk_totals[chunk].most[k]
                    totals.where[k] = self.chunk_totals[chunk].where[k]
        return totals

    cdef void run_job(self, Task task, void* context, int count, int lanes) noexcept nogil:
        cdef int k
        if self.size == 1 or count == 1:
            for k in range(count):
                task(context, k, 0)
            return
        self.task, self.context, self.lanes = task, context, lanes
        for k in range(lanes):
            self.lane[k].next = <int> (<int64_t> count * k // lanes)
            self.lane[k].end = <int> (<int64_t> count * (k + 1) // lanes)
        self.jobs = self.jobs % (1 << 30) + 1
        exchange(&self.open_job, self.jobs)
        self.wake()
        self.work(0)
        exchange(&self.open_job, 0)
        wait_until(&self.inside, 0)

    cdef void work(self, int member) noexcept nogil:
        cdef Lane* lane
        cdef int k, item
        for k in range(self.lanes):
            lane = &self.lane[(member + k) % self.lanes]
            while load(&lane.next) < lane.end:
                item = fetch_add(&lane.next, 1)
                if item < lane.end:
                    self.task(self.context, item, member)

    cdef void wake(self) noexcept nogil:
        cdef int member
        for member in range(1, self.size):
            if load(&self.lane[member].asleep) and exchange(&self.lane[member].asleep, False):
                PyThread_release_lock(self.lane[member].bell)

    cdef bint has_news(self, int last_job) noexcept nogil:
        cdef int job = load(&self.open_job)
        return (job != 0 and job != last_job) or load(&self.dismissed)

    cdef void attend(self, int member) noexcept nogil:
        cdef Lane* own = &self.lane[member]
        cdef int job = 0
        cdef unsigned int turn = 0
        while not load(&self.dismissed):
            if self.has_news(job):
                # Once counted inside, a helper holds the caller back from starting another job.
                fetch_add(&self.inside, 1)
                job = load(&self.open_job)
                if job != 0:
                    self.work(member)
                fetch_add(&self.inside, -1)
                turn = 0
            elif turn < WAKING_TURNS:
                idle(turn)
                turn += 1
            else:
                # Whoever clears the flag decides: if the caller did, it rings, and the ring must be taken.
                exchange(&own.asleep, True)
                if not (self.has_news(job) and exchange(&own.asleep, False)):
                    PyThread_acquire_lock(own.bell, WAIT_LOCK)
                turn = 0


cdef void sweep_chunk(void* context, int chunk, int member) noexcept nogil:
    cdef Sweep* job = <Sweep*> context
    cdef Totals totals
    memset(&totals, 0, sizeof(Totals))
    job.run(job.context, chunk_start(job, chunk), chunk_start(job, chunk + 1), &totals)
    job.totals[chunk] = totals


cdef int chunk_start(const Sweep* job, int chunk) noexcept nogil:
    if job.starts == NULL or chunk == 0 or chunk == job.chunks:
        return <int> (<int64_t> job.count * chunk // job.chunks)
    cdef int64_t wanted = (job.count + <int64_t> job.starts[job.count]) * chunk // job.chunks
    cdef int low = 0, high = job.count, middle
    while low < high:
        middle = low + (high - low) // 2
        if middle + <int64_t> job.starts[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low
