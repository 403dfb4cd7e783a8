"""What the constraints, or the variables, of a problem are called."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.arrays import Longs


@dataclass(frozen=True, eq=False)
class Labels:
    """The identity of one kind of record, in the order of the problem's arrays.

    `names` is an Arrow string array. `index` is an Arrow struct array with a field per dimension, or None.
    `ids` holds the ids of the source file where they were not 0, 1, 2, …, and `places` where each record
    stood in it if it was in another order; both let a solution line up with that file.
    """

    kind: str
    names: pa.Array
    index: pa.StructArray | None = None
    ids: Longs | None = None
    places: Longs | None = None

    def __len__(self) -> int:
        return len(self.names)

    def describe(self, position: int) -> str:
        """One record, for a message: `variable 7 'area[z1,maize]'`. Control characters are escaped."""
        name = self.names[position].as_py() or ""
        dimensions: dict[str, Any] = {} if self.index is None else self.index[position].as_py() or {}
        labels = [str(label) for label in dimensions.values() if label is not None]
        if labels:
            name += f"[{','.join(labels)}]"
        return f"{self.kind} {position if self.ids is None else self.ids[position]} {name!r}"


def numbered(prefix: str, count: int) -> pa.Array:
    """The names `x0`, `x1`, … for records that were given none."""
    import pyarrow.compute as pc  # a slow import, which reading a file does not need

    return pc.binary_join_element_wise(prefix, pa.array(np.arange(count)).cast(pa.string()), "")
