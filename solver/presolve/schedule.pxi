# The order of the rules. The cheap ones follow work lists; the others sweep the problem, round by round.

# All rules together may visit each row, column and entry about this many times.
cdef int EFFORT = 100
# Rounds end with one that removes less than this share of the problem, or with this many.
cdef double LEAST_PROGRESS = 0.01
cdef int MOST_ROUNDS = 12


cdef int examine_row(Work* w, int i) except -1 nogil:
    cdef Line* row = &w.rows[i]
    if empty_row(w, i) or singleton_row(w, i) or redundant_row(w, i) or forcing_row(w, i):
        return 0
    if row.count == 2 and is_equation(row) and w.enabled[DOUBLETON_EQUATIONS]:
        if not row.queued & IN_DOUBLETONS:
            row.queued |= IN_DOUBLETONS
            enqueue(&w.doubletons, i)
    return 0


cdef int examine_column(Work* w, int j) except -1 nogil:
    if fixed_column(w, j) or empty_column(w, j) or unlocked_column(w, j) or slack_column(w, j):
        return 0
    recount_column(w, j)
    return free_column(w, j) if w.columns[j].count == 1 else 0


cdef int follow_queues(Work* w) except -1 nogil:
    """Doubleton equations wait for the other two queues, whose rules change no coefficient."""
    cdef int k
    while w.effort > 0 and (w.column_queue.count or w.row_queue.count or w.doubletons.count):
        while w.column_queue.count and w.effort > 0:
            k = dequeue(&w.column_queue)
            w.columns[k].queued = 0
            w.effort -= 1
            if w.columns[k].alive:
                examine_column(w, k)
        while w.row_queue.count and w.effort > 0:
            k = dequeue(&w.row_queue)
            w.rows[k].queued &= ~IN_QUEUE
            w.effort -= 1
            if w.rows[k].alive:
                examine_row(w, k)
        if not w.column_queue.count:
            while w.doubletons.count and w.effort > 0:
                k = dequeue(&w.doubletons)
                w.rows[k].queued &= ~IN_DOUBLETONS
                doubleton_equation(w, k)
    return 0


cdef inline double size_left(Work* w) noexcept nogil:
    """A row costs the method more than a column, and that more than an entry."""
    return 10.0 * w.rows_left + 4.0 * w.columns_left + w.nonzeros


cdef int reduce(Work* w) except -1 nogil:
    cdef double before
    cdef int _
    w.effort = EFFORT * (w.nonzeros + w.m + w.n)
    if w.enabled[NEGLIGIBLE_ENTRIES]:
        drop_negligible_entries(w)
    follow_queues(w)
    for _ in range(MOST_ROUNDS):
        before = size_left(w)
        if w.enabled[PARALLEL_ROWS]:
            merge_parallel_rows(w)
            follow_queues(w)
        if w.enabled[PARALLEL_COLUMNS]:
            merge_parallel_columns(w)
            follow_queues(w)
        if w.enabled[DOMINATED_COLUMNS] or w.enabled[TIGHT_ROWS]:
            fix_dominated_columns(w)
            follow_queues(w)
        substitute_free_columns(w)
        follow_queues(w)
        if w.enabled[IMPLIED_ROWS]:
            drop_implied_rows(w)
            follow_queues(w)
        if size_left(w) >= (1 - T[11]) * before or w.effort <= 0:
            break
    return 0
