"""How many records and nonzeros each family has."""

from collections.abc import Callable

import numpy as np

from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.records.records import Family, Records

_COUNTS: dict[str, dict[str, Callable[[Records], np.ndarray]]] = {
    "variable": {
        "integer": lambda each: each["integer"],
        "free": lambda each: np.isinf(each["lower"]) & np.isinf(each["upper"]),
        "fixed": lambda each: each["lower"] == each["upper"],
        "with_cost": lambda each: each["cost"] != 0,
    },
    "constraint": {
        "equations": lambda each: each["lower"] == each["upper"],
        "ranges": lambda each: np.isfinite(each["upper"] - each["lower"]) & (each["lower"] != each["upper"]),
    },
}


def size_table(kind: str, families: list[Family]) -> Table:
    def counts(key: str, count: Callable[[Records], int], minor: bool = False) -> Column:
        cells = [int(count(each.records)) for each in families]
        return Column(
            key, key.replace("_", " ").capitalize(), cells, "count", minor=minor, bars=key == "nonzeros"
        )

    def flagged(key: str) -> Column:
        return counts(key, lambda each: int(np.count_nonzero(_COUNTS[kind][key](each))), minor=True)

    columns = [
        Column(
            "name", "Family", [f"({each.name})" if each.is_mixed else each.name for each in families], "text"
        ),
        Column(
            "dimensions",
            "Dimensions",
            [", ".join(each.records.labels) for each in families],
            "text",
            minor=True,
        ),
        counts(f"{kind}s", len),
        *map(flagged, _COUNTS[kind]),
        counts("nonzeros", lambda each: each["nonzeros"].sum()),
    ]
    return Table.of(f"{kind}_families", f"{kind.title()}s", columns, whole=True)
