# Of two rows that are multiples of each other, one takes the tighter bounds of both. Its dual goes to the row
# whose bound it leans on.

cdef struct MergedRow:
    double ratio
    int kept, dropped
    bint lower_is_new, upper_is_new


cdef int merge_rows(Work* w, int kept, int dropped) except -1 nogil:
    cdef Line* row = &w.rows[kept]
    cdef Line* other = &w.rows[dropped]
    cdef double ratio = leading_value(other) / leading_value(row)
    cdef double cancelled = max(row.cancelled, other.cancelled / fabs(ratio))
    cdef Interval new = over(other.lower, other.upper, ratio)
    cdef MergedRow* record
    cdef double sign, near, far, miss
    if not meet(&new, row, ROUNDING * cancelled, FORGIVEN / max(fabs(ratio), 1)):
        sign = 1 if row.lower > new.upper else -1
        near, far = (row.lower, new.upper) if sign > 0 else (row.upper, new.lower)
        miss = fabs(near - far) / (1 + fabs(near) + fabs(far) + cancelled)
        suspect(w, INFEASIBLE, miss, kept, sign, dropped, -sign / ratio)
        return False
    if new.lower > row.lower or new.upper < row.upper:
        record = <MergedRow*> push(w.tape, sizeof(MergedRow), undo_merged_row)
        record[0] = MergedRow(ratio, kept, dropped, new.lower > row.lower, new.upper < row.upper)
        row.cancelled = cancelled
        set_row_bounds(w, kept, new.lower, new.upper)
    remove_row(w, dropped)
    return True


cdef int merge_parallel_rows(Work* w) except -1 nogil:
    cdef int* following = w.places
    cdef int i, other
    for i in range(w.m if link_multiples(w, w.rows, w.m, w.rows_left) else 0):
        other = following[i]
        while other >= 0:
            glance(w)
            w.applied[PARALLEL_ROWS] += merge_rows(w, i, other)
            following[other], other = -1, following[other]
    return 0


cdef void undo_merged_row(const void* data, Point* point) noexcept nogil:
    cdef const MergedRow* record = <const MergedRow*> data
    cdef double y = point.y[record.kept]
    if record.lower_is_new if y > 0 else record.upper_is_new:
        point.y[record.kept], point.y[record.dropped] = 0, y / record.ratio
