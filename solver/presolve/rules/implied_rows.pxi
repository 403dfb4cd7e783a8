# A bound of a row also goes if it is implied by the bounds that other rows put on its variables.

cdef int ROW_SWEEPS = 2


cdef void drop_implied_rows(Work* w) noexcept nogil:
    cdef Interval* box = <Interval*> w.numbers
    cdef int* is_witness = w.places
    cdef Line* row
    cdef Reach reach
    cdef int i, j, _
    for j in range(w.n):
        box[j] = Interval(w.columns[j].lower, w.columns[j].upper)
    memset(is_witness, 0, w.m * sizeof(int))
    for _ in range(<int> T[8]):
        for i in range(w.m):
            row = &w.rows[i]
            if not row.count:
                continue
            reach = reach_of(row, box)
            if not is_witness[i] and drop_sides(
                w, i, is_above(&reach, row.lower), is_below(&reach, row.upper)
            ):
                w.applied[IMPLIED_ROWS] += 1
            elif tighten(row, &reach, row.upper, 1, box):
                is_witness[i] = True
                reach = reach_of(row, box)
                tighten(row, &reach, row.lower, -1, box)
            else:
                is_witness[i] |= tighten(row, &reach, row.lower, -1, box)
