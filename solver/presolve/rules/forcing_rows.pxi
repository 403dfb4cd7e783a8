# A row that can only just be met fixes each of its variables at a bound. Its dual is the smallest that gives
# every reduced cost the sign of that bound.

# A coefficient below this share of the row's terms does not really hold its variable.
cdef double FORCING_SHARE = 1e-9


cdef struct Forcing:
    Terms terms
    int row, sign


cdef inline int forcing_row(Work* w, int i) except -1 nogil:
    cdef Line* row = &w.rows[i]
    if not w.enabled[FORCING_ROWS] or not row.count:
        return False
    if stays_within(&w.activities[i].most, row.lower, 1, row.cancelled):
        return force(w, i, row.lower, 1)
    if stays_within(&w.activities[i].least, row.upper, -1, row.cancelled):
        return force(w, i, row.upper, -1)
    return False


cdef inline double forced_value(Work* w, int j, double pull) noexcept nogil:
    return w.columns[j].upper if pull > 0 else w.columns[j].lower


cdef int force(Work* w, int i, double bound, int sign) except -1 nogil:
    """`sign` is that of a dual that leans on `bound`."""
    cdef Line* row = &w.rows[i]
    cdef double total = 0, size = row.cancelled, smallest = INFINITY, term
    cdef int j, p
    w.effort -= row.count
    for p in range(row.count):
        term = row.entries[p].value * forced_value(w, row.entries[p].index, sign * row.entries[p].value)
        total, size = total + term, size + fabs(term)
        smallest = min(smallest, fabs(row.entries[p].value))
    if not fabs(total - bound) <= noise(size) + FORGIVEN or smallest < FORCING_SHARE * size:
        return False
    cdef Forcing* record = <Forcing*> push(w.tape, sizeof(Forcing), undo_forcing)
    record.row, record.sign = i, sign
    keep_terms(w.tape, &record.terms, row, -1)
    remove_row(w, i)
    for p in range(record.terms.count):
        j = record.terms.indices[p]
        fix(w, j, forced_value(w, j, sign * record.terms.values[p]), 0)
    w.applied[FORCING_ROWS] += 1
    return True


cdef void undo_forcing(const void* data, Point* point) noexcept nogil:
    cdef const Forcing* record = <const Forcing*> data
    cdef double y = 0, value
    cdef int j, p
    for p in range(record.terms.count):
        y = max(y, record.sign * point.z[record.terms.indices[p]] / record.terms.values[p])
    y *= record.sign
    point.y[record.row] = y
    for p in range(record.terms.count):
        j, value = record.terms.indices[p], record.terms.values[p]
        point.z[j] = with_sign(point.z[j] - value * y, -record.sign if value > 0 else record.sign)
