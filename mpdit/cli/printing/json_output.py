"""The one object that `--json` prints."""

import json
from typing import Any

import click

from mpdit.base.strict_json import strict_json

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as one JSON object on standard output."
)


def print_json(**fields: Any) -> None:
    click.echo(json.dumps(strict_json(fields), allow_nan=False))
