"""Lines for people: coloured on a terminal, plain elsewhere, and never read as markup or escape codes."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.console import Console

# A piece of a line: text, or text with a rich style.
Part = str | tuple[str, str]


def say(*parts: Part) -> None:
    """A line of the log, on standard error."""
    with _log_may_fail():
        _write(sys.stderr, parts)


def warn(message: str) -> None:
    say(("warning:", "bold yellow"), f" {message}")


def answer(*parts: Part) -> None:
    """A line of a command's result, on standard output."""
    _write(sys.stdout, parts)


def discard(stream: TextIO) -> None:
    """Send what the stream holds, and all that follows, nowhere."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


@contextmanager
def activity(label: str | Callable[[], str], *, hidden: bool = False) -> Iterator[None]:
    """On a terminal, a spinner and a clock below the log while the block runs."""
    if hidden or not _in_foreground(sys.stderr):
        yield
        return
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console, start = _console(sys.stderr), time.monotonic()
    spinner = Spinner("line" if console.options.ascii_only else "dots", style="cyan")

    def current() -> Spinner:
        text = _printable(label if isinstance(label, str) else label())
        spinner.update(text=Text.assemble(text, (f"  {time.monotonic() - start:.0f} s", "dim")))
        return spinner

    live = Live(
        console=console,
        get_renderable=current,
        refresh_per_second=8,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    try:
        with _log_may_fail():
            live.start(refresh=True)
        yield
    finally:
        with _log_may_fail():
            live.stop()


def _printable(text: str) -> str:
    """With control characters, and others that a terminal would not show as they are, spelt out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


@contextmanager
def _log_may_fail() -> Iterator[None]:
    """Once the log's pipe or terminal has gone, the work goes on without it."""
    try:
        yield
    except OSError:
        discard(sys.stderr)


def _in_foreground(stream: TextIO | None) -> bool:
    """Whether the stream is a terminal that we may redraw. A background job would erase the prompt."""
    if stream is None or not stream.isatty():
        return False
    try:
        return os.tcgetpgrp(stream.fileno()) == os.getpgrp()
    except (AttributeError, OSError):  # no job control on this system, or on this terminal
        return True


def _write(stream: TextIO | None, parts: tuple[Part, ...]) -> None:
    if stream is None:  # closed before the program started
        return
    encoding = stream.encoding or "utf-8"
    pieces = [
        (_printable(text).encode(encoding, "backslashreplace").decode(encoding), style)
        for text, style in ((part, "") if isinstance(part, str) else part for part in parts)
    ]
    if stream.isatty():
        from rich.text import Text

        _console(stream).print(Text.assemble(*pieces), soft_wrap=True)
    else:
        print("".join(text for text, _ in pieces), file=stream, flush=True)


@cache
def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    return Console(file=stream)
