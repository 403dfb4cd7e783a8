# A variable with one possible value moves to the bounds of its rows. Its reduced cost follows from theirs.

cdef struct Fixed:
    Terms terms
    double value, cost
    int column, sign


cdef int fix(Work* w, int j, double value, int sign) except -1 nogil:
    """`sign` is that which the caller has shown the reduced cost to have, or 0."""
    cdef Line* column = &w.columns[j]
    cdef Fixed* record = <Fixed*> push(w.tape, sizeof(Fixed), undo_fixed)
    cdef int p
    record.column, record.value, record.cost, record.sign = j, value, w.variables[j].cost, sign
    keep_terms(w.tape, &record.terms, column, -1)
    if value != 0:
        w.constant += record.cost * value
        for p in range(column.count):
            shift_row(w, column.entries[p].index, column.entries[p].value * value)
    remove_column(w, j)
    return 0


cdef int fix_at_bound(Work* w, int j, int sign) except -1 nogil:
    """At the bound that a reduced cost of this sign leans on."""
    return fix(w, j, w.columns[j].lower if sign > 0 else w.columns[j].upper, sign)


cdef inline int fixed_column(Work* w, int j) except -1 nogil:
    if not w.enabled[FIXED_COLUMNS] or w.columns[j].lower != w.columns[j].upper:
        return False
    fix(w, j, w.columns[j].lower, 0)
    w.applied[FIXED_COLUMNS] += 1
    return True


cdef void undo_fixed(const void* data, Point* point) noexcept nogil:
    cdef const Fixed* record = <const Fixed*> data
    point.x[record.column] = datum(point, record.value)
    point.z[record.column] = with_sign(datum(point, record.cost) - dot(&record.terms, point.y), record.sign)
