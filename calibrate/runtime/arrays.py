"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
# One row of a structured array, and the array. Kernels read their fields as attributes.
Struct = Any
StructArray = Any
