"""How early or late each sample may be taken while the design keeps most of its efficiency."""

import math
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from engine import capacity
from engine.arrays import Bools, Floats
from engine.kernels.searching.gathering import Tables
from engine.kernels.searching.matrices import blocked
from engine.kernels.searching.merit import merit_scratch, score_designs
from engine.kernels.searching.slots import Slots
from engine.kernels.searching.trapezoids import no_pools
from engine.limits.limit import SLACK, Limits, Room
from engine.precision.criterion import Criterion, criterion_for
from engine.runtime.monitor import Monitor
from engine.search.tables import fill_tables
from engine.study.design import Arm, Arms, tidy
from engine.study.problem import Problem

EFFICIENCY = 0.95
MOST_VISITS = 120
WIDEST_SHARE = 0.1  # of the time since the dose, which is what labs commonly allow
_PARTS_OF_A_SENSITIVE_SAMPLE = 4
_TIGHT_SHARE = 0.5  # of the share of its room that the freest sample gets
_MOST_RANDOM_CORNERS = 12
_RANDOM_ENDS = 120  # of windows, in all random corners together
_SHARES = np.geomspace(0.02, 1, 14)  # of the room on one side, at which a sample is tried
# A visit's *trials* are those times in order, with the planned one in the middle.
_PLANNED = len(_SHARES)
_TRIALS = 2 * len(_SHARES) + 1


@dataclass(frozen=True)
class Window:
    arm: int
    time: float
    earliest: float
    latest: float
    is_tight: bool  # far narrower than its room allows, since the design depends on its timing


class _Span(NamedTuple):
    """A window, as indices of trials."""

    first: int
    last: int

    @property
    def share(self) -> float:
        """Of its room."""
        reach = self.last - _PLANNED
        return float(_SHARES[reach - 1]) if reach else 0.0


def _room(arm: Arm, time: float, limits: Limits) -> Room:
    """The same on both sides, but none on a side where a dose or a blocked period is at hand.

    A window crosses neither of those, and leaves each neighbour half the gap.
    """
    time = tidy(time)
    dose_times = [tidy(moment) for dose in arm.doses for moment in dose.times]
    since_dose = time - max((moment for moment in dose_times if moment < time), default=0.0)
    until_dose = min((moment for moment in dose_times if moment >= time), default=math.inf) - time
    allowed = limits.room_around(time)
    others = list(map(tidy, arm.visit_times))
    earlier = min([allowed.earlier, *((time - other) / 2 for other in others if other < time)])
    later = min([allowed.later, *((other - time) / 2 for other in others if other > time)])
    later = min(later, until_dose)
    open_sides = [room for room in (earlier, later) if room > SLACK * time]
    reach = min([WIDEST_SHARE * since_dose, *open_sides])
    return Room(min(reach, earlier), min(reach, later))


def _trial_times(arm: Arm, time: float, limits: Limits) -> tuple[float, ...]:
    room = _room(arm, time, limits)
    before = time - room.earlier * _SHARES[::-1]
    after = time + room.later * _SHARES
    return tuple(map(tidy, (*before, time, *after)))


def _table_shape(problem: Problem, criterion: Criterion) -> tuple[int, ...]:
    coordinates = len(problem.varying) + criterion.size
    return (criterion.set_count, len(problem.measurements), coordinates, _TRIALS)


def _one_list_per_visit(problem: Problem, arms: Arms) -> Slots:
    """Each visit has a table of its own trials, and no rules hold between visits."""
    visits = [visit for arm in arms for visit in arm.visits]
    each = np.arange(len(visits))
    return Slots(
        list_of=each,
        leader=each,
        first=each,
        first_free=each,
        end=each + 1,
        arm=np.repeat(np.arange(len(arms)), [len(arm.visits) for arm in arms]),
        measurements=np.array([len(visit.measurements) for visit in visits]),
        offered=np.ones((len(visits), _TRIALS), bool),
        excludes=np.zeros((len(visits), len(visits)), bool),
        spaced=np.zeros(len(visits), bool),
        near_from=np.arange(_TRIALS),
        near_to=np.arange(_TRIALS),
        animals=np.array([arm.animals for arm in arms], float),
        correlated=np.array([bool(problem.varying) and not arm.terminal for arm in arms]),
    )


