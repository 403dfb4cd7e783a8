"""The figures of matched records, gathered over scenarios.

The work for a scenario is in proportion to its own size, however many records the others have brought.
"""

from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Longs
from mpdit.reporter.comparison.archive import Archive
from mpdit.reporter.comparison.keys import made_distinct
from mpdit.reporter.records.texts import encoded, numbers, picked, strings

# Up to this many scenarios, each one's figures are shown. Past it, each record's least and most.
SIDE_BY_SIDE = 6
# Scenarios that share few records would fill memory, so only this many times the largest one are followed.
_GROWTH = SIDE_BY_SIDE
_MIN_ROOM = 100_000
EXACT, CLEAN = 0, 1

# The exact and the clean figures of one scenario's records.
Figures = tuple[Doubles, Doubles]


class FigureRange:
    """One figure of each record. Arrays have a row of exact and a row of clean figures, with NaN for none."""

    def __init__(self, count: int) -> None:
        self.least, self.most = np.full((2, count), np.nan), np.full((2, count), np.nan)
        self.least_in, self.most_in = np.zeros(count, np.int32), np.zeros(count, np.int32)
        # The places and figures of the few scenarios that are shown in full.
        self.kept: dict[int, tuple[Longs, Figures]] = {}

    def add(self, scenarios: int | NDArray[np.int32], places: Longs, figures: Figures) -> None:
        """Take in figures from one scenario, or from one for each. The earliest scenario wins a tie."""
        clean = figures[CLEAN]
        sources, is_there = np.broadcast_to(scenarios, len(places)), ~np.isnan(clean)
        for ends, where, beats in (self.least, self.least_in, np.less), (self.most, self.most_in, np.greater):
            present = ends[CLEAN][places]
            is_better = beats(clean, present) | (is_there & np.isnan(present))
            if not isinstance(scenarios, int):
                is_better |= (clean == present) & (sources < where[places])
            beaten = np.flatnonzero(is_better)
            targets = places[beaten]
            ends[EXACT][targets], ends[CLEAN][targets] = figures[EXACT][beaten], clean[beaten]
            where[targets] = sources[beaten]

    def widen(self, count: int) -> None:
        self.least, self.most = _widened(self.least, count, np.nan), _widened(self.most, count, np.nan)
        self.least_in, self.most_in = _widened(self.least_in, count, 0), _widened(self.most_in, count, 0)


class _Entry(NamedTuple):
    scenario: int
    keys: pa.Array
    figures: Mapping[str, Figures]


