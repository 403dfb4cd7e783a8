"""Tells which of a few words each string of an Arrow column is, in one pass and without hashing."""

import numpy as np

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from mpdit._buffers cimport flags, ints

cdef enum:
    SHORTEST = 8
    LONGEST = 16


cdef inline uint64_t eight_bytes(const unsigned char* text) noexcept nogil:
    cdef uint64_t value = 0
    memcpy(&value, text, 8)
    return value


def classify(offsets, data, tuple words):
    """For each string, the position of its word in `words`, or `len(words)`.

    The words differ in length and have 8 to 16 bytes. So a string's length picks the only candidate, and its
    first and last eight bytes decide. The offsets need not be valid.
    """
    cdef unsigned char other = len(words)
    cdef unsigned char[LONGEST + 1] code_by_length
    cdef uint64_t[LONGEST + 1] head, tail
    cdef Py_ssize_t k, length
    cdef bytes word
    for length in range(LONGEST + 1):
        code_by_length[length], head[length], tail[length] = other, 0, 0
    for k, word in enumerate(words):
        length = len(word)
        if not SHORTEST <= length <= LONGEST or code_by_length[length] != other:
            raise ValueError("the words must differ in length and have 8 to 16 bytes")
        code_by_length[length] = k
        head[length] = eight_bytes(word)
        tail[length] = eight_bytes(<const unsigned char*> word + length - 8)

    codes = np.full(len(offsets) - 1, other, np.uint8)
    cdef unsigned char* code = flags(codes)
    cdef const int* offset = ints(offsets)
    cdef const unsigned char* text = flags(data)
    cdef Py_ssize_t start, end, count = len(codes), size = len(data)
    with nogil:
        for k in range(count):
            start, end = offset[k], offset[k + 1]
            length = end - start
            if start < 0 or end > size or not SHORTEST <= length <= LONGEST:
                continue
            if eight_bytes(text + start) == head[length] and eight_bytes(text + end - 8) == tail[length]:
                code[k] = code_by_length[length]
    return codes
