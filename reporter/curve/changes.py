"""What changes at the points of a curve, on the user's labels."""

from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Longs
from mpdit.base.arrow_buffers import from_numpy
from mpdit.model.curve import PLACE_WORDS, Changes, Curve
from mpdit.reporter.records.catalog import Catalog
from mpdit.reporter.records.texts import picked, strings

# By the places before and after: between the bounds, on the lower one, and on the upper one.
_EVENTS = {
    "costs": (
        ("moves", "falls to its lower bound", "rises to its upper bound"),
        ("leaves its lower bound", "moves", "goes to its upper bound"),
        ("leaves its upper bound", "goes to its lower bound", "moves"),
    ),
    "bounds": (
        ("changes its price", "is now held at its lower bound", "is now held at its upper bound"),
        ("is released from its lower bound", "changes its price", "is now held at its upper bound"),
        ("is released from its upper bound", "is now held at its lower bound", "changes its price"),
    ),
}


class ChangeList:
    def __init__(self, curve: Curve) -> None:
        self._curve, self._catalogs = curve, (Catalog(curve.p.variables), Catalog(curve.p.constraints))
        self.counts: Longs = np.array([len(each.records) for each in curve._changes], np.int64)

    def table(self, most: int | None) -> pa.Table:
        """The first `most` changes of each point."""
        curve, n = self._curve, self._curve.p.shape[1]
        points = np.repeat(np.arange(len(curve.t)), self.counts.clip(max=most) if most else self.counts)
        fields = zip(Changes.none(), *curve._changes, strict=True)
        records, before, after, old, new = (
            np.concatenate([each[:most] for each in field]) for field in fields
        )
        distinct, which = np.unique(records, return_inverse=True)
        variables, constraints = self._catalogs
        names = variables.titles(distinct[distinct < n]) + constraints.titles(distinct[distinct >= n] - n)
        old, new = old.astype(np.int64), new.astype(np.int64)
        events = strings([event for row in _EVENTS[curve.varies] for event in row])
        return pa.table(
            {
                "point": from_numpy(points),
                "t": from_numpy(curve.t[points]),
                "kind": picked(strings(["variable", "constraint"]), (records >= n).astype(np.int64)),
                "name": picked(strings(names), which),
                "change": picked(events, len(PLACE_WORDS) * old + new),
                "before": from_numpy(before),
                "after": from_numpy(after),
                "place_before": picked(strings(PLACE_WORDS), old),
                "place_after": picked(strings(PLACE_WORDS), new),
            }
        )

    def by_point(self, most: int | None) -> list[list[dict[str, Any]]]:
        grouped: list[list[dict[str, Any]]] = [[] for _ in self.counts]
        for row in self.table(most).drop_columns("t").to_pylist():
            grouped[row.pop("point")].append(row)
        return grouped
