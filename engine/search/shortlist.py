"""A few of very many candidate times, among which a search can wander cheaply."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.lanes import BLOCK
from engine.kernels.searching.gathering import Tables
from engine.kernels.searching.matrices import blocked
from engine.kernels.searching.slots import Budget, Slots
from engine.kernels.searching.trapezoids import Pools

_WORTHWHILE_FROM = 600  # candidates
_BY_CHANGE = 120
_BY_TIME = 40
_SETS_LOOKED_AT = 3
# A sample is often taken again next door, and moves a little when another is added elsewhere.
_NEIGHBOURS = np.array([0, 1, 2, 4, 10, 25])


def is_worthwhile(candidates: int) -> bool:
    return candidates >= _WORTHWHILE_FROM


def landmarks(rows: Floats, candidates: int) -> Ints:
    """Spread evenly over how much the rows change, and over the candidates themselves."""
    few_sets = rows[:, :_SETS_LOOKED_AT].transpose(0, 1, 3, 4, 2, 5)
    curves = few_sets.reshape(-1, rows.shape[2] * BLOCK)[:, :candidates]
    heights = np.maximum(np.abs(curves).max(axis=1, keepdims=True), 1e-300)
    steps = np.linalg.norm(np.diff(curves / heights), axis=0)
    travelled = np.append(0, np.cumsum(np.nan_to_num(steps)))
    after = np.searchsorted(travelled, np.linspace(0, travelled[-1], _BY_CHANGE))
    jumps = after[1:][np.diff(after) == 0]  # such as at a dose, where the time before matters too
    evenly = np.linspace(0, candidates - 1, _BY_TIME).astype(int)
    return np.concatenate([after, jumps - 1, evenly]).clip(0, candidates - 1)


class Shortlist:
    """The landmarks, and the neighbourhood of each sample of a placement."""

    def __init__(self, tables: Tables, budget: Budget, marks: Ints, placement: Ints) -> None:
        candidates = len(tables.slots.near_from)
        around = placement[:, None] + np.append(_NEIGHBOURS, -_NEIGHBOURS)
        self.candidates = np.union1d(marks, around.clip(0, candidates - 1))
        self.placement = np.searchsorted(self.candidates, placement)
        self.budget = budget._replace(costs=self._columns(budget.costs))
        blocks, places = np.divmod(self.candidates, BLOCK)
        self.tables = tables._replace(
            rows=blocked(np.moveaxis(tables.rows[:, :, blocks, :, :, places], 0, -1)),
            slots=self._slots(tables.slots),
            pools=self._pools(tables.pools),
        )

    def _columns(self, table: Floats) -> Floats:
        return table.take(self.candidates, axis=1)

    def _slots(self, slots: Slots) -> Slots:
        return slots._replace(
            offered=slots.offered.take(self.candidates, axis=1),
            near_from=np.searchsorted(self.candidates, slots.near_from[self.candidates]),
            near_to=np.searchsorted(self.candidates, slots.near_to[self.candidates]),
        )

    def _pools(self, pools: Pools) -> Pools:
        if not len(pools.peaks):
            return pools
        return pools._replace(
            times=self._columns(pools.times),
            concentrations=self._columns(pools.concentrations),
            logs=self._columns(pools.logs),
            areas=self._columns(pools.areas),
        )
