# A bound of a row also goes if it is implied by the bounds that other rows put on its variables.

cdef int drop_implied_rows(Work* w) except -1 nogil:
    """The first sweep gathers bounds, and the second tries the rows that came too early for them."""
    cdef Interval* box = <Interval*> w.numbers
    cdef int* waiting = w.places
    cdef Line* row
    cdef Reach reach
    cdef int i, j, k, count = 0
    for j in range(w.n):
        box[j] = Interval(w.columns[j].lower, w.columns[j].upper)
    for i in range(w.m):
        row = &w.rows[i]
        if not row.count:
            continue
        visit(w, row)
        reach = reach_of(row, box)
        if not drop_if_implied(w, i, &reach) and not tighten(row, &reach, row.lower, row.upper, box):
            waiting[count] = i
            count += not is_equation(row)
    for k in range(count):
        visit(w, &w.rows[waiting[k]])
        reach = reach_of(&w.rows[waiting[k]], box)
        drop_if_implied(w, waiting[k], &reach)
    return 0


cdef inline bint drop_if_implied(Work* w, int i, const Reach* reach) noexcept nogil:
    if not drop_sides(w, i, is_above(reach, w.rows[i].lower), is_below(reach, w.rows[i].upper)):
        return False
    w.applied[IMPLIED_ROWS] += 1
    return True
