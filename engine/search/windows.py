"""How early or late each sample may be taken while the design keeps most of its efficiency."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.criterion import Criterion, criterion_for
from engine.design import Arm, Arms, Schedule, tidy
from engine.information import design_rows, information
from engine.kernels.scoring import score_information
from engine.monitor import Monitor
from engine.problem import Problem
from engine.search.plan import Limits

EFFICIENCY = 0.95
MOST_VISITS = 120
_SHARES = np.geomspace(0.004, 1, 14)  # of the room on one side, at which a sample is tried
_CENTRE = len(_SHARES)


@dataclass(frozen=True)
class Window:
    arm: int
    time: float
    earliest: float
    latest: float


def _moved(time: float, room: float) -> Floats:
    """Times up to `room` away, nearest first, rounded toward `time` so that they read well at the bench."""
    if abs(room) <= 1e-8 * time:
        return np.full(len(_SHARES), time)
    unit = np.sign(room) * 10 ** (np.floor(np.log10(abs(room) * _SHARES)) - 1)
    return np.floor((time + room * _SHARES) / unit + 1e-7) * unit


def _trial_times(arm: Arm, time: float, limits: Limits) -> Floats:
    """A window crosses no dose or barred time, and leaves the neighbouring samples their share of the gap."""
    events = [moment for dose in arm.doses for moment in map(tidy, dose.times)]
    since = time - max((moment for moment in events if moment < time), default=0.0)
    gap = limits.min_gap if limits.spaces(arm) else 0.0
    early = min([since / 2, *((time - other - gap) / 2 for other in arm.visits if other < time)])
    late = min([since / 2, *((other - time - gap) / 2 for other in arm.visits if other > time)])
    late = min([late, *(moment - time for moment in events if moment >= time)])
    early = min([early, *(time - end for _, end in limits.blocked if end <= time)])
    late = min([late, *(start - time for start, _ in limits.blocked if start >= time)])
    if limits.working_hours:
        since_opening, until_closing = limits.working_hours.room_around(time)
        early, late = min(early, since_opening), min(late, until_closing)
    return np.array(
        [tidy(moment) for moment in (*_moved(time, -max(early, 0))[::-1], time, *_moved(time, max(late, 0)))]
    )


class _Shifts:
    """The design's merit with each visit moved to one of its trial times."""

    def __init__(
        self, problem: Problem, criterion: Criterion, arms: Arms, earlier: Arms, limits: Limits, monitor: Monitor
    ) -> None:
        self._monitor = monitor
        self.visits = [(index, time) for index, arm in enumerate(arms) for time in arm.visits]
        self.times = np.array([_trial_times(arms[index], time, limits) for index, time in self.visits])
        self._scoring = criterion.scoring(design_rows(problem, criterion.thetas, earlier, monitor).rows)
        parts = []
        measured = [names for arm in arms for _, names in arm.measurements_by_visit]
        for (index, _), names, trials in zip(self.visits, measured, self.times, strict=True):
            moved = replace(arms[index], schedules=(Schedule(names, tuple(trials.tolist())),))
            rows = criterion.transforms @ design_rows(problem, criterion.thetas, (moved,), monitor).rows
            parts.append(information(rows.reshape(*rows.shape[:2], len(names), -1).transpose(3, 0, 1, 2)))
        self._parts = np.array(parts)  # [visit, trial, set, coordinate, coordinate]

    def _merit(self, total: Floats) -> float:
        return score_information(self._scoring._replace(base=np.ascontiguousarray(total)), np.empty(len(total)))

    def merits(self, choice: list[int], moving: list[int], trials: list[int]) -> list[float]:
        """With the `moving` visits at each of `trials`, and the others where `choice` has them."""
        self._monitor.check()
        others = [other for other in range(len(choice)) if other not in moving]
        rest = self._scoring.base + self._parts[others, [choice[other] for other in others]].sum(axis=0)
        return [self._merit(rest + self._parts[moving, trial].sum(axis=0)) for trial in trials]

    def worst(self, windows: list[tuple[int, int]], starts: int, enough: float) -> float:
        """The lowest merit found with all visits moving at once: a descent from corners of the windows."""
        random, lowest = np.random.default_rng(0), math.inf
        sides = [[0] * len(windows), [1] * len(windows), *random.integers(2, size=(starts, len(windows))).tolist()]
        for side in sides:
            choice, moved = [window[end] for window, end in zip(windows, side, strict=True)], True
            while moved:
                moved = False
                for visit, (low, high) in enumerate(windows):
                    trials = list(dict.fromkeys([choice[visit], low, high, _CENTRE]))
                    merits = self.merits(choice, [visit], trials)
                    lowest = min(lowest, *merits)
                    if lowest < enough:
                        return lowest
                    if min(merits) < merits[0] - 1e-9:
                        choice[visit], moved = trials[int(np.argmin(merits))], True
        return lowest


def sampling_windows(problem: Problem, arms: Arms, earlier: Arms, limits: Limits, monitor: Monitor) -> list[Window]:
    """One for each visit; none if the design is too large, or cannot identify its parameters.

    Every sample may lose the same amount when moved alone. That amount is the largest for which the
    worst joint move still keeps `EFFICIENCY`.
    """
    criterion, visits = criterion_for(problem), sum(len(arm.visits) for arm in arms)
    cells = visits * (2 * _CENTRE + 1) * len(criterion.thetas) * criterion.size**2
    if not 0 < visits <= MOST_VISITS or cells > capacity.TABLE_CELLS:
        return []
    shifts = _Shifts(problem, criterion, arms, earlier, limits, monitor)
    nominal, every = [_CENTRE] * len(shifts.visits), list(range(2 * _CENTRE + 1))
    # Repeats of one time move together: one of them alone could go anywhere at no loss.
    repeats = [[index for index, other in enumerate(shifts.visits) if other == visit] for visit in shifts.visits]
    alone = np.array([shifts.merits(nominal, moving, every) for moving in repeats])
    merit, allowance = alone[0, _CENTRE], -criterion.focus_count * math.log(EFFICIENCY)
    if criterion.is_penalised(merit):
        return []
    # Distance itself costs a little, so that every window can shrink when moves only hurt in combination.
    distance = _SHARES * allowance / (4 * len(nominal))
    early = np.maximum.accumulate(np.maximum(merit - alone[:, _CENTRE - 1 :: -1], distance), axis=1)
    late = np.maximum.accumulate(np.maximum(merit - alone[:, _CENTRE + 1 :], distance), axis=1)

    def within(loss: float) -> list[tuple[int, int]]:
        return [
            (_CENTRE - int((a <= loss).sum()), _CENTRE + int((b <= loss).sum()))
            for a, b in zip(early, late, strict=True)
        ]

    def holds(loss: float, starts: int) -> bool:
        return shifts.worst(within(loss), starts, merit - allowance) >= merit - allowance

    losses = [-math.inf, *sorted({loss for loss in np.r_[early, late].ravel().tolist() if loss <= allowance})]
    low, high = 0, len(losses)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(losses[middle], starts=1) else (low, middle)
        monitor.report(1 - math.log(high - low) / math.log(len(losses)), "Checking sampling windows")
    while low and not holds(losses[low], starts=12):
        low -= 1
    return [
        Window(index, time, float(trials[first]), float(trials[last]))
        for (index, time), trials, (first, last) in zip(shifts.visits, shifts.times, within(losses[low]), strict=True)
    ]
