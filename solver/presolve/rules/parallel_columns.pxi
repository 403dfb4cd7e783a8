# Columns that are multiples of each other are ranked by their cost for the same effect on the rows.
#
# Those of equal cost become one variable, as the halves of a split free variable do. Any split of its value
# within the bounds leaves the same gap. And one that can grow without limit sends every dearer one to its
# least, as one that can shrink without limit sends every cheaper one to its most.

# Columns further apart in scale than this are not merged: the smaller would lose its digits.
cdef double WIDEST_RATIO = 1e6


cdef struct Offer:
    double price    # the cost over the leading value
    int column
    int sign        # of the leading value


cdef struct MergedColumn:
    double ratio, kept_lower, kept_upper, lower, upper
    int kept, dropped


cdef int compare_offers(const void* first, const void* second) noexcept nogil:
    cdef const Offer* a = <const Offer*> first
    cdef const Offer* b = <const Offer*> second
    return (a.price > b.price) - (a.price < b.price) or a.column - b.column


cdef int merge_columns(Work* w, int kept, int dropped) except -1 nogil:
    cdef Line* column = &w.columns[kept]
    cdef Line* other = &w.columns[dropped]
    cdef double ratio = leading_value(other) / leading_value(column), size = 0
    if not 1 / WIDEST_RATIO <= fabs(ratio) <= WIDEST_RATIO:
        return False
    cdef MergedColumn* record = <MergedColumn*> push(w.tape, sizeof(MergedColumn), undo_merged_column)
    record[0] = MergedColumn(ratio, column.lower, column.upper, other.lower, other.upper, kept, dropped)
    cdef Interval term = times(other.lower, other.upper, ratio)
    remove_column(w, dropped)
    set_column_bounds(
        w, kept, minus(column.lower, -term.lower, &size), minus(column.upper, -term.upper, &size)
    )
    return True


cdef inline double extreme(Work* w, const Offer* offer, int way) noexcept nogil:
    """The bound at which the column has its most effect (way 1), or its least (-1)."""
    return w.columns[offer.column].upper if way * offer.sign > 0 else w.columns[offer.column].lower


cdef void suspect_trade(Work* w, const Offer* cheap, const Offer* dear) noexcept nogil:
    """The first can take the place of the second without limit."""
    cdef double gain = (dear.price - cheap.price) / (1 + fabs(dear.price) + fabs(cheap.price))
    cdef double more = 1 / leading_value(&w.columns[cheap.column])
    cdef double less = 1 / leading_value(&w.columns[dear.column])
    suspect(w, UNBOUNDED, gain, cheap.column, more, dear.column, -less)


cdef int fix_outbid(Work* w, const Offer* offers, int count, int way) except -1 nogil:
    """Going up the prices (way 1) or down, fix all that come after the first offer without limit."""
    cdef const Offer* offer
    cdef const Offer* endless = NULL
    cdef int k
    for k in range(count):
        offer = &offers[k if way > 0 else count - 1 - k]
        if not w.columns[offer.column].alive:
            continue
        if endless != NULL and fabs(extreme(w, offer, -way)) < FAR:
            fix_at_bound(w, offer.column, way * offer.sign)
            w.applied[PARALLEL_COLUMNS] += 1
        elif endless != NULL and way > 0 and not finite(extreme(w, offer, -way)):
            suspect_trade(w, endless, offer)
        elif endless == NULL and not finite(extreme(w, offer, way)):
            endless = offer
    return 0


cdef int settle_offers(Work* w, Offer* offers, int count) except -1 nogil:
    cdef int k, kept = 0
    qsort(offers, count, sizeof(Offer), compare_offers)
    for k in range(1, count):
        if (
            fabs(offers[k].price - offers[kept].price) <= PARALLEL * fabs(offers[k].price)
            and merge_columns(w, offers[kept].column, offers[k].column)
        ):
            w.applied[PARALLEL_COLUMNS] += 1
        else:
            kept = k
    fix_outbid(w, offers, count, 1)
    return fix_outbid(w, offers, count, -1)


cdef int merge_parallel_columns(Work* w) except -1 nogil:
    cdef int* following = w.places
    cdef Offer* offers = <Offer*> w.numbers
    cdef double leading, price
    cdef int first, j, count
    for first in range(w.n if link_multiples(w, w.columns, w.n, w.columns_left) else 0):
        j, count = first if following[first] >= 0 else -1, 0
        while j >= 0:
            visit(w, &w.columns[j])
            leading = leading_value(&w.columns[j])
            price = clear_cost(w, j) / leading
            offers[count] = Offer(price, j, 1 if leading > 0 else -1)
            count += finite(price)
            following[j], j = -1, following[j]
        if count > 1:
            settle_offers(w, offers, count)
    return 0


cdef void undo_merged_column(const void* data, Point* point) noexcept nogil:
    cdef const MergedColumn* record = <const MergedColumn*> data
    cdef double total = point.x[record.kept]
    cdef Interval fits = over(
        total - datum(point, record.kept_upper), total - datum(point, record.kept_lower), record.ratio
    )
    cdef double x = clamp(
        clamp(0, fits.lower, fits.upper), datum(point, record.lower), datum(point, record.upper)
    )
    point.x[record.kept], point.x[record.dropped] = total - record.ratio * x, x
    point.z[record.dropped] = record.ratio * point.z[record.kept]
