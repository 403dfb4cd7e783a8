"""A copy of the log in a file: as plain lines, or as one JSON object for each line."""

import json
import os
from datetime import UTC, datetime
from typing import Any

from mpdit.base.strict_json import strict_json
from mpdit.base.wording import printable

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")


class LogFile:
    """Each record is appended in one write, so that it survives a kill, and commands can share a file."""

    def __init__(self, path: str) -> None:
        self.path, self._is_json = path, path.lower().endswith(JSON_SUFFIXES)
        self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)

    def write(self, level: str, event: str, message: str, fields: dict[str, Any]) -> None:
        time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        if self._is_json:
            record = {"time": time, "pid": os.getpid(), "level": level, "event": event}
            line = json.dumps(strict_json(record | {"message": message.strip()} | fields), allow_nan=False)
        else:
            line = f"{time} {printable(message)}"
        os.write(self._descriptor, f"{line}\n".encode())

    def close(self) -> None:
        os.close(self._descriptor)