class Ledger:
    """`holders` counts the scenarios that have each record; `held_by` has a bit for each of the first few.

    `absent` is the figure of a record in a scenario that lacks it. Every scenario's figures of the `archived`
    kind go to the `archive`. Call `close` before reading any result.
    """

    def __init__(self, archived: str, absent: float = np.nan) -> None:
        self.archived, self.archive, self._absent = archived, Archive(absent), absent
        self.keys = strings([])
        self.holders, self.first_in, self.held_by = (np.empty(0, np.int32) for _ in range(3))
        self.scenarios: list[int] = []
        self.tracks: dict[str, FigureRange] = {}
        self.is_full = False
        # How many scenarios, from the first on, all have each record.
        self._unbroken = np.empty(0, np.int32)
        self._room = _MIN_ROOM
        self._kept: Set[int] = frozenset()
        self._last = self.keys, np.empty(0, np.int64)
        self._pending: list[_Entry] = []
        self._pending_keys = 0

    def __len__(self) -> int:
        return len(self.keys)

    def keep(self, scenarios: Set[int]) -> None:
        """Name the scenarios that `figures` may be asked for, and let go of any other."""
        self._kept = scenarios
        for track in self.tracks.values():
            track.kept = {scenario: each for scenario, each in track.kept.items() if scenario in scenarios}

    def add(self, scenario: int, keys: pa.Array, figures: Mapping[str, Figures]) -> None:
        entry = _Entry(scenario, keys, figures)
        if not self._pending and keys.equals(self._last[0]):  # as in most sweeps
            self._enter(entry, self._last[1])
            return
        # A look-up hashes all known keys, so it waits until there are as many new ones to look up.
        self._pending.append(entry)
        self._pending_keys += len(keys) + 1
        if self._pending_keys > len(self):
            self._flush()

    def close(self) -> None:
        self._flush()
        if not np.isnan(self._absent):
            lacking = np.flatnonzero(self._unbroken < len(self.scenarios))
            first_without = np.array(self.scenarios, np.int32)[self._unbroken[lacking]]
            absent = np.full(len(lacking), self._absent)
            for track in self.tracks.values():
                track.add(first_without, lacking, (absent, absent))

    def figures(self, key: str, scenario: int) -> Doubles:
        """Return a row of exact and a row of clean figures for all records, in a scenario that was kept."""
        places, figures = self.tracks[key].kept[scenario]
        aligned = np.full((2, len(self)), self._absent)
        aligned[EXACT][places], aligned[CLEAN][places] = figures
        return aligned

    def _flush(self) -> None:
        entries, self._pending, self._pending_keys = self._pending, [], 0
        if not entries:
            return
        places, new = self._looked_up([each.keys for each in entries])
        if any(map(_has_repeats, places)):
            places, new = self._looked_up([made_distinct(each.keys) for each in entries])
        self._room = max(self._room, *(_GROWTH * len(each.keys) for each in entries))
        self.is_full |= len(self) + len(new) > self._room
        self._append(new[: self._room - len(self)])
        for entry, found in zip(entries, places, strict=True):
            self._last = entry.keys, np.where(found < len(self), found, -1)
            self._enter(entry, self._last[1])

    def _looked_up(self, batch: Sequence[pa.Array]) -> tuple[list[Longs], pa.Array]:
        """Return the places of each array's keys once the new keys are appended, and those new keys."""
        keys = pa.concat_arrays(batch) if len(batch) > 1 else batch[0]
        places = numbers(pc.index_in(keys, self.keys)).copy()
        unknown = np.flatnonzero(places < 0)
        codes, new = encoded(picked(keys, unknown))
        places[unknown] = len(self) + codes
        return np.split(places, np.cumsum([len(each) for each in batch[:-1]], dtype=np.int64)), new

    def _append(self, keys: pa.Array) -> None:
        self.keys = pa.concat_arrays([self.keys, keys])
        self.holders, self.held_by, self.first_in, self._unbroken = (
            _widened(each, len(self), 0)
            for each in (self.holders, self.held_by, self.first_in, self._unbroken)
        )
        for track in self.tracks.values():
            track.widen(len(self))

    def _enter(self, entry: _Entry, places: Longs) -> None:
        scenario, is_followed = entry.scenario, places >= 0 if self.is_full else slice(None)
        places = places[is_followed] if self.is_full else places
        self.first_in[places[self.holders[places] == 0]] = scenario
        self.holders[places] += 1
        if scenario < SIDE_BY_SIDE:
            self.held_by[places] |= 1 << scenario
        if not np.isnan(self._absent):
            self._unbroken[places] += self._unbroken[places] == len(self.scenarios)
        self.scenarios.append(scenario)
        for key, (exact, clean) in entry.figures.items():
            if key not in self.tracks:
                self.tracks[key] = FigureRange(len(self))
            figures = exact[is_followed], clean[is_followed]
            self.tracks[key].add(scenario, places, figures)
            if scenario in self._kept:
                self.tracks[key].kept[scenario] = places, figures
            if key == self.archived:
                self.archive.put(scenario, places, figures[CLEAN])


def _has_repeats(places: Longs) -> bool:
    if (places[1:] > places[:-1]).all():
        return False
    ordered = np.sort(places)
    return bool((ordered[1:] == ordered[:-1]).any())


def _widened(array: NDArray[Any], count: int, filler: float) -> NDArray[Any]:
    if array.shape[-1] == count:
        return array
    return np.concatenate(
        [array, np.full((*array.shape[:-1], count - array.shape[-1]), filler, array.dtype)], -1
    )
