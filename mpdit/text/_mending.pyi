import pyarrow as pa

from mpdit.arrays import Flags
from mpdit.text.output_names import NameRules

def mended(names: pa.Array, rules: NameRules, prefix: str) -> tuple[pa.Array, Flags]: ...
