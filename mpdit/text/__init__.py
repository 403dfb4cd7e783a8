"""Problems as text. This folder holds what any format needs; `mps/` holds the rules of MPS."""

from mpdit.text.mps.reader import read_mps
from mpdit.text.mps.writer import write_mps

__all__ = ["read_mps", "write_mps"]
