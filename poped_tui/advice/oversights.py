"""What a colleague who read the plan would query."""

from collections.abc import Iterator

import numpy as np

from engine.models.differences import predict_treated
from engine.models.system import PD
from engine.runtime.monitor import Monitor
from engine.study.design import Arm, Arms, last_visit_time, tidy
from engine.study.problem import Problem
from poped_tui.advice.groups import group_names
from poped_tui.formatting import figure, times_in_prose
from sessions.english import capitalised
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Design, Session
from sessions.translate.problem import problem_of

_UNDOSED_NAMES = ("vehicle", "placebo", "untreated")
_TUMOUR_UNITS = ("mm3", "mm^3", "mm³")
_LARGEST_TUMOUR_MM3 = 1500  # illustrative: local rules govern
_ROUGH_TOLERANCE = 1e-4  # the size is quoted to two digits


def oversight_notices(
    session: Session, design: Design, arms: Arms, monitor: Monitor
) -> Iterator[Notice]:
    yield from _dosed_by_mistake(design)
    yield from _dosed_past_the_end(session, arms)
    yield from _large_tumours(session, design, arms, monitor)


def _dosed_by_mistake(design: Design) -> Iterator[Notice]:
    for name, group in zip(group_names(design), design.groups, strict=True):
        if group.name.casefold() in _UNDOSED_NAMES and not group.is_vehicle:
            text = f"{capitalised(name)} gets the compound: give it a dose of 0, or rename it."
            yield Notice(NoticeKind.DOSED_DESPITE_ITS_NAME, text)


def _dosed_past_the_end(session: Session, arms: Arms) -> Iterator[Notice]:
    """A terminal animal is not dosed after its sample."""
    serial = [arm for arm in arms if not arm.terminal]
    doses = [dose for arm in serial for dose in arm.doses if dose.amount]
    last_dose = tidy(max((dose.times[-1] for dose in doses), default=0.0))
    last_sample = tidy(last_visit_time(arms))
    if last_dose > last_sample:
        unit = session.units.time
        yield Notice(
            NoticeKind.DOSED_PAST_THE_END,
            f"Dosing goes on to {times_in_prose([last_dose], unit)}, but nothing is measured after "
            f"{times_in_prose([last_sample], unit)}: add later times, or dose for less long.",
        )


def _typical_effects(problem: Problem, arm: Arm, monitor: Monitor) -> dict[float, float]:
    """At the times when it is measured."""
    times = np.unique(arm.times_of(PD))
    if not len(times):
        return {}
    guess = problem.guess[None]
    prediction = predict_treated(problem, arm.treatment, guess, times, monitor, _ROUGH_TOLERANCE)
    effects = prediction.values[0, list(problem.system.readouts).index(PD)]
    return dict(zip(times.tolist(), effects.tolist(), strict=True))


def _large_tumours(
    session: Session, design: Design, arms: Arms, monitor: Monitor
) -> Iterator[Notice]:
    """Of the group that gets there first."""
    if session.units.effect not in _TUMOUR_UNITS or PD not in session.measure:
        return
    too_large = [
        (time, name, volume)
        for name, arm in zip(group_names(design), arms, strict=True)
        for time, volume in _typical_effects(problem_of(session), arm, monitor).items()
        if volume > _LARGEST_TUMOUR_MM3
    ]
    if too_large:
        time, name, volume = min(too_large)
        yield Notice(
            NoticeKind.LARGE_TUMOUR,
            f"Check your humane endpoint: a typical tumour of {name} is {figure(volume, 2)} "
            f"{session.units.effect} at {times_in_prose([time], session.units.time)}. "
            "The CVs count every reading, so leave out those that will not be taken.",
        )
