# A row with one entry becomes bounds on its variable. A reduced cost that leans on such a bound is the row's.

cdef struct Narrowed:
    double value, partner_value
    int row, column, partner
    bint lower_is_new, upper_is_new


cdef int narrow(Work* w, int i, int p, double lower, double upper, double size) except -1 nogil:
    """Bound the term at place `p` of a row with at most one other. Returns False if it cannot be met.

    `size` is that of the terms that the bounds were computed from.
    """
    cdef Line* row = &w.rows[i]
    cdef Entry entry = row.entries[p]
    cdef Line* column = &w.columns[entry.index]
    cdef Interval new = over(lower, upper, entry.value)
    cdef Narrowed* record
    if new.lower == INFINITY or new.upper == -INFINITY:
        return False
    if not meet(&new, column, ROUNDING * size / fabs(entry.value), FORGIVEN / fabs(entry.value)):
        return False
    if new.lower > column.lower or new.upper < column.upper:
        record = <Narrowed*> push(w.tape, sizeof(Narrowed), undo_narrowed)
        record[0] = Narrowed(
            entry.value, 0, i, entry.index, -1, new.lower > column.lower, new.upper < column.upper
        )
        if row.count == 2:
            record.partner, record.partner_value = row.entries[1 - p].index, row.entries[1 - p].value
        set_column_bounds(w, entry.index, new.lower, new.upper)
    return True


cdef inline int singleton_row(Work* w, int i) except -1 nogil:
    cdef Line* row = &w.rows[i]
    if not w.enabled[SINGLETON_ROWS] or row.count != 1:
        return False
    if not narrow(w, i, 0, row.lower, row.upper, row.cancelled):
        return False
    remove_row(w, i)
    w.applied[SINGLETON_ROWS] += 1
    return True


cdef void undo_narrowed(const void* data, Point* point) noexcept nogil:
    cdef const Narrowed* record = <const Narrowed*> data
    cdef double z = point.z[record.column]
    if record.lower_is_new if z > 0 else record.upper_is_new:
        point.z[record.column] = 0
        point.y[record.row] += z / record.value
        if record.partner >= 0:
            point.z[record.partner] -= record.partner_value * (z / record.value)
