"""Array type aliases."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Volts = NDArray[np.float32]
Codes = NDArray[np.int16]
