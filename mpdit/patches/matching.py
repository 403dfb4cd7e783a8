"""Finds the records, and the coefficients, that each line of a patch means.

Lines that fill in the same columns are joined to the records together, so a line for each record of a large
problem costs one sort, and not a search for each line.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpdit.base.arrays import Flags, Ints, Longs
from mpdit.base.arrow_buffers import from_numpy, is_text, plain_strings, to_flags, to_numpy, validity
from mpdit.io.text.output_names import full_names
from mpdit.model.records.labels import Labels
from mpdit.patches._patterns import pattern_matches
from mpdit.tables.columns import only


class Pairs(NamedTuple):
    """Each line with each record, or each entry of the matrix, that it matches."""

    lines: Longs
    records: Longs


class Codes(NamedTuple):
    """Equal numbers for equal cells of the lines and of the records; -1 where the other side has none."""

    lines: Longs
    records: Longs


class Runs(NamedTuple):
    """Line `lines[k]` matches the `counts[k]` records that are in `records` from `starts[k]` on."""

    lines: Longs
    starts: Longs
    counts: Longs
    records: Longs

    def pairs(self) -> Pairs:
        return Pairs(np.repeat(self.lines, self.counts), self.records[_ranges(self.starts, self.counts)])


class Matcher:
    """Matches lines with one kind of record. `wanted` has the lines' labels by dimension, as text.

    A line's name is that of a family or a record; failing that, a record's with its labels; failing that, a
    pattern for either. Each name that is found has a number in `name_codes`, and `members` pairs these
    numbers with their records. Patterns pass over the records that are `hidden`.
    """

    def __init__(
        self, labels: Labels, names: pa.Array, wanted: Mapping[str, pa.Array], hidden: Flags | None = None
    ) -> None:
        self.labels, self._hidden = labels, hidden
        there, absent = labels.dimensions_and_groups() if wanted else {}, pa.nulls(len(labels), pa.string())
        self.codes = {name: _codes(cells, there.get(name, absent)) for name, cells in wanted.items()}
        self.given = [validity(cells) for cells in wanted.values()]
        self.name_codes, self.members = self._named(names)

    def runs(self, chosen: Flags) -> Iterator[Runs]:
        """Return the matches of the chosen lines, in no order."""
        codes, records = self.members
        for lines, given in _by_shape(chosen & (self.name_codes >= 0), self.given):
            keys = [self.codes[name] for name, is_given in zip(self.codes, given, strict=True) if is_given]
            keys = [Codes(self.name_codes, codes), *(Codes(key.lines, key.records[records]) for key in keys)]
            found = _joined(lines, keys)
            yield found._replace(records=records[found.records])

    def pairs(self, chosen: Flags) -> Pairs:
        return _concatenated([each.pairs() for each in self.runs(chosen)])

    def counts(self, chosen: Flags) -> tuple[Longs, Longs]:
        """Return how many records each of the chosen lines matches, and one of them, without listing all."""
        counts, examples = np.zeros((2, len(chosen)), np.int64)
        for each in self.runs(chosen):
            counts[each.lines] = each.counts
            examples[each.lines] = np.append(each.records, -1)[each.starts]
        return counts, examples

    def _named(self, names: pa.Array) -> tuple[Longs, Pairs]:
        name_codes, parts = np.full(len(names), -1), []
        for turn in range(2):
            if (left := validity(names) & (name_codes < 0)).any():
                codes = _codes(only(names, left), self._spelt if turn else self.labels.names)
                records, first = np.flatnonzero(codes.records >= 0), turn * len(names)
                name_codes = np.where(codes.lines >= 0, first + codes.lines, name_codes)
                parts.append(Pairs(first + codes.records[records], records))
        if (left := (name_codes < 0) & to_flags(pc.match_substring_regex(names, r"[*?]"))).any():
            patterns, first = names.filter(from_numpy(left)).dictionary_encode(), 2 * len(names)
            sizes = to_numpy(pc.binary_length(plain_strings(self.labels.names)), np.int32)
            found, matched = pattern_matches(patterns.dictionary, self._spelt, sizes)
            shown = slice(None) if self._hidden is None else ~self._hidden[matched]
            own = to_numpy(patterns.indices, np.int32)
            name_codes[left] = np.where(np.isin(own, found[shown]), first + own, -1)
            parts.append(Pairs(first + found[shown].astype(np.int64), matched[shown].astype(np.int64)))
        return name_codes, _concatenated(parts)

    @cached_property
    def _spelt(self) -> pa.Array:
        return full_names(self.labels)


def entry_pairs(variables: Matcher, constraints: Matcher, chosen: Flags, starts: Ints, rows: Ints) -> Pairs:
    """Return the entries of the matrix whose variable and constraint both match a chosen line.

    The lines are joined to the entries, so a line that names a whole family of constraints costs no more than
    its variable's entries.
    """
    column_codes, columns = variables.members
    counts = np.diff(starts)[columns]
    entries, owners = _ranges(starts[columns], counts), np.repeat(np.arange(len(columns)), counts)
    # A constraint may be a member under several names, such as its family's and a pattern.
    row_codes, named_rows = constraints.members
    counts = np.bincount(named_rows, minlength=len(constraints.labels))
    repeats = counts[rows[entries]]
    members = np.argsort(named_rows, kind="stable")[
        _ranges((counts.cumsum() - counts)[rows[entries]], repeats)
    ]
    entries, owners = np.repeat(entries, repeats), np.repeat(owners, repeats)

    names = [
        Codes(variables.name_codes, column_codes[owners]),
        Codes(constraints.name_codes, row_codes[members]),
    ]
    labels = [
        Codes(key.lines, key.records[records])
        for matcher, records in ((variables, columns[owners]), (constraints, rows[entries]))
        for key in matcher.codes.values()
    ]
    parts = []
    for lines, given in _by_shape(chosen, variables.given + constraints.given):
        found = _joined(lines, names + [key for key, is_given in zip(labels, given, strict=True) if is_given])
        parts.append(found._replace(records=entries[found.records]).pairs())
    return _concatenated(parts)


def _by_shape(chosen: Flags, given: Sequence[Flags]) -> Iterator[tuple[Longs, list[bool]]]:
    """Split the chosen lines by which of the columns of labels they fill."""
    lines = np.flatnonzero(chosen)
    shapes = _numbered([each[lines].astype(np.int64) for each in given], len(lines))
    for shape in range(shapes.max(initial=-1) + 1):
        alike = lines[shapes == shape]
        yield alike, [bool(each[alike[0]]) for each in given]


def _joined(lines: Longs, keys: list[Codes]) -> Runs:
    """Return for each line the places at which the keys of the records agree with all of its own."""
    lines = lines[np.logical_and.reduce([key.lines[lines] >= 0 for key in keys])]
    records = np.flatnonzero(np.logical_and.reduce([key.records >= 0 for key in keys]))
    columns = [np.concatenate([key.lines[lines], key.records[records]]) for key in keys]
    joint = _numbered(columns, len(lines) + len(records))
    of_lines, of_records = joint[: len(lines)], joint[len(lines) :]
    counts = np.bincount(of_records, minlength=len(joint))
    order = np.argsort(of_records, kind="stable")
    return Runs(lines, (counts.cumsum() - counts)[of_lines], counts[of_lines], records[order])


def _numbered(columns: Sequence[Longs], count: int) -> Longs:
    """Number the distinct rows of some columns of codes from 0."""
    joint = np.zeros(count, np.int64)
    for codes in columns:  # renumbered after each, so that the product cannot overflow
        joint = np.unique(joint * (codes.max(initial=0) + 1) + codes, return_inverse=True)[1]
    return joint


def _ranges(starts: Ints | Longs, counts: Ints | Longs) -> Longs:
    """Return the numbers from each start on, one run after the other."""
    ends = np.cumsum(counts, dtype=np.int64)
    places: Longs = np.arange(counts.sum()) + np.repeat(starts - (ends - counts), counts)
    return places


def _concatenated(parts: Sequence[Pairs]) -> Pairs:
    nothing = np.empty(0, np.int64)
    return Pairs(*map(np.concatenate, zip(Pairs(nothing, nothing), *parts, strict=True)))


def _codes(texts: pa.Array, cells: pa.Array) -> Codes:
    if is_text(cells.type):
        cells = plain_strings(cells)
    elif pa.types.is_integer(cells.type):  # pandas writes 3 as 3.0 in a column that has empty cells
        texts = pc.replace_substring_regex(texts, r"^(-?\d+)[.,]0$", r"\1")
    wanted = _typed(texts, cells.type)
    distinct = wanted.drop_null().unique()
    lines, records = (_positions(each, distinct) for each in (wanted, cells))
    is_there = np.zeros(len(distinct) + 1, bool)
    is_there[records] = True
    return Codes(np.where(is_there[lines], lines, -1), records)


def _positions(cells: pa.Array, distinct: pa.Array) -> Longs:
    found = pc.index_in(cells, distinct)
    return np.where(validity(found), to_numpy(found, np.int32), -1).astype(np.int64)


def _typed(texts: pa.Array, kind: pa.DataType) -> pa.Array:
    """Return the texts in a type, with null for one that is no such label and so matches nothing."""
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return texts.cast(kind)
    if len(texts) == 1 or texts.null_count == len(texts):
        return pa.nulls(len(texts), kind)
    half = len(texts) // 2
    return pa.concat_arrays([_typed(texts[:half], kind), _typed(texts[half:], kind)])
