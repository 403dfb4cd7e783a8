"""The largest of many merits, few of which change between two searches.

Each block of merits has a ceiling that none of them exceeds, and each group of blocks has a roof. A search
looks only below those that are above the best merit so far, and lowers them to what it finds.
"""

cdef enum:
    # A candidate whose pivot is rejected has its merit divided by this. So many rejections end a method.
    PENALTY = 1000000
    MAX_REJECTIONS = 100


cdef struct Merits:
    double* merit
    double* ceiling
    double* roof
    int count, shift, rejections


cdef inline Merits new_merits(double* room, int count) noexcept nogil:
    """`room` holds `merit_room(count)` zeros."""
    cdef int shift = shift_for(count)
    cdef Py_ssize_t padded = ((<Py_ssize_t> count >> 2 * shift) + 1) << 2 * shift
    return Merits(room, room + padded, room + padded + (padded >> shift), count, shift, 0)


cdef inline Py_ssize_t merit_room(Py_ssize_t count) noexcept nogil:
    return 2 * (count + (1 << 2 * shift_for(count)))


cdef inline int shift_for(Py_ssize_t count) noexcept nogil:
    """A block has two to this power of entries, which is about the cube root of the count."""
    cdef int shift = 3
    while (<Py_ssize_t> 4 << 3 * shift) < count:
        shift += 1
    return shift


cdef inline void set_merit(Merits* merits, int k, double merit) noexcept nogil:
    cdef int block = k >> merits.shift, group = block >> merits.shift
    merits.merit[k] = merit
    if merit > merits.ceiling[block]:
        merits.ceiling[block], merits.roof[group] = merit, max(merits.roof[group], merit)


cdef inline bint reject(Merits* merits, int k) noexcept nogil:
    """Returns whether that was one too many."""
    merits.merit[k] = max(merits.merit[k] / <double> PENALTY, 1e-300)
    merits.rejections += 1
    return merits.rejections > MAX_REJECTIONS


cdef inline int best_merit(Merits* merits, double* work) noexcept nogil:
    """The first position with the largest merit; −1 if none is positive."""
    cdef int group, block, k, found = -1, shift = merits.shift, size = 1 << shift
    cdef int groups = (merits.count >> 2 * shift) + 1
    cdef double best = 0, roof
    for group in range(groups):
        if merits.roof[group] > best:
            roof = 0
            for block in range(group << shift, (group + 1) << shift):
                if merits.ceiling[block] > best:
                    merits.ceiling[block] = largest_of(merits.merit + (block << shift), size)
                    work[0] += size >> 1
                    if merits.ceiling[block] > best:
                        best, found = merits.ceiling[block], block
                roof = max(roof, merits.ceiling[block])
            merits.roof[group] = roof
            work[0] += size
    work[0] += groups
    if found < 0:
        return -1
    k = found << shift
    while merits.merit[k] != best:
        k += 1
    return k


cdef inline double largest_of(const double* values, int count) noexcept nogil:
    """Four maxima run side by side, as each must wait for its last step. `count` is a multiple of four."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef int k
    for k in range(0, count, 4):
        a, b, c, d = max(a, values[k]), max(b, values[k + 1]), max(c, values[k + 2]), max(d, values[k + 3])
    return max(max(a, b), max(c, d))
