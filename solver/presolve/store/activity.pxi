# The least and the most that a row can be within the bounds of its variables, kept up to date term by term.
#
# Sums are held in two doubles, so a large term that is taken out again leaves no trace. Terms beyond even
# that count as infinite, which only weakens what is concluded.

cdef double ENDLESS = 1e15


cdef struct Sum:
    double high, low
    double size     # of the finite terms together
    int endless     # how many terms are not finite


cdef struct Activity:
    Sum least, most
    double largest  # no coefficient of the row is larger


cdef inline void count_term(Sum* total, double term, int sign) noexcept nogil:
    """Put a term in, with a sign of 1, or take it out, with -1."""
    cdef double high, part
    if not fabs(term) < ENDLESS:
        total.endless += sign
    elif term != 0:
        total.size += sign * fabs(term)
        term *= sign
        high = total.high + term
        part = high - total.high
        total.low += (total.high - (high - part)) + (term - part)
        total.high = high


cdef inline void count_entry(
    Activity* activity, double value, double lower, double upper, int sign
) noexcept nogil:
    count_term(&activity.least, value * (lower if value > 0 else upper), sign)
    count_term(&activity.most, value * (upper if value > 0 else lower), sign)


cdef inline bint stays_within(const Sum* total, double bound, int side, double size) noexcept nogil:
    """Whether a sum is at most `bound` (side 1) or at least `bound` (side -1), but for noise."""
    if total.endless or not finite(bound):
        return False
    return side * ((total.high - bound) + total.low) <= noise(fabs(total.size) + fabs(bound) + size)
