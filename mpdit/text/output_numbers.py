"""Numbers for a text file. Models repeat their numbers, so each distinct one is converted once."""

import numpy as np
import pyarrow as pa

from mpdit.arrays import Doubles, Ints
from mpdit.arrow_buffers import from_numpy, to_numpy
from mpdit.text._narrow_numbers import narrowed
from mpdit.text.notices import Notices


def number_texts(values: Doubles, width: int | None, notices: Notices) -> tuple[pa.Array, Ints]:
    """Texts, and which one each value has: the shortest digits that read back exactly, or as many as fit."""
    encoded = from_numpy(values + 0.0).dictionary_encode()  # the sum turns -0.0 into 0.0
    choices = to_numpy(encoded.indices, np.int32)
    if width is None:
        return encoded.dictionary.cast(pa.string()), choices
    distinct = to_numpy(encoded.dictionary, np.float64)
    texts, rounded = narrowed(distinct, width)
    if rounded.any():
        first = int(rounded.argmax())
        notices.add(
            f"a number was rounded to fit in {width} characters; free format keeps every digit",
            f"{distinct[first]} to {texts[first].as_py()}",
            int(rounded[choices].sum()),
        )
    return texts, choices
