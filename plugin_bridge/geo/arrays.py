"""Names for the arrays that the mathematics passes around."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# A function typed with this gives a number for numbers and an array for arrays.
Real = TypeVar("Real", float, Floats)
