"""How rows become information. What the information is worth is the business of `criterion`.

With L the rows' entries by random effects and J those by parameters, an animal's samples have the
covariance V = I + Lᵀ·L, and its information is J·V⁻¹·Jᵀ.

Information is handed on as a *root*: a matrix R of [parameter, column] whose R·Rᵀ it is. That keeps
twice as many digits for a design that is nearly singular.
"""

import numpy as np

from engine.arrays import Floats
from engine.precision.cohorts import DesignRows, design_rows
from engine.runtime.monitor import Monitor
from engine.study.design import Arms
from engine.study.problem import Problem

_WORK_IN_A_PORTION = 4_000_000  # multiplications: some hundredths of a second


def information_of(root: Floats) -> Floats:
    return root @ root.swapaxes(-1, -2)


def whitened(rows: Floats, effects: int) -> Floats:
    """One animal's `rows[..., entry, sample]` times W, where W·Wᵀ = V⁻¹.

    The random effects are taken one at a time, by (I + l·lᵀ)^(−1/2) = I − l·lᵀ/(s·(1 + s)) with
    s² = 1 + lᵀ·l. No matrix of samples by samples is ever formed.
    """
    for effect in range(effects):
        loading = rows[..., effect : effect + 1, :]
        overlaps = np.einsum("...es,...ks->...ek", rows, loading)
        spread = np.sqrt(1 + overlaps[..., effect : effect + 1, :])
        rows = rows - overlaps / (spread * (1 + spread)) * loading
    return rows


def portions(sets: int, work_per_set: int) -> list[slice]:
    """Of the sets, each small enough that a cancel is soon seen and its copies take little memory.

    >>> portions(5, work_per_set=_WORK_IN_A_PORTION // 3)
    [slice(0, 3, None), slice(3, 6, None)]
    """
    size = max(1, _WORK_IN_A_PORTION // max(1, work_per_set))
    return [slice(first, first + size) for first in range(0, sets, size)]


def root_of(rows: DesignRows, monitor: Monitor) -> Floats:
    """As [set, parameter, column]."""
    widths = [cohorts.rows.shape[1] * cohorts.rows.shape[3] for cohorts in rows.arms]
    root = np.empty((rows.sets, rows.parameters, sum(widths)))
    first = 0
    for cohorts, width in zip(rows.arms, widths, strict=True):
        for sets in portions(rows.sets, cohorts.rows[0].size * (1 + rows.effects)):
            monitor.check()
            by_parameters = whitened(cohorts.rows[sets], rows.effects)[:, :, rows.effects :]
            own = root[sets, :, first : first + width]
            own[:] = np.sqrt(cohorts.animals) * by_parameters.swapaxes(1, 2).reshape(own.shape)
        first += width
    return root


def design_root(problem: Problem, thetas: Floats, arms: Arms, monitor: Monitor) -> Floats:
    return root_of(design_rows(problem, thetas, arms, monitor), monitor)


def variability_information(rows: DesignRows) -> Floats:
    """About the logarithm of each ω², for the first set, with the measurement error known.

    Each animal adds ½·(L·V⁻¹·Lᵀ)², squared entry by entry.
    """
    total = np.zeros((rows.effects, rows.effects))
    for cohorts in rows.arms:
        loadings = whitened(cohorts.rows[0, :, : rows.effects], rows.effects)
        total += cohorts.animals / 2 * (information_of(loadings) ** 2).sum(axis=0)
    return total
