"""Problems as text. This folder holds what any format needs; `mps/` and `lp/` hold their own rules."""

from mpdit.text.lp.reader import read_lp
from mpdit.text.lp.writer import write_lp
from mpdit.text.mps.reader import read_mps
from mpdit.text.mps.writer import write_mps

__all__ = ["read_lp", "read_mps", "write_lp", "write_mps"]
