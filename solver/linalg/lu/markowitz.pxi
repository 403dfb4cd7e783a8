# The nucleus. Each pivot is large enough beside its column, and has a small product of the other entries in
# its row and in its column, which bounds the fill that it causes.

cdef inline void link(Buckets* buckets, int k, int count) noexcept nogil:
    """The head of a list has the complement of its count in place of a predecessor."""
    cdef int head = buckets.first[count]
    buckets.following[k], buckets.preceding[k], buckets.first[count] = head, ~count, k
    if head >= 0:
        buckets.preceding[head] = k


cdef inline void unlink(Buckets* buckets, int k) noexcept nogil:
    cdef int before = buckets.preceding[k], after = buckets.following[k]
    if before >= 0:
        buckets.following[before] = after
    else:
        buckets.first[~before] = after
    if after >= 0:
        buckets.preceding[after] = before


cdef inline void list_row(Elimination e, int i) noexcept nogil:
    if length(&e.rows, i):
        link(&e.row_buckets, i, length(&e.rows, i))
        e.active_rows += 1


cdef inline void unlist_row(Elimination e, int i) noexcept nogil:
    unlink(&e.row_buckets, i)
    e.active_rows -= 1


cdef inline void list_column(Elimination e, int k) noexcept nogil:
    if length(&e.columns, k):
        link(&e.column_buckets, k, length(&e.columns, k))
        e.active_columns += 1
    else:
        e.column_step[k] = DEPENDENT


cdef inline void unlist_column(Elimination e, int k) noexcept nogil:
    unlink(&e.column_buckets, k)
    e.active_columns -= 1


cdef int load_nucleus(Elimination e) except -1 nogil:
    cdef SparseMatrixView a = view_of(e.matrix)
    cdef int i, j, k, p
    e.active_rows = e.active_columns = e.active_entries = 0
    if e.rank == min(e.m, e.count):
        return 0
    reset_lines(&e.columns, e.count, True)
    reset_lines(&e.rows, e.m, False)
    memset(e.column_buckets.first, 255, (max(e.m, e.count) + 1) * sizeof(int))
    memset(e.row_buckets.first, 255, (max(e.m, e.count) + 1) * sizeof(int))
    for i in range(e.m):
        e.visited[i] = -1
        if e.row_step[i] == ACTIVE:
            open_line(&e.rows, i, 2 * e.row_count[i])
    for k in range(e.count - 1, -1, -1):
        if e.column_step[k] == ACTIVE:
            j, e.largest[k] = e.chosen[k], -1
            open_line(&e.columns, k, 2 * e.column_count[k])
            for p in range(a.start[j], a.start[j + 1]):
                if e.row_step[a.index[p]] == ACTIVE:
                    push(&e.columns, k, a.index[p], a.value[p])
                    push_index(&e.rows, a.index[p], k)
            e.active_entries += length(&e.columns, k)
            list_column(e, k)
    for i in range(e.m):
        if e.row_step[i] == ACTIVE:
            list_row(e, i)
    e.work += 4.0 * e.active_entries
    return 0


cdef inline double largest_in(Elimination e, int k) noexcept nogil:
    cdef double largest = e.largest[k]
    cdef int p
    if largest < 0:
        for p in range(e.columns.span[k].start, e.columns.span[k].end):
            largest = max(largest, fabs(e.columns.value[p]))
        e.largest[k] = largest
    return largest


cdef inline int place_of(const Lines* lines, int k, int index) noexcept nogil:
    cdef int p = lines.span[k].start
    while lines.index[p] != index:
        p += 1
    return p


cdef inline void remove_from_row(Elimination e, int i, int k) noexcept nogil:
    cdef int p = place_of(&e.rows, i, k)
    e.work += 0.25 * (p - e.rows.span[i].start)
    e.rows.span[i].end -= 1
    e.rows.index[p] = e.rows.index[e.rows.span[i].end]


cdef inline double take_from_column(Lines* columns, int k, int p) noexcept nogil:
    cdef double value = columns.value[p]
    cdef int last = columns.span[k].end - 1
    columns.index[p], columns.value[p], columns.span[k].end = columns.index[last], columns.value[last], last
    return value


cdef void drop_column(Elimination e, int k) noexcept nogil:
    cdef int i, p
    unlist_column(e, k)
    for p in range(e.columns.span[k].start, e.columns.span[k].end):
        i = e.columns.index[p]
        unlist_row(e, i)
        remove_from_row(e, i, k)
        list_row(e, i)
    e.active_entries -= length(&e.columns, k)
    e.column_step[k] = DEPENDENT


cdef struct Choice:
    int row, column
    double fill, share  # Markowitz's count, and the pivot's size beside its column's largest


cdef inline void consider(Choice* best, int i, int k, double fill, double share) noexcept nogil:
    if fill < best.fill or (fill == best.fill and share > best.share):
        best[0] = Choice(i, k, fill, share)


cdef inline bint search_column(Elimination e, int k, Choice* best) noexcept nogil:
    """Returns False if the column has no entry that could ever be a pivot."""
    cdef double largest = largest_in(e, k), others = length(&e.columns, k) - 1, size
    cdef double least = max(e.threshold * largest, e.smallest_pivot)
    cdef int i, p
    for p in range(e.columns.span[k].start, e.columns.span[k].end):
        i, size = e.columns.index[p], fabs(e.columns.value[p])
        if size >= least:
            consider(best, i, k, others * (length(&e.rows, i) - 1), size / largest)
    e.work += others + 4
    return largest >= e.smallest_pivot


