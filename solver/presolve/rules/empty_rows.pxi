# A row without entries goes if zero is within its bounds. Its dual is zero.

cdef inline bint empty_row(Work* w, int i) noexcept nogil:
    cdef Line* row = &w.rows[i]
    if not w.enabled[EMPTY_ROWS] or row.count:
        return False
    if not max(row.lower, -row.upper) <= FORGIVEN + SHORT_DIGITS * row.cancelled:
        return False
    remove_row(w, i)
    w.applied[EMPTY_ROWS] += 1
    return True
