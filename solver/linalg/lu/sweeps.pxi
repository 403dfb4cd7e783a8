# Triangular solves. Each solve is a sweep up the positions and then a sweep down. At each nonzero position a
# sweep divides by the pivot, if the factor has pivots, and subtracts a multiple of that position's line.

cdef inline void mark(Accumulator* sums, int k) noexcept nogil:
    sums.bits[k >> 6] |= (<uint64_t> 1) << (k & 63)
    sums.blocks[k >> 12] = 1


cdef inline void discard(Accumulator* sums, const Packed* entries) noexcept nogil:
    """Empty the accumulator after a sweep up that found these entries."""
    cdef int k, p
    for p in range(entries.count):
        k = entries.index[p]
        sums.value[k], sums.bits[k >> 6], sums.blocks[k >> 12] = 0, 0, 0


cdef inline int subtract_line(double* x, const Lines* lines, int k, double weight) noexcept nogil:
    cdef Py_ssize_t p, start = lines.span[k].start, end = lines.span[k].end
    cdef const int* index = lines.index
    cdef const double* value = lines.value
    for p in range(start, end):
        x[index[p]] -= weight * value[p]
    return end - start


cdef inline int subtract_and_mark(Accumulator* sums, const Lines* lines, int k, double weight) noexcept nogil:
    cdef Py_ssize_t p, start = lines.span[k].start, end = lines.span[k].end
    cdef const int* index = lines.index
    cdef const double* value = lines.value
    cdef double* x = sums.value
    cdef uint64_t* bits = sums.bits
    cdef unsigned char* blocks = sums.blocks
    cdef unsigned int i
    for p in range(start, end):
        i = index[p]
        x[i] -= weight * value[p]
        bits[i >> 6] |= (<uint64_t> 1) << (i & 63)
        blocks[i >> 12] = 1
        prefetch(&lines.span[i])
    return end - start


cdef inline void keep(Packed* entries, int k, double value) noexcept nogil:
    if entries != NULL:
        entries.index[entries.count], entries.value[entries.count] = k, value
        entries.count += 1


cdef void sweep_up(
    Accumulator* sums, const Lines* lines, const double* inverse_pivot, Packed* entries, bint is_dense
) noexcept nogil:
    """The result stays in the accumulator, and is also listed in `entries` if that is given."""
    cdef double* x = sums.value
    cdef double value, tiny = sums.tiny
    cdef uint64_t ahead
    cdef Py_ssize_t work = 0
    cdef int block, word, bit, k, words = (sums.size + 63) >> 6
    if entries != NULL:
        entries.count = 0
    if is_dense:
        for k in range(sums.size):
            if x[k] != 0:
                value = x[k] * inverse_pivot[k] if inverse_pivot != NULL else x[k]
                if fabs(value) > tiny:
                    x[k] = value
                    work += subtract_line(x, lines, k, value) + 6
                    keep(entries, k, value)
                else:
                    x[k] = 0
        sums.work += work + sums.size
        return
    for block in range((words + 63) >> 6):
        if not sums.blocks[block]:
            continue
        work += 16
        for word in range(block << 6, min((block + 1) << 6, words)):
            ahead = sums.bits[word]
            while ahead:
                bit = lowest_bit(ahead)
                k = (word << 6) + bit
                value = x[k] * inverse_pivot[k] if inverse_pivot != NULL else x[k]
                if fabs(value) > tiny:
                    x[k] = value
                    work += 2 * subtract_and_mark(sums, lines, k, value) + 10
                    keep(entries, k, value)
                else:
                    x[k] = 0
                    sums.bits[word] &= ~((<uint64_t> 1) << bit)
                ahead = sums.bits[word] & (~(<uint64_t> 1) << bit)
    sums.work += work


cdef inline void emit(Vector* result, int target, double value) noexcept nogil:
    if target >= 0:
        result.value[target], result.index[result.count] = value, target
        result.count += 1


cdef void sweep_down(
    Accumulator* sums, const Lines* lines, const double* inverse_pivot, const int* target, Vector* vector,
    bint is_dense,
) noexcept nogil:
    """The result moves to `vector`, each position to its `target`. One without a target is dropped."""
    cdef double* x = sums.value
    cdef double value, tiny = sums.tiny
    cdef Vector result = vector[0]
    cdef Py_ssize_t work = 0
    cdef int block, word, bit, k, words = (sums.size + 63) >> 6
    if is_dense:
        for k in range(sums.size - 1, -1, -1):
            if x[k] != 0:
                value, x[k] = x[k] * inverse_pivot[k] if inverse_pivot != NULL else x[k], 0
                if fabs(value) > tiny:
                    work += subtract_line(x, lines, k, value) + 6
                    emit(&result, target[k], value)
        work += sums.size
    else:
        for block in range((words - 1) >> 6, -1, -1):
            if not sums.blocks[block]:
                continue
            work += 16
            for word in range(min((block + 1) << 6, words) - 1, (block << 6) - 1, -1):
                while sums.bits[word]:
                    bit = highest_bit(sums.bits[word])
                    sums.bits[word] ^= (<uint64_t> 1) << bit
                    k = (word << 6) + bit
                    value, x[k] = x[k] * inverse_pivot[k] if inverse_pivot != NULL else x[k], 0
                    if fabs(value) > tiny:
                        work += 2 * subtract_and_mark(sums, lines, k, value) + 10
                        emit(&result, target[k], value)
            sums.blocks[block] = 0
    sums.work += work
    vector.count = result.count
    vector.density += RECENT * (result.count / (sums.size + 1.0) - vector.density)


cdef inline void subtract_sketch(Sketch* x, const Lines* lines, int k) noexcept nogil:
    cdef Sketch source = x[k]
    cdef Py_ssize_t p
    for p in range(lines.span[k].start, lines.span[k].end):
        subtract(&x[lines.index[p]], lines.value[p], source)
