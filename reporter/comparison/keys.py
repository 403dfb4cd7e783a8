"""What makes a record of one solution the same as one of another: its name and its labels."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpdit.arrow_buffers import from_numpy
from mpdit.reporter.records.repeats import encoded
from mpdit.reporter.records.texts import as_text, joined, spelt_out

# Stands for a comma within a label, so that ("a,b", "c") and ("a", "b,c") differ.
_COMMA = "\x1f"


class Keys:
    """Spells labels in the order in which their dimensions were first met, whatever a later file's is."""

    def __init__(self) -> None:
        self._order: dict[str, None] = {}

    def meet(self, dimensions: Iterable[str]) -> None:
        self._order.update(dict.fromkeys(dimensions))

    def of(self, names: pa.Array, labels: dict[str, pa.Array]) -> pa.Array:
        self.meet(labels)
        texts = (
            pc.replace_substring(as_text(labels[name]), ",", _COMMA) for name in self._order if name in labels
        )
        return spelt_out(names, texts)


def made_distinct(keys: pa.Array) -> pa.Array:
    """Records that share a key are matched in their order: the second is `x #2`."""
    codes, distinct = encoded(keys)
    if len(distinct) == len(keys):
        return keys
    order, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    turn = np.empty(len(keys), np.int64)
    turn[order] = np.arange(1, len(keys) + 1) - np.repeat(sizes.cumsum() - sizes, sizes)
    return pc.if_else(from_numpy(turn > 1), joined(keys, f"{_COMMA * 2}#", as_text(from_numpy(turn))), keys)


def readable(keys: pa.Array) -> pa.Array:
    return pc.replace_substring(pc.replace_substring(keys, f"{_COMMA * 2}#", " #"), _COMMA, ",")
