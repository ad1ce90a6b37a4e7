"""Names for the NumPy array types."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Table = NDArray[np.void]  # rows with named fields
Row = Any  # of a table; writing to its fields changes the table
Matrix = Annotated[Floats, 2]
