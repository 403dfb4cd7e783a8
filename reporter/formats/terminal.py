"""A report as lines of styled pieces. Users' text is only ever a piece's text, and never markup."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from rich.cells import cell_len

from mpdit.base.wording import printable
from mpdit.reporter.model.document import Document, Note
from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.model.wording import shortened

# Pieces of text, each with a style of the `rich` library.
Line = list[tuple[str, str]]

_TONES = {"plain": "", "aside": "dim", "good": "green", "warning": "yellow", "bad": "red"}
_PROSE_WIDTH = 100
_BAR_WIDTH = 12
_MIN_NAME = 24
_GAP = "  "
_EIGHTHS = " ▏▎▍▌▋▊▉"


def write(report: Document, file: BinaryIO) -> None:
    file.writelines(("".join(text for text, _ in line) + "\n").encode() for line in lines(report))


def lines(
    report: Document, width: int | None = None, draws: bool = False, encoding: str = "utf-8"
) -> Iterator[Line]:
    """Lay the report out in this `width`; without one, no column is dropped. `draws` adds bars.

    Columns allow for letters that the `encoding` lacks, which are spelt out.
    """
    prose = min(width or _PROSE_WIDTH, _PROSE_WIDTH)
    headline = report.headline
    yield [
        (printable(shortened(report.title)), "bold"),
        (": ", ""),
        (headline.text, f"bold {_TONES[headline.tone]}"),
    ]
    indent = max((len(fact.label) for fact in report.facts), default=0)
    for fact in report.facts:
        for place, text in enumerate(_wrapped(fact.text, prose - indent - 4)):
            label = f"  {'' if place else fact.label:{indent}}  "
            yield [(label, "dim"), (text, "" if fact.number is None else "bold")]
    for note in report.notes:
        yield from _note(note, prose)
    for section in report.sections:
        if not (section.notes or section.tables):
            continue
        title = printable(shortened(section.heading))
        yield []
        yield [(title, "bold cyan")]
        yield [(("─" if draws else "=") * min(cell_len(title), prose), "cyan")]
        for note in section.notes:
            yield from _note(note, prose)
        for place, table in enumerate(section.tables):
            if place or section.notes:
                yield []
            yield [(printable(table.title), "bold")]
            yield from ([(text, "dim")] for text in _wrapped(table.note, prose))
            yield from _rows(table, report.top, width, draws, encoding)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(
        printable(text), max(width, _MIN_NAME), break_long_words=False, break_on_hyphens=False
    )


def _note(note: Note, width: int) -> Iterator[Line]:
    return ([(text, _TONES[note.tone])] for text in _wrapped(note.text, width))


@dataclass
class _Strip:
    """A column as text, with its title first."""

    column: Column
    texts: list[str]

    @classmethod
    def of(cls, column: Column, encoding: str) -> "_Strip":
        cells = _aligned(column.texts()) if column.is_numeric else column.texts()
        texts = [printable(shortened(column.title, 60)), *cells]
        return cls(column, [text.encode(encoding, "backslashreplace").decode(encoding) for text in texts])

    @property
    def width(self) -> int:
        return max(map(cell_len, self.texts))

    def padded(self) -> list[str]:
        width = self.width
        pads = [" " * (width - cell_len(text)) for text in self.texts]
        pairs = (
            zip(pads, self.texts, strict=True)
            if self.column.is_numeric
            else zip(self.texts, pads, strict=True)
        )
        return [left + right for left, right in pairs]


def _rows(table: Table, top: int | None, width: int | None, draws: bool, encoding: str) -> Iterator[Line]:
    columns = table.shown_columns(top)
    strips = [_Strip.of(column, encoding) for column in columns]
    room = 0 if width is None else _fit(strips, width)
    drawn = next((column for column in columns if column.bars), None)
    bars = _bars(drawn) if draws and drawn is not None and room >= _BAR_WIDTH + len(_GAP) else None
    for turn, block in enumerate([strips] if width is None or room >= 0 else _blocks(strips, width)):
        head, *body = (_GAP + _GAP.join(row) for row in zip(*(each.padded() for each in block), strict=True))
        if turn:
            yield []
        yield [(head.rstrip(), "dim")]
        for place, row in enumerate(body):
            yield [(row + _GAP, ""), bars[place]] if bars and bars[place][0] else [(row.rstrip(), "")]
    if note := table.cut_note(top):
        yield [(f"{_GAP}{note}", "dim")]


def _fit(strips: list[_Strip], width: int) -> int:
    """Drop minor columns, then cut long texts, until the table fits. Returns the room that is left."""

    room = width - sum(strip.width + len(_GAP) for strip in strips)
    for place in reversed(range(len(strips))):
        if room < 0 and strips[place].column.minor:
            room += strips.pop(place).width + len(_GAP)
    for strip in sorted(strips, key=lambda strip: -strip.width):
        if room < 0 and not strip.column.is_numeric:
            before = strip.width
            strip.texts = [shortened(text, max(before + room, _MIN_NAME)) for text in strip.texts]
            room += before - strip.width
    return room


def _blocks(strips: list[_Strip], width: int) -> Iterator[list[_Strip]]:
    """Split a table that is still too wide into parts that each repeat the names or labels.

    The main figure is in the first part.
    """
    count = max(sum(strip.column.key.startswith("index.") for strip in strips), 1)
    block = strips[:count]
    for strip in sorted(strips[count:], key=lambda strip: not strip.column.main):
        if len(block) > count and sum(each.width + len(_GAP) for each in (*block, strip)) > width:
            yield block
            block = strips[:count]
        block.append(strip)
    yield block


def _aligned(texts: list[str]) -> list[str]:
    """Pad numbers so that their decimal points line up. Words, such as "no limit", stay flush right."""
    tails = [
        len(text) - text.index(".") if "." in text and "e" not in text else text.count("%") for text in texts
    ]
    longest = max(tails, default=0)
    return [
        text if text[-1:].isalpha() else text + " " * (longest - tail)
        for text, tail in zip(texts, tails, strict=True)
    ]


def _bars(column: Column) -> list[tuple[str, str]]:
    bars = []
    for share in column.shares():
        whole, part = divmod(round(8 * _BAR_WIDTH * abs(share)), 8)
        bars.append((("█" * whole + _EIGHTHS[part]).rstrip(), "blue" if share > 0 else "magenta"))
    return bars
