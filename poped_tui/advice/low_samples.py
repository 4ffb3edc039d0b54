"""Samples that are likely to be below the LOQ, and whether they are worth taking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.precision.assessment import Assessment, assess
from engine.runtime.monitor import Monitor
from engine.study.design import Arm, Arms, SampleId, Schedule
from poped_tui.advice.design import samples_text
from poped_tui.formatting import percent, times_in_prose
from sessions.english import counted
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session
from sessions.translate.problem import problem_of
from sessions.units.names import display_name

_LONGEST_LEAD = 75  # of a first sentence, which a narrow screen may show alone
# The factors by which a CV must rise to matter. A single draw of the guesses counts for less.
_RISE_AT_THE_GUESS = 1.1
_RISE_IN_A_SET = 1.25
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
    below = assessment.below_loq
    if not below:
        return
    text = f"Likely below the LOQ: {_where(session, below, len(arms), groups)}."
    if len(text) > _LONGEST_LEAD:
        text = f"{counted(len(below), 'sample')} may be too low to measure. {text}"
    measurable = tuple(_without(arm, index, below) for index, arm in enumerate(arms))
    if all(measurable[sample.arm].times_of(sample.measurement) for sample in below):
        without = assess(problem_of(session), measurable, earlier, monitor)
        advice = _worth(session, assessment, without)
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


def _worth(session: Session, taken: Assessment, dropped: Assessment) -> str:
    them = "it" if len(taken.below_loq) == 1 else "them"
    if loss := _largest_loss(session, taken.cv[None], dropped.cv[None], _RISE_AT_THE_GUESS):
        return f"Keep {them}: without {them}, {loss}. A lower LOQ would help."
    if loss := _largest_loss(session, taken.cv_across, dropped.cv_across, _RISE_IN_A_SET):
        return f"Keep {them} in case your guesses are off: without {them}, {loss} at worst."
    return f"Dropping {them} costs little: no CV changes much, even if your guesses are off."


def _largest_loss(session: Session, taken: Floats, dropped: Floats, least_rise: float) -> str:
    """Of CVs as [set, quantity]; empty if none matters."""
    dropped = np.where(np.isnan(dropped), np.inf, dropped)
    with np.errstate(all="ignore"):
        matters = (dropped > least_rise * taken) & (dropped > taken + _LEAST_RISE_POINTS)
        rises = np.where(matters, dropped / taken, 0)
    if not matters.any():
        return ""
    largest = np.unravel_index(rises.argmax(), rises.shape)
    name = display_name(session, problem_of(session).quantities[largest[1]])
    if np.isinf(dropped[largest]):
        return f"{name} cannot be estimated"
    return f"the CV of {name} goes from {percent(taken[largest])} to {percent(dropped[largest])} %"
