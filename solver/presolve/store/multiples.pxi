# Finds the lines that are multiples of each other, through a hash that depends on neither order nor scale.

# Entries of parallel lines agree to this share.
cdef double PARALLEL = 1e-13


cdef inline double leading_value(const Line* line) noexcept nogil:
    """That of the entry with the lowest index. Lines are compared after division by it."""
    cdef int p, first = 0
    for p in range(1, line.count):
        if line.entries[p].index < line.entries[first].index:
            first = p
    return line.entries[first].value


cdef unsigned int hash_of(const Line* line) noexcept nogil:
    cdef double scale = 1 / leading_value(line), value
    cdef uint64_t total = 0, bits = 0
    cdef int p
    for p in range(line.count):
        value = line.entries[p].value * scale
        memcpy(&bits, &value, 8)
        # The leading half of the bits, rounded, so that the last digits have no say.
        bits = ((bits + 0x80000000ULL) & 0xFFFFFFFF00000000ULL) | <uint64_t> line.entries[p].index
        bits = (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15ULL
        total += (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93ULL
    return <unsigned int> (total >> 32)


cdef bint are_parallel(Work* w, const Line* first, const Line* second) noexcept nogil:
    cdef double ratio = leading_value(second) / leading_value(first), value
    cdef int p, q, matches = 0
    w.effort -= first.count
    for p in range(first.count):
        w.marks[first.entries[p].index] = p
    for p in range(second.count):
        q, value = w.marks[second.entries[p].index], second.entries[p].value
        matches += q >= 0 and fabs(value - ratio * first.entries[q].value) <= PARALLEL * fabs(value)
    for p in range(first.count):
        w.marks[first.entries[p].index] = -1
    return matches == first.count


cdef int* link_multiples(Work* w, Line* lines, int count, int alive) noexcept nogil:
    """For each line, the next later one of its class, or -1. NULL if no two are parallel."""
    cdef int* following = w.places
    cdef int* table = <int*> w.numbers
    cdef uint64_t size = 3 * <uint64_t> alive, slot
    cdef int k, other
    cdef bint found = False
    cdef Line* line
    memset(table, 255, size * sizeof(int))
    for k in range(count - 1, -1, -1):
        line, following[k] = &lines[k], -1
        if not line.count or w.effort <= 0:
            continue
        if line.news & NEW_TO_HASHING:
            line.news &= ~NEW_TO_HASHING
            line.hash = hash_of(line)
        slot = (line.hash * <uint64_t> alive >> 32) * 3
        while table[slot] >= 0:
            other = table[slot]
            w.effort -= 1
            if lines[other].hash == line.hash and lines[other].count == line.count:
                if are_parallel(w, &lines[other], line):
                    following[k], found = other, True
                    break
            slot = slot + 1 if slot + 1 < size else 0
        table[slot] = k
    return following if found else NULL
