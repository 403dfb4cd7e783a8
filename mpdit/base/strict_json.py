"""Values as the commands, the log files and the reports write them in JSON."""

import math
from collections.abc import Mapping
from typing import Any


def strict_json(value: Any) -> Any:
    """Turn named tuples into objects. JSON has no infinity and no NaN, so those become null."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(strict_json, value))
    value = value.item() if getattr(value, "ndim", None) == 0 else value  # a NumPy scalar
    return None if isinstance(value, float) and not math.isfinite(value) else value