class _Shifts:
    """The design's merit with each visit moved to one of its trials."""

    def __init__(
        self,
        problem: Problem,
        criterion: Criterion,
        arms: Arms,
        earlier: Arms,
        limits: Limits,
        monitor: Monitor,
    ) -> None:
        self._monitor = monitor
        self.visits = [(index, visit) for index, arm in enumerate(arms) for visit in arm.visits]
        self.trial_times = [_trial_times(arms[arm], own.time, limits) for arm, own in self.visits]
        scoring = criterion.scoring_after(earlier, len(problem.varying), monitor)
        rows = blocked(self._trial_rows(problem, criterion, arms))
        self._tables = Tables(rows, _one_list_per_visit(problem, arms), scoring, no_pools())
        self._scratch = merit_scratch(self._tables.slots, scoring)

    def _trial_rows(self, problem: Problem, criterion: Criterion, arms: Arms) -> Floats:
        """A table for each visit. Those of an arm that measure the same are solved together."""
        shape = _table_shape(problem, criterion)
        alike: dict[tuple[int, tuple[str, ...]], list[int]] = {}
        for position, (arm, visit) in enumerate(self.visits):
            alike.setdefault((arm, visit.measurements), []).append(position)
        rows = np.zeros((len(self.visits), *shape))
        for (arm, measurements), positions in alike.items():
            trials = [self.trial_times[position] for position in positions]
            times = np.unique(trials)
            table = np.zeros((1, *shape[:-1], len(times)))
            fill_tables(
                table,
                criterion,
                arms[arm].treatment,
                [measurements],
                times,
                self._monitor,
                terminal=arms[arm].terminal,
            )
            for position, own in zip(positions, trials, strict=True):
                rows[position] = table[0][..., np.searchsorted(times, own)]
        return rows

    def merits(self, choice: list[int], moving: list[int], trials: list[int]) -> list[float]:
        """With the `moving` visits at each of `trials`, and the others where `choice` has them."""
        self._monitor.check()
        placements = np.tile(choice, (len(trials), 1))
        placements[:, moving] = np.array(trials, int)[:, None]
        merits = np.empty(len(trials))
        score_designs(self._tables, placements, self._scratch, merits)
        return merits.tolist()

    def stays_above(self, least: float, spans: list[_Span], corner: Bools) -> bool:
        """With all visits moving at once, as far as a descent from a corner of the windows tells.

        `corner` is true where a visit starts late.
        """
        ends = zip(spans, corner, strict=True)
        choice = [span.last if is_late else span.first for span, is_late in ends]
        (merit,) = self.merits(choice, moving=[], trials=[_PLANNED])
        visits = cycle(enumerate(spans))
        tried_in_vain = 0
        while merit >= least and tried_in_vain < len(spans):
            visit, span = next(visits)
            tried_in_vain += 1
            trials = sorted({span.first, _PLANNED, span.last} - {choice[visit]})
            for trial, moved in zip(trials, self.merits(choice, [visit], trials), strict=True):
                if moved < merit - 1e-9:
                    choice[visit] = trial
                    merit = moved
                    tried_in_vain = 1
        return merit >= least


