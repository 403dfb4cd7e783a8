"""The reports that a job asks for: comparisons of all its scenarios, and reports on each."""

import inspect
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mpdit.batch.outputs.folder import write_if_changed
from mpdit.batch.outputs.results import Result
from mpdit.batch.outputs.summary import SUMMARY_FILES
from mpdit.batch.planning.job import refuse_unknown
from mpdit.batch.scenario.inputs import file_digest
from mpdit.batch.scenario.recipe import Scenario, digest_of
from mpdit.batch.workers.serving import announce
from mpdit.errors import InputError
from mpdit.labels import quoted
from mpdit.wording import about

if TYPE_CHECKING:
    from mpdit.reporter import Report

EACH = "{scenario}"
_LEDGER = ".mpdit-batch-reports.json"


class Order(NamedTuple):
    """`options` are arguments of the reporter's `compare` or, if the file's name has `EACH`, of `report`."""

    file: str
    template: str | None
    options: dict[str, Any]


class Errand(NamedTuple):
    """One file to write. `solutions` are file names by scenario, with None where there is none."""

    file: str
    order: Order
    solutions: dict[str, str | None]
    parameters: dict[str, dict[str, Any]]
    folder: Path
    output: Path

    @property
    def digest(self) -> str:
        """Of all that the report is made from. A solution that is written again is a new file."""
        files = [(self.output / name).stat() for name in self.solutions.values() if name]
        template = self.order.template and file_digest(self.folder / self.order.template)
        versions = [(each.st_size, each.st_mtime_ns) for each in files]
        return digest_of([self.order, list(self.solutions.items()), self.parameters, template, versions])


def checked_reports(given: Any) -> list[Order]:
    if given is None:
        return [Order("comparison.html", None, {})]
    entries = [given] if isinstance(given, str) else given
    with about("reports"):
        orders = [_checked(each if isinstance(each, dict) else {"file": each}) for each in entries]
        names = [*SUMMARY_FILES, *(order.file.casefold() for order in orders)]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"two files would be called {quoted(name)}; rename one")
    return orders


def errands(
    orders: Sequence[Order],
    scenarios: Sequence[Scenario],
    results: Sequence[Result],
    folder: Path,
    output: Path,
) -> Iterator[Errand]:
    solutions = {
        scenario.name: scenario.solution_file if result.has_solution else None
        for scenario, result in zip(scenarios, results, strict=True)
    }
    taken = {*SUMMARY_FILES, *(order.file.casefold() for order in orders)}
    for order in orders:
        if EACH in order.file:
            for each in (each for each in scenarios if solutions[each.name]):
                file = order.file.replace(EACH, each.stem)
                while file.casefold() in taken:  # such as that of a scenario called `comparison`
                    file = f"_{file}"
                taken.add(file.casefold())
                yield Errand(file, order, {each.name: each.solution_file}, {}, folder, output)
        elif any(solutions.values()):
            parameters = {each.name: each.parameters for each in scenarios}
            yield Errand(order.file, order, solutions, parameters, folder, output)


def report_on_one(errand: Errand) -> str | None:
    """Runs in a worker."""
    announce("reporting")
    from mpdit.reporter import report

    (file,) = filter(None, errand.solutions.values())
    return deliver(errand, lambda: report(errand.output / file, **errand.order.options))


def deliver(errand: Errand, make: Callable[[], "Report"]) -> str | None:
    """Answers with what is wrong, if anything is."""
    template = errand.order.template
    try:
        make().write(errand.output / errand.file, template=template and errand.folder / template)
    except (InputError, TypeError, AttributeError) as error:  # the last two from an option of a wrong type
        return str(error)
    return None


class Ledger:
    """What each report in the folder was made from, so that it is made again only when that changes."""

    def __init__(self, output: Path) -> None:
        self._output = output
        self._entries: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._entries = dict(json.loads((output / _LEDGER).read_bytes()))

    def is_current(self, errand: Errand) -> bool:
        return bool(self._entries.get(errand.file) == self._entry(errand))

    def note(self, errand: Errand) -> None:
        self._entries[errand.file] = self._entry(errand)

    def discard(self, file: str) -> None:
        """Removes a report that is out of date, if it is one that a job wrote."""
        if self._entries.pop(file, None) is not None:
            (self._output / file).unlink(missing_ok=True)

    def save(self) -> None:
        if self._entries:
            write_if_changed(self._output / _LEDGER, json.dumps(self._entries, sort_keys=True).encode())

    def _entry(self, errand: Errand) -> list[str]:
        return [errand.digest, file_digest(self._output / errand.file)]


def _checked(entry: dict[str, Any]) -> Order:
    from mpdit import reporter
    from mpdit.reporter.formats import format_of
    from mpdit.reporter.model.report import row_limit

    options = dict(entry)
    file, template = options.pop("file", None), options.pop("template", None)
    if not isinstance(file, str) or not file.isprintable() or file.startswith(".") or set(file) & set("/\\"):
        raise InputError(f"each needs the name of a file, without a folder, and not {quoted(file)}")
    if template is not None and not (isinstance(template, str) and Path(template).is_file()):
        raise InputError(f"there is no template {quoted(template)}; paths are relative to the job file")
    if file.lower().endswith((".log", ".parquet")) or (template is None and format_of(file) is None):
        raise InputError(f"{quoted(file)} must be a name that ends in .html, .xlsx, .csv, .json, .md or .txt")
    arguments = inspect.signature(reporter.report if EACH in file else reporter.compare).parameters.values()
    known = [each.name for each in arguments if each.kind is each.KEYWORD_ONLY and each.name != "parameters"]
    refuse_unknown(options, ["file", "template", *known], f"{file} has no key")
    row_limit(options.get("top"))
    return Order(file, template, options)