cdef inline void search_row(Elimination e, int i, Choice* best) noexcept nogil:
    cdef double others = length(&e.rows, i) - 1, fill, size, largest
    cdef int k, p
    for p in range(e.rows.span[i].start, e.rows.span[i].end):
        k = e.rows.index[p]
        fill = others * (length(&e.columns, k) - 1)
        if fill < best.fill:
            size, largest = fabs(e.columns.value[place_of(&e.columns, k, i)]), largest_in(e, k)
            if size >= max(e.threshold * largest, e.smallest_pivot):
                consider(best, i, k, fill, size / largest)
            e.work += length(&e.columns, k)
    e.work += others + 4


cdef int markowitz_step(Elimination e) except -1 nogil:
    """Take one pivot, or drop one dependent column."""
    cdef Choice best = Choice(-1, -1, INFINITY, 0)
    cdef int i, k, count, searched = 0
    for count in range(1, max(e.m, e.count) + 1):
        k = e.column_buckets.first[count]
        while k >= 0:
            if not search_column(e, k, &best):
                drop_column(e, k)
                return 0
            searched += 1
            if searched >= SEARCHED_LINES or best.fill <= (count - 1.0) * (count - 1):
                return eliminate(e, best.row, best.column)
            k = e.column_buckets.following[k]
        i = e.row_buckets.first[count]
        while i >= 0:
            search_row(e, i, &best)
            searched += 1
            if best.row >= 0 and (searched >= SEARCHED_LINES or best.fill <= (count - 1.0) * count):
                return eliminate(e, best.row, best.column)
            k, i = i, e.row_buckets.following[i]
            if best.row < 0:
                # A row without a pivot goes to the back until it changes, or it would be searched every time.
                unlink(&e.row_buckets, k)
                link(&e.row_buckets, k, max(e.m, e.count))
                if count == max(e.m, e.count):
                    break
        if best.row >= 0 and best.fill <= <double> count * count:
            break
    return eliminate(e, best.row, best.column)


cdef int eliminate(Elimination e, int row, int column) except -1 nogil:
    cdef Lines* columns = &e.columns
    cdef int i, k, p, step = e.rank
    unlist_row(e, row)
    unlist_column(e, column)
    cdef double pivot = take_from_column(columns, column, place_of(columns, column, row)), value
    open_line(&e.lower, step, length(columns, column))
    for p in range(columns.span[column].start, columns.span[column].end):
        i = columns.index[p]
        e.multiplier[i] = columns.value[p] / pivot
        push(&e.lower, step, i, e.multiplier[i])
        unlist_row(e, i)
        remove_from_row(e, i, column)
    open_line(&e.upper, step, length(&e.rows, row) - 1)
    for p in range(e.rows.span[row].start, e.rows.span[row].end):
        k = e.rows.index[p]
        if k != column:
            push(&e.upper, step, k, 0)
    e.active_entries -= length(columns, column) + length(&e.rows, row)
    for p in range(e.upper.span[step].start, e.upper.span[step].end):
        k = e.upper.index[p]
        unlist_column(e, k)
        value = e.upper.value[p] = take_from_column(columns, k, place_of(columns, k, row))
        if length(&e.lower, step):
            update_column(e, k, value, step)
        e.largest[k] = -1
        e.work += length(columns, k) + 8
        list_column(e, k)
    for p in range(e.lower.span[step].start, e.lower.span[step].end):
        i = e.lower.index[p]
        e.multiplier[i], e.visited[i] = 0, -1
        list_row(e, i)
    record_pivot(e, row, column, pivot)
    return 0


cdef inline int update_column(Elimination e, int k, double weight, int step) except -1 nogil:
    """Subtract the multipliers of this step, times `weight`, from column `k`.

    Which entries have a multiplier, and which multipliers an entry, cannot be predicted, so no branch asks.
    """
    cdef Lines* columns = &e.columns
    cdef const double* multiplier = e.multiplier
    cdef int* visited = e.visited
    cdef int* index = columns.index
    cdef double* value = columns.value
    cdef int i, p, end, fill = length(&e.lower, step), before = length(columns, k)
    cdef double old, new
    for p in range(columns.span[k].end - 1, columns.span[k].start - 1, -1):
        i, old = index[p], value[p]
        new = value[p] = old - weight * multiplier[i]
        visited[i] = k
        fill -= multiplier[i] != 0
        if fabs(new) <= CANCELLED * fabs(old) and multiplier[i] != 0:
            take_from_column(columns, k, p)
            remove_from_row(e, i, k)
    if fill:
        make_room(columns, k, fill + 1)
        index, value, end = columns.index, columns.value, columns.span[k].end
        for p in range(e.lower.span[step].start, e.lower.span[step].end):
            i = index[end] = e.lower.index[p]
            value[end] = -weight * multiplier[i]
            end += (visited[i] != k) & (multiplier[i] != 0)
        for p in range(columns.span[k].end, end):
            make_room(&e.rows, index[p], 1)
            push_index(&e.rows, index[p], k)
        columns.span[k].end = end
    e.active_entries += length(columns, k) - before
    e.work += before + 2 * length(&e.lower, step)
    return 0
