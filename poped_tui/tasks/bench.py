"""What happens to each group, and when: the sheet that goes to the bench."""

from dataclasses import dataclass

from engine.monitor import Monitor
from engine.search.windows import sampling_windows
from poped_tui.tasks.evaluation import DesignResult
from sessions.schema import Dose, Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.plan import clock_at_zero, limits_of
from sessions.translate.problem import problem_of
from sessions.units import HOURS


@dataclass(frozen=True)
class Step:
    """A dose, or the samples taken at one visit."""

    time: float
    dose: Dose | None = None
    measurements: tuple[str, ...] = ()
    window: tuple[float, float] | None = None
    below_loq: tuple[str, ...] = ()


@dataclass(frozen=True)
class BenchSheet:
    groups: list[list[Step]]
    clock_at_zero: float | None  # hours after midnight
    hours_per_unit: float

    def clock(self, time: float) -> str:
        """As `14:30`, or `day 2 08:00`; empty if the session sets no clock."""
        if self.clock_at_zero is None:
            return ""
        days, seconds = divmod(round(3600 * (self.clock_at_zero + time * self.hours_per_unit)), 86400)
        clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
        return f"day {days + 1} {clock}" if days else clock


def bench_sheet(session: Session, result: DesignResult, monitor: Monitor) -> BenchSheet:
    design, arms = result.design, arms_of(session, result.design)
    found = sampling_windows(
        problem_of(session), arms, earlier_arms(session, design), limits_of(session, arms), monitor
    )
    windows = iter((window.earliest, window.latest) for window in found)
    groups = []
    for index, (group, arm) in enumerate(zip(design.groups, arms, strict=True)):
        steps = []
        for time, names in arm.measurements_by_visit:
            low = tuple(name for name in names if (index, name, time) in result.below_loq)
            steps.append(Step(time, measurements=names, window=next(windows, None), below_loq=low))
        steps += [Step(time, dose) for dose, given in zip(group.doses, arm.doses, strict=True) for time in given.times]
        groups.append(sorted(steps, key=lambda step: (float(f"{step.time:.11g}"), step.dose is not None)))
    return BenchSheet(groups, clock_at_zero(session, arms), HOURS[session.units.time or "h"])
