"""Prints what pyproject.toml requires, so that it can be installed before mpdit is built.

With `--build`, what the build needs; otherwise what mpdit needs with the extras that are named.
"""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

SETTINGS = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))


def of_extras(names: list[str]) -> Iterator[str]:
    for name in names:
        for line in SETTINGS["project"]["optional-dependencies"][name.strip()]:
            own = re.fullmatch(r"mpdit\[(.*)\]", line)
            yield from of_extras(own[1].split(",")) if own else [line]


if sys.argv[1:] == ["--build"]:
    print(*SETTINGS["build-system"]["requires"], sep="\n")
else:
    print(*SETTINGS["project"]["dependencies"], *of_extras(sys.argv[1:]), sep="\n")
