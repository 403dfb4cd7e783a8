"""`Lanes` is a vector of `LANES` doubles with the arithmetic of a double. A `vectorised` function is void."""

cdef extern from "_lanes.h" nogil:
    ctypedef void vectorised
    ctypedef double Lanes
    enum:
        LANES
    const Lanes NO_LANES
    Lanes load_lanes(const double* at)
    void store_lanes(double* at, Lanes lanes)
    double sum_of_lanes(Lanes lanes)
    void raise_lanes(Lanes lanes, Lanes others)
    void prefetch "__builtin_prefetch"(const void* address)
