# A bound of a row goes if the bounds of its variables imply it, and the row goes with its last bound.
# Its dual is zero.

cdef bint drop_sides(Work* w, int i, bint lower_is_implied, bint upper_is_implied) noexcept nogil:
    """Returns whether anything went. An equation keeps both sides or none."""
    cdef Line* row = &w.rows[i]
    cdef double lower = -INFINITY if lower_is_implied else row.lower
    cdef double upper = INFINITY if upper_is_implied else row.upper
    if lower == -INFINITY and upper == INFINITY:
        remove_row(w, i)
    elif (lower != row.lower or upper != row.upper) and not is_equation(row):
        set_row_bounds(w, i, lower, upper)
    else:
        return False
    return True


cdef inline bint redundant_row(Work* w, int i) noexcept nogil:
    cdef Line* row = &w.rows[i]
    if not w.enabled[REDUNDANT_ROWS] or not drop_sides(
        w,
        i,
        stays_within(&w.activities[i].least, row.lower, -1, row.cancelled),
        stays_within(&w.activities[i].most, row.upper, 1, row.cancelled),
    ):
        return False
    w.applied[REDUNDANT_ROWS] += 1
    return True
