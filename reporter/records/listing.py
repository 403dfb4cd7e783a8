"""Records as a ranked table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Longs
from mpdit.reporter.model.tables import Column, Style, Table
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.texts import as_text

# Fields that several tables share.
VALUE_FIELDS = "value", "lower", "upper", "state", "basis", "cost"
COST_RANGE, BOUND_RANGE = ("cost_from", "cost_to"), ("bound_from", "bound_to")
_TITLES = {
    ("variable", "dual"): "Reduced cost",
    ("constraint", "dual"): "Shadow price",
    ("constraint", "value"): "Activity",
    ("variable", "contribution"): "In objective",
}
_STYLES: dict[str, Style] = {
    "lower": "bound",
    "upper": "bound",
    "nonzeros": "count",
    **dict.fromkeys((*COST_RANGE, *BOUND_RANGE), "limit"),
}
_MINOR = ("lower", "upper", "cost", "basis")

# A figure's key, or a function that makes a column of the records that are shown.
Field = str | Callable[[Records], Column]
# Gives the exact, or the clean, figures by their key.
Figure = Callable[[str], NDArray[Any]]


def listing(
    key: str,
    title: str,
    records: Records,
    scores: Doubles,
    fields: Sequence[Field],
    *,
    bars: str = "",
    main: str = "",
    note: str = "",
    apart: bool = False,
) -> Table:
    """List records by falling score, without the fields that they lack. `apart` gives labels columns."""

    def first(count: int) -> list[Column]:
        shown = records.leading(scores, count)
        columns = [
            figure_column(shown, each, bars=each == bars) if isinstance(each, str) else each(shown)
            for each in fields
            if not isinstance(each, str) or each in records
        ]
        columns = [replace(each, main=True) if each.key == main else each for each in columns]
        return [*((_label_columns(shown) if apart else []) or [_name_column(shown)]), *columns]

    return Table(key, title, len(records), first, note)


def family_listing(records: Records, figures: Callable[[Longs], list[Column]]) -> Table:
    """List the families, the largest if not all fit. `figures` makes further columns for those shown."""
    kind, catalog, sizes = records.kind, records.catalog, records.family_sizes()
    families = np.flatnonzero(sizes)

    def first(count: int) -> list[Column]:
        shown = np.sort(families[largest(sizes[families], count)])
        return [
            Column("name", "Family", catalog.family_names(shown), "text"),
            Column(
                "dimensions",
                "Dimensions",
                [", ".join(each) for each in catalog.dimension_names(shown)],
                "text",
                minor=True,
            ),
            Column(f"{kind}s", f"{kind.title()}s", sizes[shown].tolist(), "count"),
            *figures(shown),
        ]

    return Table(f"{kind}_families", f"{kind.title()}s by family", len(families), first)


def title_of(kind: str, key: str) -> str:
    return _TITLES.get((kind, key)) or key.replace("_", " ").capitalize()


def figure_column(records: Records, key: str, title: str = "", *, bars: bool = False) -> Column:
    title, cells = title or title_of(records.kind, key), records.stated(key).tolist()
    if key in records.words:
        return Column(key, title, [records.words[key][code] for code in cells], "text", minor=key in _MINOR)
    return Column(key, title, cells, _STYLES.get(key, "number"), records[key].tolist(), key in _MINOR, bars)


def derived(key: str, title: str, formula: Callable[[Figure], NDArray[Any]], **options: Any) -> Field:
    """Define a column by a formula, which is applied to the exact figures and to the clean ones."""

    def column(records: Records) -> Column:
        exact, clean = formula(records.stated), formula(records.__getitem__)
        return Column(key, title, exact.tolist(), clean=clean.tolist(), **options)

    return column


def _name_column(records: Records) -> Column:
    dimensions = partial(records.catalog.dimensions_by_family, records.positions)
    return Column("name", records.kind.title(), records.titles(), "text", dimensions=dimensions)


def _label_columns(records: Records) -> list[Column]:
    return [
        Column(f"index.{name}", name, as_text(labels).to_pylist(), "text")
        for name, labels in records.labels.items()
    ]
