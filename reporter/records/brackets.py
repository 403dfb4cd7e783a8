"""Families and labels from names such as `x[a,b]` and `x(a,b)`, which is how they survive in MPS."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpdit.arrow_buffers import from_numpy
from mpdit.reporter.records.texts import flags, numbers, picked

_MOST_DIMENSIONS = 12


def split_names(names: pa.Array) -> tuple[pa.Array, dict[str, pa.Array]]:
    """Each record's family, and its labels in the dimensions `index1`, `index2`, and so on."""
    closed = {pair: flags(pc.ends_with(names, pair[1])) for pair in ("[]", "()")}
    pair = max(closed, key=lambda each: np.count_nonzero(closed[each]))
    if not closed[pair].any():
        return names, {}
    halves = pc.split_pattern(names, pair[0], max_splits=1)
    starts = numbers(halves.offsets)
    heads = picked(halves.values, starts[:-1])
    has_labels = closed[pair] & (np.diff(starts) == 2) & (numbers(pc.binary_length(heads)) > 0)
    if not has_labels.any():
        return names, {}
    inside = pc.utf8_slice_codeunits(picked(halves.values, np.where(has_labels, starts[:-1] + 1, -1)), 0, -1)
    labels = pc.split_pattern(inside, ",", max_splits=_MOST_DIMENSIONS - 1)
    starts = numbers(labels.offsets)
    counts = np.diff(starts)
    dimensions = {
        f"index{place + 1}": picked(labels.values, np.where(counts > place, starts[:-1] + place, -1))
        for place in range(counts.max())
    }
    return pc.if_else(from_numpy(has_labels), heads, names), dimensions
