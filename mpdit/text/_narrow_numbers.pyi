import pyarrow as pa

from mpdit.arrays import Doubles, Flags

def narrowed(values: Doubles, width: int) -> tuple[pa.Array, Flags]: ...
