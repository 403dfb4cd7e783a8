"""Doubles as text in a field of limited width: digits are dropped one by one until the number fits.

The width is assumed to be at least 7, which holds any double to one digit, and at most 15.
"""

from cpython.conversion cimport PyOS_double_to_string
from cpython.mem cimport PyMem_Free
from libc.string cimport memcpy

from mpdit._buffers cimport doubles, flags
from mpdit.text._growing cimport append_int, grow
from mpdit.text._numbers cimport parse_number
from mpdit.text._words cimport span

import numpy as np
import pyarrow as pa


def narrowed(values, int width):
    """(the texts, which of them do not read back exactly)"""
    cdef const double* value = doubles(values)
    cdef bytearray offsets = bytearray(sizeof(int)), characters = bytearray()
    cdef char text[32]
    cdef int digits, size = 0
    cdef Py_ssize_t k
    rounded = np.zeros(len(values), np.bool_)
    cdef unsigned char* is_rounded = flags(rounded)
    for k in range(len(values)):
        for digits in range(width, 0, -1):
            size = write_compactly(value[k], digits, text)
            if size <= width:
                break
        is_rounded[k] = parse_number(span(text, size)) != value[k]
        memcpy(grow(characters, size), text, size)
        append_int(offsets, len(characters))
    return pa.StringArray.from_buffers(len(values), pa.py_buffer(offsets), pa.py_buffer(characters)), rounded


cdef int write_compactly(double value, int digits, char* text) except -1:
    """Without a plus, or a leading zero before the point or in the exponent. Returns the size."""
    cdef char* full = PyOS_double_to_string(value, b"g", digits, 0, NULL)
    cdef int k = 0, size = 0
    cdef bint leads
    while full[k]:
        leads = k == 0 or full[k - 1] in b"+-"
        if full[k] != c'+' and not (full[k] == c'0' and leads and full[k + 1]):
            text[size] = full[k]
            size += 1
        k += 1
    PyMem_Free(full)
    return size
