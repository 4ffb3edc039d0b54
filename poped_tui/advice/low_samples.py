"""Samples that are likely to be below the LOQ, and whether they are worth taking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.precision.assessment import Assessment, assess
from engine.runtime.monitor import Monitor
from engine.study.design import Arm, Arms, SampleId, Schedule
from poped_tui.advice.design import samples_text
from poped_tui.advice.large_errors import truly_low
from poped_tui.advice.margins import FOR_A_CV, FOR_A_WORST_CV, Margin
from poped_tui.formatting import percent, times_in_prose
from sessions.english import counted
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session
from sessions.translate.problem import problem_of
from sessions.units.names import display_name

_LONGEST_LEAD = 75  # of a first sentence, which a narrow screen may show alone
_LEAST_RISE_POINTS = 1


def low_sample_notices(
    session: Session,
    assessment: Assessment,
    arms: Arms,
    earlier: Arms,
    groups: Sequence[str],
    monitor: Monitor,
) -> Iterator[Notice]:
    """For a design that can still be changed."""
    below = truly_low(session, assessment)
    if not below:
        return
    text = f"Likely below the LOQ: {_where(session, below, len(arms), groups)}."
    if len(text) > _LONGEST_LEAD:
        text = f"{counted(len(below), 'sample')} may be too low to measure. {text}"
    measurable = tuple(_without(arm, index, below) for index, arm in enumerate(arms))
    if all(measurable[sample.arm].times_of(sample.measurement) for sample in below):
        without = assess(problem_of(session), measurable, earlier, monitor)
        advice = _reason_to_keep(session, below, assessment, without)
        advice = advice or _advice_to_drop(session, below, measurable)
    else:
        advice = "Sample nearer the peak, or give more."
    yield Notice(NoticeKind.BELOW_LOQ, f"{text} {advice}")


def _where(session: Session, below: Sequence[SampleId], arms: int, groups: Sequence[str]) -> str:
    times = {sample.time for sample in below}
    is_everywhere = len(set(below)) == arms * len(times)
    if arms > 1 and len(session.measure) == 1 and is_everywhere:
        return f"{times_in_prose(sorted(times), session.units.time)} in all groups"
    return samples_text(session, below, groups)


def _without(arm: Arm, index: int, dropped: Sequence[SampleId]) -> Arm:
    def kept(name: str, times: Sequence[float]) -> tuple[float, ...]:
        return tuple(time for time in times if SampleId(index, name, time) not in dropped)

    schedules = tuple(
        Schedule((name,), kept(name, schedule.times))
        for schedule in arm.schedules
        for name in schedule.measurements
    )
    return replace(arm, schedules=schedules)


def _reason_to_keep(
    session: Session, below: Sequence[SampleId], taken: Assessment, dropped: Assessment
) -> str:
    """Empty if there is none."""
    them = "it" if len(below) == 1 else "them"
    if loss := _largest_loss(session, "CV", taken.cv, dropped.cv, FOR_A_CV):
        return f"Keep {them}: without {them}, {loss}. A lower LOQ would help."
    if loss := _largest_loss(
        session, "worst CV", worst_cv(taken), worst_cv(dropped), FOR_A_WORST_CV
    ):
        return f"Keep {them} in case your guesses are off: without {them}, {loss}."
    return ""


def worst_cv(assessment: Assessment) -> Floats:
    """Of each quantity, across the guess and the parameter sets."""
    worst: Floats = np.maximum(assessment.cv_across.max(axis=0), assessment.cv)
    return worst


def _largest_loss(
    session: Session, figure: str, taken: Floats, dropped: Floats, margins: Sequence[Margin]
) -> str:
    """Empty if none matters."""
    dropped = np.where(np.isnan(dropped), np.inf, dropped)
    mattering = [
        index
        for index, (low, high) in enumerate(zip(taken, dropped, strict=True))
        if high > low + _LEAST_RISE_POINTS and any(own.is_passed(high, low) for own in margins)
    ]
    if not mattering:
        return ""
    largest = min(mattering, key=lambda index: taken[index] / dropped[index])
    name = display_name(session, problem_of(session).quantities[largest])
    if np.isinf(dropped[largest]):
        return f"{name} cannot be estimated"
    rise = f"from {percent(taken[largest])} to {percent(dropped[largest])} %"
    return f"the {figure} of {name} goes {rise}"


def _advice_to_drop(session: Session, below: Sequence[SampleId], measurable: Arms) -> str:
    last_measurable = max(time for arm in measurable for time in arm.visit_times)
    if too_late := [sample.time for sample in below if sample.time > last_measurable]:
        end = times_in_prose([min(too_late)], session.units.time)
        last = times_in_prose([last_measurable], session.units.time)
        gain = f"the study could end before {end}, as the last sample above the LOQ is at {last}"
    else:
        gain = "no CV changes much, even if your guesses are off"
    is_one = len(below) == 1
    them = "it" if is_one else "them"
    if all(sample.time in measurable[sample.arm].visit_times for sample in below):
        them = "that assay" if is_one else "those assays"  # the visits serve other measurements
    return f"Dropping {them} costs little: {gain}."
