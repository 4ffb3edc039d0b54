"""How accurately equations are integrated: fully for what is reported, loosely for the rest."""

import math

import numpy as np

from engine.arrays import Floats

FULL_TOLERANCE = 1e-7
_LOOSEST = 1e-4
# In the worst case, as a share of a standard error. Real errors are some hundred times smaller,
# because a step errs alike in sensitivities that are alike.
_WORST_ERROR = 1e-2


def loose_tolerance(roots: Floats) -> float:
    """A power of ten that is enough to compare designs like this one, or to fit its data.

    `roots[..., parameter, column]` are those of its information. A relative error in them grows
    by up to the inverse of their least singular value, once their rows have unit length.

    >>> loose_tolerance(np.eye(2)), loose_tolerance(np.array([[1, 0], [1, 3e-4]]))
    (0.0001, 1e-06)
    """
    parameters, columns = roots.shape[-2:]
    norms = np.linalg.norm(roots, axis=-1, keepdims=True)
    if not 0 < parameters <= columns or not (np.isfinite(norms) & (norms > 0)).all():
        return FULL_TOLERANCE
    weakest = np.linalg.svd(roots / norms, compute_uv=False).min()
    allowed = min(max(_WORST_ERROR * weakest, FULL_TOLERANCE), _LOOSEST)
    return 1 / 10 ** math.ceil(-math.log10(allowed))
