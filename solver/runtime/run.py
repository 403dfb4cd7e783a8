"""What all the attempts of one solve share: its options, its clock, its log and its limits."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from time import perf_counter

from mpdit.model.options import Options
from mpdit.model.solution import Iteration, Status

logger = logging.getLogger("mpdit.solver")

Callback = Callable[[Iteration], bool | None]
Stop = Callable[[], bool | None]


class CutShortError(Exception):
    """Unwinds a phase that has no point to hand back. The run knows the reason."""


class Clock:
    """Keeps the time of each phase."""

    def __init__(self) -> None:
        self.start = self._lap = perf_counter()
        self.phases: dict[str, float] = {}
        self.current = "iterate"

    @property
    def seconds(self) -> float:
        return perf_counter() - self.start

    def charge(self, phase: str) -> None:
        """Count the time since the last charge as spent on `phase`."""
        now = perf_counter()
        self.phases[phase] = self.phases.get(phase, 0.0) + (now - self._lap)
        self._lap = now

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Make this the `current` phase, which gets whatever time no other is charged with."""
        outer, self.current = self.current, name
        try:
            yield
        finally:
            self.charge(name)
            self.current = outer

    def transfer(self, seconds: float, phase: str, part: str) -> None:
        """Count `seconds` that were charged to `phase` as spent on `part` instead."""
        self.phases[phase] -= seconds
        self.phases[part] = self.phases.get(part, 0.0) + seconds


class Run:
    """`cut_short` is the limit or the request that has ended the run, and stays once it is set."""

    def __init__(self, options: Options, callback: Callback | None = None, stop: Stop | None = None) -> None:
        self.options, self.clock, self._callback, self._stop = options, Clock(), callback, stop
        self.history: list[Iteration] = []
        self.iterates = self.pivots = 0
        # The method that has run, and the work of the iterations of a solve from the start.
        self.method, self.cold_work = "hopdm" if options.method == "auto" else options.method, 0.0
        self.cut_short: Status | None = None
        self.is_logging = logger.isEnabledFor(logging.INFO)
        self._deadline = inf if options.time_limit is None else self.clock.start + options.time_limit

    @property
    def may_choose_method(self) -> bool:
        """Whether the method is `auto`, and nothing else in the call speaks of interior-point iterations."""
        options = self.options
        is_steered = options.drop_inactive or {options.form, options.ordering, options.start} != {"auto"}
        is_followed = self._callback is not None or options.iteration_limit is not None
        return options.method == "auto" and not (is_steered or is_followed)

    def aside(self, iteration_limit: int | None = None) -> "Run":
        """Return a silent run for work after the verdict, with the same deadline and `stop`."""
        other = Run(replace(self.options, iteration_limit=iteration_limit), stop=self._stop)
        other._deadline, other.is_logging = self._deadline, False
        if self.cut_short == "interrupted":
            other.cut_short = self.cut_short
        return other

    def log(self, message: object) -> None:
        if self.is_logging:
            logger.info("%s", message)

    def record(self, line: Iteration) -> None:
        """Add an interior point to the iteration log, and apply the callback and the iteration limit."""
        self.iterates += 1
        self._add(line, counts_pivots=False)
        limit = self.options.iteration_limit
        if self.cut_short is None and limit is not None and line.iteration >= limit:
            self.cut_short = "iteration_limit"

    def record_pivots(self, line: Iteration) -> None:
        """Add a line to the log, and apply the callback. The simplex method keeps to its limit itself."""
        self._add(line, counts_pivots=True)

    def _add(self, line: Iteration, *, counts_pivots: bool) -> None:
        self.history.append(line)
        if self.is_logging:
            logger.debug("%s", line, extra={"iteration": line, "counts_pivots": counts_pivots})
        if self._callback is not None and self._callback(line):
            self.cut_short = "interrupted"

    def is_over(self) -> bool:
        if self.cut_short is None:
            if self._stop is not None and self._stop():
                self.cut_short = "interrupted"
            elif perf_counter() >= self._deadline:
                self.cut_short = "time_limit"
        return self.cut_short is not None

    def poll(self) -> None:
        """Raise if the run is over. Long phases call this now and then."""
        if self.is_over():
            raise CutShortError
