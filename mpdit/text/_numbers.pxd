from mpdit.text._words cimport Span


cdef double parse_number(Span word) except? -1
