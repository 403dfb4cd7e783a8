# The order of the rules. The cheap ones follow work lists; the others sweep the problem, round by round.

# A sweep runs again once the problem has shrunk by the first share if its last run paid, or else the second.
cdef double SOON = 0.02, LATE = 0.15
# A run pays if it removes this share.
cdef double PAYING = 0.005


cdef int examine_row(Work* w, int i) except -1 nogil:
    cdef Line* row = &w.rows[i]
    if empty_row(w, i) or singleton_row(w, i) or redundant_row(w, i) or forcing_row(w, i):
        return 0
    suspect_row(w, i)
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
            glance(w)
            if w.columns[k].alive:
                examine_column(w, k)
        while w.row_queue.count and w.effort > 0:
            k = dequeue(&w.row_queue)
            w.rows[k].queued &= ~IN_QUEUE
            glance(w)
            if w.rows[k].alive:
                examine_row(w, k)
        if not w.column_queue.count:
            while w.doubletons.count and w.effort > 0:
                k = dequeue(&w.doubletons)
                w.rows[k].queued &= ~IN_DOUBLETONS
                glance(w)
                doubleton_equation(w, k)
    return 0


ctypedef int (*Pass)(Work* w) except -1 nogil


cdef struct Sweep:
    Pass run
    bint enabled
    double due      # the size that the problem must have shrunk to for another run


cdef int sweep_if_due(Work* w, Sweep* sweep) except -1 nogil:
    cdef double before = size_left(w)
    if not sweep.enabled or not 0 < before < sweep.due or w.effort <= 0:
        return False
    sweep.run(w)
    follow_queues(w)
    cdef bint paid = size_left(w) < (1 - PAYING) * before
    sweep.due = (1 - (SOON if paid else LATE)) * before
    return True


cdef int reduce(Work* w) except -1 nogil:
    cdef Sweep[4] sweeps = [
        Sweep(merge_parallel_rows, w.enabled[PARALLEL_ROWS], INFINITY),
        Sweep(merge_parallel_columns, w.enabled[PARALLEL_COLUMNS], INFINITY),
        Sweep(fix_dominated_columns, w.enabled[DOMINATED_COLUMNS] or w.enabled[TIGHT_ROWS], INFINITY),
        Sweep(substitute_free_columns, w.enabled[FREE_COLUMNS] or w.enabled[FREE_SINGLETONS], INFINITY),
    ]
    cdef Sweep implied_rows = Sweep(drop_implied_rows, w.enabled[IMPLIED_ROWS], INFINITY)
    cdef Sweep similar_rows = Sweep(subtract_similar_rows, w.enabled[SIMILAR_ROWS], INFINITY)
    cdef Sweep implied_bounds = Sweep(drop_implied_bounds, w.enabled[IMPLIED_BOUNDS], INFINITY)
    cdef int k, runs = 1
    if w.enabled[NEGLIGIBLE_ENTRIES]:
        drop_negligible_entries(w)
    follow_queues(w)
    while runs:
        runs = 0
        for k in range(4):
            runs += sweep_if_due(w, &sweeps[k])
        runs = runs or sweep_if_due(w, &implied_rows) or sweep_if_due(w, &similar_rows)
    return sweep_if_due(w, &implied_bounds)
