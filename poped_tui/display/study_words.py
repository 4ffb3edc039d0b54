"""Doses, times, errors and whole designs in words."""

import re

from engine.models.system import PD
from poped_tui.formatting import (
    figure,
    heading,
    inert,
    measurement_title,
    time_text,
    times_in_prose,
    times_text,
    with_unit,
)
from sessions.english import capitalised, listing
from sessions.schema.tables import Design, Dose, Group, Session
from sessions.units.labels import measurement_unit, unit_labels
from sessions.units.schedules import weekly_words

_WORD = re.compile(r"[A-Za-z][a-z]{3,}(_[A-Za-z]+)*")


def time_label(session: Session) -> str:
    return heading("time", unit_labels(session)["time"])


def effect_word(session: Session) -> str:
    """What the model calls the effect, if that is a word and not a symbol or a formula."""
    effect = session.pd.effect if session.pd else None
    is_word = isinstance(effect, str) and _WORD.fullmatch(effect)
    return str(effect).replace("_", " ") if is_word else "effect"


def measurement_label(session: Session, name: str) -> str:
    title = capitalised(effect_word(session)) if name == PD else measurement_title(name)
    return heading(title, measurement_unit(session, name))


def dose_text(
    session: Session, dose: Dose, *, with_units: bool = True, with_schedule: bool = True
) -> str:
    """Such as `5 mg/kg iv over 0.5 at 12 x3 every 24`."""
    time_unit = session.units.time
    dose_unit = unit_labels(session)["dose"] if with_units else ""
    words = [with_unit(figure(dose.amount, 4), dose_unit), *way_in(dose)]
    if dose.fixed_duration:
        words.append(f"over {time_text(dose.fixed_duration, time_unit)}")
    if dose.duration_formula:
        words.append(f"over {dose.duration_formula}")
    if with_schedule and dose.time:
        words.append(f"at {time_text(dose.time, time_unit)}")
    if with_schedule and dose.every:
        every = time_text(dose.every, time_unit)
        if with_units:
            every = times_in_prose([dose.every], time_unit)
        words.append(f"x{dose.count} every {every}")
    if with_schedule and dose.steady:
        words.append("at steady state")
    return " ".join(words)


def way_in(dose: Dose) -> list[str]:
    """A model with no states has no word for it."""
    if dose.into:
        return [f"into {dose.into}"]
    return [dose.route] if dose.route else []


def cycle_text(session: Session, doses: tuple[Dose, ...]) -> str:
    """Such as `5 on 2 off for 3 weeks`; empty unless the doses differ in their days alone."""
    untimed = [dose.model_copy(update={"time": 0, "count": None}) for dose in doses]
    if len(untimed) < 2 or any(own != untimed[0] for own in untimed):
        return ""
    if untimed[0].steady or not untimed[0].every:
        return ""
    times = [
        dose.time + turn * (dose.every or 0) for dose in doses for turn in range(dose.count or 1)
    ]
    return weekly_words(times, session.units.time, session.search.first_dose_on)


def doses_text(session: Session, doses: tuple[Dose, ...], *, with_units: bool = True) -> str:
    if not doses:
        return "no dose"
    if cycle := cycle_text(session, doses):
        return f"{dose_text(session, doses[0], with_units=with_units, with_schedule=False)} {cycle}"
    return ", ".join(dose_text(session, dose, with_units=with_units) for dose in doses)


def group_label(session: Session, group: Group) -> str:
    """What tells a group from the others in a legend or a grid."""
    if group.name:
        return inert(group.name)
    return treatment_label(session, group)


def treatment_label(session: Session, group: Group) -> str:
    """Its doses, and for want of a name what it differs in."""
    is_given_vehicle = bool(group.doses) and group.is_vehicle
    label = "vehicle" if is_given_vehicle else inert(doses_text(session, group.doses))
    if group.differs and not group.name:
        label += f", own {listing(group.differs)}"
    return label


def named_treatment(session: Session, group: Group) -> str:
    """Such as `knockout, 10 mg/kg oral`. A name that the dose repeats is left out."""
    name = inert(group.name)
    treatment = treatment_label(session, group)
    if not name or name.lower() in {treatment, *(dose.route for dose in group.doses)}:
        return treatment
    return f"{name}, {treatment}"


def group_title(group: Group, index: int) -> str:
    return inert(group.name) or f"group {index + 1}"


def group_times_text(session: Session, group: Group) -> str:
    unit = session.units.time
    if isinstance(group.times, tuple):
        return times_text(sorted(group.times), unit)
    return "; ".join(
        f"{measurement}: {times_text(sorted(times), unit)}"
        for measurement, times in group.times.items()
        if times
    )


def design_in_brief(session: Session, design: Design) -> str:
    return " | ".join(
        f"{doses_text(session, group.doses)}: {group_times_text(session, group)}"
        for group in design.groups
    )