class _Losses:
    """The most merit that each visit loses, moved alone up to each distance on either side."""

    def __init__(self, shifts: _Shifts, allowance: float) -> None:
        planned = [_PLANNED] * len(shifts.visits)
        every_trial = list(range(_TRIALS))
        merits = []
        moments = [(arm, visit.time) for arm, visit in shifts.visits]
        for moment in moments:
            # Repeats of one time move together: one of them alone could go anywhere at no loss.
            repeats = [index for index, other in enumerate(moments) if other == moment]
            merits.append(shifts.merits(planned, repeats, every_trial))
        self.planned_merit = merits[0][_PLANNED]
        losses = self.planned_merit - np.array(merits)
        # Distance itself counts as a loss, so that windows shrink alike, each as a share of its
        # room. Only a sample that would take several times its part of the allowance gets less.
        of_distance = _SHARES * allowance * min(_PARTS_OF_A_SENSITIVE_SAMPLE / len(planned), 1)
        self.is_worse_late: Bools = losses[:, -1] > losses[:, 0]
        on_worse_side = np.maximum(losses[:, _PLANNED - 1 :: -1], losses[:, _PLANNED + 1 :])
        self._by_distance = np.maximum.accumulate(np.maximum(on_worse_side, of_distance), axis=1)

    def levels(self, most: float) -> list[float]:
        """Those at which some window grows, from one at which all are shut."""
        return [-math.inf, *np.unique(self._by_distance[self._by_distance <= most]).tolist()]

    def spans_within(self, loss: float) -> list[_Span]:
        reaches = (self._by_distance <= loss).sum(axis=1)
        return [_Span(_PLANNED - reach, _PLANNED + reach) for reach in reaches.tolist()]


def _corners(visits: int) -> list[Bools]:
    """All early, all late, and some at random.

    Many visits need fewer: each moves so little that its loss hardly depends on the others.
    """
    count = min(_MOST_RANDOM_CORNERS, _RANDOM_ENDS // visits)
    at_random = np.random.default_rng(0).random((count, visits)) < 0.5
    return [np.zeros(visits, bool), np.ones(visits, bool), *at_random]


def _widest_spans(
    shifts: _Shifts, losses: _Losses, allowance: float, monitor: Monitor
) -> list[_Span]:
    """Bisect on the common loss with a quick test, then step back until a thorough one holds."""
    levels = losses.levels(allowance)
    least = losses.planned_merit - allowance

    def holds(level: int, corners: list[Bools]) -> bool:
        spans = losses.spans_within(levels[level])
        return all(shifts.stays_above(least, spans, corner) for corner in corners)

    low = 0
    high = len(levels)
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle, [losses.is_worse_late]):
            low = middle
        else:
            high = middle
        progress = 1 - math.log(high - low) / math.log(len(levels))
        monitor.report(progress, "Checking sampling windows")
    corners = [losses.is_worse_late, *_corners(len(shifts.visits))]
    while low and not holds(low, corners):
        low -= 1
    return losses.spans_within(levels[low])


def sampling_windows(
    problem: Problem, arms: Arms, earlier: Arms, limits: Limits, monitor: Monitor
) -> list[Window]:
    """One for each visit; none if the design is too large, or cannot identify its parameters.

    The windows are the largest share of their room for which the worst joint move still keeps
    `EFFICIENCY`. A sample that loses much when moved alone gets a smaller share.
    """
    criterion = criterion_for(problem, monitor)
    visits = sum(len(arm.visits) for arm in arms)
    cells = visits * math.prod(_table_shape(problem, criterion))
    if not 0 < visits <= MOST_VISITS or cells > capacity.TABLE_CELLS:
        return []
    allowance = -criterion.focus_count * math.log(EFFICIENCY)
    shifts = _Shifts(problem, criterion, arms, earlier, limits, monitor)
    losses = _Losses(shifts, allowance)
    if criterion.is_penalised(losses.planned_merit):
        return []
    spans = _widest_spans(shifts, losses, allowance, monitor)
    tight_below = _TIGHT_SHARE * max(span.share for span in spans)
    return [
        Window(arm, visit.time, times[span.first], times[span.last], span.share < tight_below)
        for (arm, visit), times, span in zip(shifts.visits, shifts.trial_times, spans, strict=True)
    ]
