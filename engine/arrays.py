"""Array types used throughout the engine."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def magnitudes(values: Floats) -> Floats:
    """The natural scale of each value: its size, or 1 for a zero."""
    return np.where(values == 0, 1.0, np.abs(values))
