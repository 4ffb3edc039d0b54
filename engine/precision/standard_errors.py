"""From the information of a design to CVs, and to what it cannot identify."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.kernels.searching.merit import SINGULAR_TRACE
from engine.precision.information import information_of

_EPSILON = float(np.finfo(float).eps)
_NO_INFORMATION = 1e-140  # the norm of a row of the root; its square would underflow
# A quantity's *leak* is the share of its gradient that lies where there is no information.
_EXACT_LEAK = 1e-7
# A derived quantity can be determined by exactly the right times, typed to about four digits.
_TYPED_LEAK = 1e-3


@dataclass(frozen=True)
class Precision:
    """At one parameter set. Arrays follow the quantities; indices are of estimated parameters."""

    standard_errors: Floats  # NaN for what cannot be identified
    doubtful: Bools  # rounding may have spoiled the first three digits
    log_det: float | None
    uninformed: tuple[int, ...] = ()  # no sample depends on these
    confounded: tuple[tuple[int, ...], ...] = ()  # the members of each cannot be told apart

    def cv(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(values == 0, np.nan, 100 * self.standard_errors / np.abs(values))


@np.errstate(all="ignore")
def precision_of(root: Floats, gradients: Floats, accuracy: float) -> Precision:
    """`root` is [parameter, column] with relative `accuracy`; `gradients` is [quantity, parameter].

    All is judged on the information scaled to unit diagonal, which no choice of units can change.
    """
    norms = np.linalg.norm(root, axis=1)
    informed = norms > _NO_INFORMATION
    norms[~informed] = 1
    root = root * (informed / norms)[:, None]
    gradients = gradients / norms
    information = information_of(root)
    try:
        factor = np.linalg.cholesky(information)
        inverse_factor = np.linalg.inv(factor)
    except np.linalg.LinAlgError:
        return _partial_precision(root, gradients, informed)
    if not (inverse_factor**2).sum() < SINGULAR_TRACE:
        return _partial_precision(root, gradients, informed)

    principal_errors = np.linalg.svdvals(inverse_factor)
    largest_error = principal_errors.max()
    condition = (largest_error / principal_errors.min()) ** 2
    spoiled = bool(
        condition * _EPSILON > 1e-3
        or np.sqrt(condition) * accuracy > 1e-2
        or np.abs(factor @ factor.T - information).max() > np.sqrt(_EPSILON)
    )
    errors = np.linalg.norm(gradients @ inverse_factor.T, axis=1)
    # Only quantities that lean on the weak directions inherit their rounding.
    leaning = errors > 1e-3 * largest_error * np.linalg.norm(gradients, axis=1)
    return Precision(
        standard_errors=errors,
        doubtful=leaning & spoiled,
        log_det=float(2 * np.log(np.diag(factor) * norms).sum()),
    )


def _partial_precision(root: Floats, gradients: Floats, informed: Bools) -> Precision:
    """By a generalised inverse: what has no part in the null space still has a standard error."""
    count = len(root)
    padded = np.hstack([root[informed], np.zeros((informed.sum(), count))])
    directions, strengths, _ = np.linalg.svd(padded, full_matrices=False)
    known = strengths**2 > count / SINGULAR_TRACE
    null_space = directions[:, ~known]

    informed_gradients = gradients[:, informed]
    sizes = np.maximum(np.linalg.norm(informed_gradients, axis=1), 1e-300)
    leaks = np.linalg.norm(informed_gradients @ null_space, axis=1) / sizes
    is_parameter = np.arange(len(gradients)) < count
    determined = leaks < np.where(is_parameter, _EXACT_LEAK, _TYPED_LEAK)
    determined &= ~gradients[:, ~informed].any(axis=1)
    errors = np.linalg.norm(informed_gradients @ directions[:, known] / strengths[known], axis=1)

    clusters = _clusters(null_space, leaks[:count][informed], ~determined[:count][informed])
    confounded = {tuple(np.flatnonzero(informed)[row].tolist()) for row in clusters if row.any()}
    return Precision(
        standard_errors=np.where(determined, errors, np.nan),
        doubtful=determined & (leaks > _EXACT_LEAK),
        log_det=None,
        uninformed=tuple(np.flatnonzero(~informed).tolist()),
        confounded=tuple(sorted(confounded)),
    )


def _clusters(null_space: Floats, leaks: Floats, undetermined: Bools) -> Bools:
    """For each parameter, those that the null space ties it to, directly or through others."""
    overlap = np.abs(null_space @ null_space.T)
    linked = overlap > np.maximum(_EXACT_LEAK**2, 1e-6 * np.outer(leaks, leaks))
    linked &= np.outer(undetermined, undetermined)
    return np.linalg.matrix_power(linked.astype(float), len(linked)) > 0


def standard_errors_across(roots: Floats, gradients: Floats, accuracy: float) -> Floats:
    """`precision_of` for many sets, as [set, quantity]. The regular ones are done together."""
    norms = np.maximum(np.linalg.norm(roots, axis=2), _NO_INFORMATION)
    strengths, directions = np.linalg.eigh(information_of(roots / norms[:, :, None]))
    along = (gradients / norms[:, None]) @ directions
    with np.errstate(all="ignore"):
        errors = np.sqrt((along**2 / strengths[:, None]).sum(axis=2))
    regular = strengths[:, 0] > 1e-9
    for index in np.flatnonzero(~regular):
        errors[index] = precision_of(roots[index], gradients[index], accuracy).standard_errors
    return errors


def standard_errors_from(information: Floats) -> Floats:
    """Of each parameter of an information matrix; NaN for what cannot be identified."""
    if not len(information):
        return np.empty(0)
    norms = np.sqrt(np.diag(information))
    divisors = np.maximum(norms, _NO_INFORMATION)
    strengths, directions = np.linalg.eigh(information / divisors / divisors[:, None])
    root = norms[:, None] * directions * np.sqrt(np.maximum(strengths, 0))
    return precision_of(root, np.eye(len(root)), accuracy=0).standard_errors
