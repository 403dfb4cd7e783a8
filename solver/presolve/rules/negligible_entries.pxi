# Rounding dust, such as sin(π), is dropped. Other rules would take it at its word once the entries beside it
# have gone, and divide by it. The check on the user's problem still counts it.

# Dust is below this size, and below this share of the largest entry of both its row and its column.
cdef double DUST_SIZE = 1e-10, DUST_SHARE = 1e-11


cdef void drop_negligible_entries(Work* w) noexcept nogil:
    cdef Line* column
    cdef Entry entry
    cdef double largest
    cdef int j, p
    for j in range(w.n if w.smallest < DUST_SIZE else 0):
        column, largest = &w.columns[j], 0
        for p in range(column.count - 1, -1, -1):
            entry = column.entries[p]
            if fabs(entry.value) < DUST_SIZE:
                largest = largest or largest_entry(column)
                if fabs(entry.value) < DUST_SHARE * min(largest, w.activities[entry.index].largest):
                    remove_entry(w, entry.index, entry.twin)
                    w.applied[NEGLIGIBLE_ENTRIES] += 1
