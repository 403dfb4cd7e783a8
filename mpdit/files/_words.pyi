import numpy as np
from numpy.typing import NDArray

from mpdit.arrays import Ints

def classify(offsets: Ints, data: NDArray[np.uint8], words: tuple[bytes, ...]) -> NDArray[np.uint8]: ...
