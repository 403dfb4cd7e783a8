"""The `mpdit` command.

Each subcommand has a file, which imports the libraries that it runs inside the command's function, so that
help and usage errors come at once.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

import click

from mpdit._version import __version__
from mpdit.cli.failures import reported_failures
from mpdit.cli.signals import unwinding_on_signal

__all__ = ["main"]

_COMMANDS = ("generate", "convert", "info", "solve", "verify", "report")
_EXAMPLES = """\b
Example:
  mpdit convert farm.mps farm.lp.parquet
  mpdit solve farm.lp.parquet
  mpdit verify farm.lp.parquet farm.sol.parquet

'mpdit COMMAND --help' describes a command.
"""


class _Program(click.Group):
    def main(self, *arguments: Any, **options: Any) -> NoReturn:
        options["standalone_mode"] = False  # click then leaves errors to us, and returns the exit code
        with unwinding_on_signal(), reported_failures():
            sys.exit(super().main(*arguments, **options))


@click.group(
    "mpdit",
    cls=_Program,
    commands=[
        getattr(import_module(f"mpdit.cli.{name}"), name)
        for name in _COMMANDS
        if find_spec(f"mpdit.cli.{name}")
    ],
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    epilog=_EXAMPLES,
)
@click.version_option(__version__, message="mpdit %(version)s")
def main() -> None:
    """Solve linear programs kept in Parquet or Arrow files, and check the answers."""
