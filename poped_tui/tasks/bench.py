"""What happens to each group, and when."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from engine.models.parameters import CONCENTRATION
from engine.models.system import PK
from engine.runtime.monitor import Monitor
from engine.search.windows import sampling_windows
from engine.study.design import Arm, SampleId
from poped_tui.tasks.bench_calendar import Calendar, calendar_of
from poped_tui.tasks.results import DesignResult
from sessions.schema.tables import Design, Dose, Group, Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.limits import limits_of
from sessions.translate.problem import problem_of
from sessions.units.inference import dimensions_of


@dataclass(frozen=True)
class Step:
    """A dose, or the samples taken at one visit."""

    time: float
    animals: int  # that get the dose, or give the samples
    dose: Dose | None = None
    measurements: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()  # those of the measurements that fill no tube
    is_predose: bool = False  # taken just before a dose
    window: tuple[float, float] | None = None
    has_tight_window: bool = False  # since the design depends on its timing
    below_loq: tuple[str, ...] = ()

    @property
    def collected(self) -> tuple[str, ...]:
        """The measurements that fill a tube."""
        return tuple(name for name in self.measurements if name not in self.readings)


@dataclass(frozen=True)
class BenchSheet:
    design: Design
    groups: list[list[Step]]
    calendar: Calendar | None


def _dose_steps(group: Group, arm: Arm) -> Iterator[Step]:
    for dose, given in zip(group.doses, arm.doses, strict=True):
        for time in given.times:
            if animals := arm.animals_dosed_at(time):
                yield Step(time, animals, dose)


def instant(time: float) -> float:
    """The same for times that only rounding has set apart."""
    return float(f"{time:.11g}")


def _is_reading(session: Session, name: str) -> bool:
    """On a living animal, what takes no blood and is no concentration is read on the spot."""
    if session.measure[name].blood or name == PK:
        return False
    return dimensions_of(session).measurements.get(name) != CONCENTRATION


def _steps_of(session: Session, group: Group, arm: Arm) -> list[Step]:
    """A sample at the time of a dose comes first."""
    steps = list(_dose_steps(group, arm))
    dose_times = {instant(step.time) for step in steps}
    readings = {name for name in session.measure if not arm.terminal and _is_reading(session, name)}
    for time, names in arm.visits:
        sample = Step(
            time,
            arm.animals,
            measurements=names,
            readings=tuple(name for name in names if name in readings),
            is_predose=instant(time) in dose_times,
        )
        steps.append(sample)
    return sorted(steps, key=lambda step: (instant(step.time), step.dose is not None))


def plain_sheet(session: Session, design: Design) -> BenchSheet:
    """Without the windows and the values below the LOQ, which need predictions."""
    arms = arms_of(session, design)
    groups = [_steps_of(session, *own) for own in zip(design.groups, arms, strict=True)]
    return BenchSheet(design, groups, calendar_of(session, arms))


@engine_errors_as_faults()
def bench_sheet(session: Session, result: DesignResult, monitor: Monitor) -> BenchSheet:
    arms = arms_of(session, result.design)
    earlier = earlier_arms(session, result.design)
    limits = limits_of(session, arms)
    windows = iter(sampling_windows(problem_of(session), arms, earlier, limits, monitor))
    low = set(result.below_loq)
    sheet = plain_sheet(session, result.design)

    def predicted(group: int, step: Step) -> Step:
        if step.dose:
            return step
        below = (name for name in step.measurements if SampleId(group, name, step.time) in low)
        step = replace(step, below_loq=tuple(below))
        window = next(windows, None)  # they come in the order of the visits
        if window is None:
            return step
        span = (window.earliest, window.latest)
        if sheet.calendar:
            span = sheet.calendar.on_working_days(step.time, *span)
        return replace(step, window=span, has_tight_window=window.is_tight)

    groups = [[predicted(at, step) for step in steps] for at, steps in enumerate(sheet.groups)]
    return replace(sheet, groups=groups)
