"""From the information of a design to CVs, and to what it cannot identify."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.information import information
from engine.kernels.scoring import SINGULAR_TRACE

_EPSILON = float(np.finfo(float).eps)
# A quantity is determined if no more than this share of its gradient lies where there is no information.
_EXACT_LEAK = 1e-7
# A derived quantity can be determined by exactly the right times, which people type to about four digits.
_TYPED_LEAK = 1e-3


@dataclass(frozen=True)
class Precision:
    """At one parameter set. Arrays follow the quantities; indices refer to the estimated parameters."""

    standard_errors: Floats  # NaN for what cannot be identified
    doubtful: Bools  # rounding may have spoiled the first three digits
    log_det: float | None
    uninformed: tuple[int, ...] = ()  # no sample depends on these
    confounded: tuple[tuple[int, ...], ...] = ()  # the members of each cannot be told apart

    def cv(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(values == 0, np.nan, 100 * self.standard_errors / np.abs(values))


@np.errstate(all="ignore")
def precision_of(rows: Floats, gradients: Floats, accuracy: float) -> Precision:
    """`rows` is [parameter, sample] with relative `accuracy`; `gradients` is [quantity, parameter].

    All is judged on the information scaled to unit diagonal, which no choice of units can change.
    """
    norms = np.linalg.norm(rows, axis=1)
    informed = norms > 1e-140
    norms[~informed] = 1
    rows, gradients = rows * (informed / norms)[:, None], gradients / norms
    scaled = information(rows)
    try:
        factor = np.linalg.cholesky(scaled)
        inverse = np.linalg.inv(factor)
    except np.linalg.LinAlgError:
        return _partial_precision(rows, gradients, informed)
    if not (inverse**2).sum() < SINGULAR_TRACE:
        return _partial_precision(rows, gradients, informed)
    condition = np.linalg.norm(inverse, 2) ** 2 * np.linalg.norm(scaled, 2)
    spoiled = condition * _EPSILON > 1e-3 or np.sqrt(condition) * accuracy > 1e-2
    spoiled = spoiled or np.abs(factor @ factor.T - scaled).max() > np.sqrt(_EPSILON)
    errors = np.linalg.norm(gradients @ inverse.T, axis=1)
    # Only quantities that lean on the weak directions inherit their rounding.
    leaning = errors > 1e-3 * np.linalg.norm(inverse, 2) * np.linalg.norm(gradients, axis=1)
    return Precision(errors, leaning & bool(spoiled), float(2 * np.log(np.diag(factor) * norms).sum()))


def _partial_precision(rows: Floats, gradients: Floats, informed: Bools) -> Precision:
    """With a generalised inverse: whatever has no part in the null space still has a standard error."""
    count = len(rows)
    padded = np.c_[rows[informed], np.zeros((informed.sum(), count))]
    directions, strengths, _ = np.linalg.svd(padded, full_matrices=False)
    known = strengths**2 > count / SINGULAR_TRACE
    null, along = directions[:, ~known], gradients[:, informed]
    size = np.maximum(np.linalg.norm(along, axis=1), 1e-300)
    leak = np.linalg.norm(along @ null, axis=1) / size
    allowed = np.where(np.arange(len(gradients)) < count, _EXACT_LEAK, _TYPED_LEAK)
    determined = (leak < allowed) & ~gradients[:, ~informed].any(axis=1)
    errors = np.linalg.norm(along @ directions[:, known] / strengths[known], axis=1)

    linked = np.abs(null @ null.T) > _EXACT_LEAK**2
    linked &= np.outer(~determined[:count][informed], ~determined[:count][informed])
    linked &= np.abs(null @ null.T) > 1e-6 * np.outer(leak[:count][informed], leak[:count][informed])
    linked = np.linalg.matrix_power(linked.astype(float), count) > 0
    clusters = {tuple(np.flatnonzero(informed)[row].tolist()) for row in linked if row.any()}
    return Precision(
        np.where(determined, errors, np.nan),
        determined & (leak > _EXACT_LEAK),
        None,
        tuple(np.flatnonzero(~informed).tolist()),
        tuple(sorted(clusters)),
    )


def standard_errors_across(rows: Floats, gradients: Floats, accuracy: float) -> Floats:
    """`precision_of` for each of many sets, as [set, quantity]; the regular ones are done together."""
    norms = np.maximum(np.linalg.norm(rows, axis=2), 1e-140)
    strengths, directions = np.linalg.eigh(information(rows / norms[:, :, None]))
    regular = strengths[:, 0] > 1e-9
    along = (gradients / norms[:, None]) @ directions
    with np.errstate(all="ignore"):
        errors = np.sqrt((along**2 / strengths[:, None]).sum(axis=2))
    for index in np.flatnonzero(~regular):
        errors[index] = precision_of(rows[index], gradients[index], accuracy).standard_errors
    return errors
