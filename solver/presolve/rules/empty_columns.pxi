# A variable in no row goes to the bound that its cost favours. If that is missing, the variable stays.

cdef inline double clear_cost(Work* w, int j) noexcept nogil:
    """The cost of a column, or zero if it is only what cancellation has left."""
    cdef double cost = w.variables[j].cost
    return 0 if fabs(cost) <= CANCELLED * w.columns[j].cancelled else cost


cdef inline int empty_column(Work* w, int j) except -1 nogil:
    cdef Line* column = &w.columns[j]
    if not w.enabled[EMPTY_COLUMNS] or column.count:
        return False
    cdef double cost = clear_cost(w, j)
    if cost == 0:
        w.variables[j].cost = 0
        fix(w, j, clamp(0, column.lower, column.upper), 0)
    elif finite(column.lower if cost > 0 else column.upper):
        fix_at_bound(w, j, 1 if cost > 0 else -1)
    else:
        return False
    w.applied[EMPTY_COLUMNS] += 1
    return True
