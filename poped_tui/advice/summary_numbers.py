"""What to say about summary numbers that disagree, or that were met in a way one may not expect."""

import math
from collections.abc import Iterator, Mapping, Sequence

from engine.models.library.pk import ABSORPTION, PK_MODELS
from engine.study.problem import VSS
from poped_tui.formatting import figure, with_unit
from sessions.edits.summary_numbers import HALF_LIFE
from sessions.english import listing
from sessions.faults import Argument, Fault
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session
from sessions.units.labels import quantity_unit
from sessions.units.own_units import in_study_units

_WORTH_SAYING = 2e-3


def spoken(name: str) -> str:
    return "half-life" if name == HALF_LIFE else name


def _worded(session: Session, name: str, value: float) -> str:
    return with_unit(figure(value), quantity_unit(session, name))


def _remedy(session: Session, name: str, others: Sequence[str], too_high: bool) -> str:
    model = PK_MODELS.get(session.pk.model)
    if model and name == HALF_LIFE and VSS in others:
        if not too_high:
            return "no half-life is shorter than 0.693·Vss/CL, so check the three and their units"
        if not model.tissues:
            return "a longer one needs a second phase: choose the 2-compartment model"
    if name in ("AUC", "Cmax"):
        return "check the units, and that it was measured at this study's dose"
    return "check the units, or leave one of them out"


def contradiction(
    session: Session, name: str, others: Sequence[str], *, wanted: float, nearest: float
) -> Fault:
    """`others` are the given numbers that keep `name` from its value."""
    if math.isnan(nearest):
        problem = "with this model and dosing there is none, as an IV bolus has no Tmax"
        return Fault(Argument(spoken(name)), problem, "leave it out")
    held = (
        f"with {listing(map(spoken, others))} as given"
        if others
        else "in this model, with its known parameters"
    )
    problem = (
        f"{_worded(session, name, wanted)} cannot be: {held}, "
        f"the nearest is {_worded(session, name, nearest)}"
    )
    return Fault(Argument(spoken(name)), problem, _remedy(session, name, others, wanted > nearest))


def not_found(names: Sequence[str]) -> Fault:
    """Where no one number is to blame."""
    problem = f"no guesses were found that give {listing(map(spoken, names))} together"
    remedy = "leave one out, or bring the guesses nearer by hand"
    if "Tmax" in names:
        remedy += " (Tmax is that of the highest peak, which an IV dose may hide)"
    return Fault(Argument("numbers"), problem, remedy)


def known_pk_notice() -> Notice:
    return Notice(
        NoticeKind.KNOWN_PK_CHANGED,
        "The PK is marked as known. It follows these numbers, and is still taken to be exact.",
    )


def is_flip_flop(absorption_rate: float, half_life: float | None) -> bool:
    return math.isclose(absorption_rate * (half_life or 0), math.log(2), rel_tol=1e-4)


def summary_notices(
    session: Session, targets: Mapping[str, float], reached: Mapping[str, float | None]
) -> Iterator[Notice]:
    """`session` has the new guesses."""
    for name, wanted in targets.items():
        value = reached[name]
        if value is not None and not math.isclose(value, wanted, rel_tol=_WORTH_SAYING):
            yield Notice(
                NoticeKind.NUMBERS_ROUNDED,
                f"The numbers do not quite agree, as rounded ones may not: {spoken(name)} comes "
                f"to {_worded(session, name, value)}.",
            )
    rate = in_study_units(session).parameters.get(ABSORPTION.rate.name)
    if rate and is_flip_flop(rate.value, reached.get(HALF_LIFE)):
        yield Notice(
            NoticeKind.FLIP_FLOP,
            "This half-life is that of absorption, which is slower than elimination (flip-flop). "
            "If it was measured after an IV dose, check Tmax and ka, or choose a model with one "
            "more compartment.",
        )
    if session.goal.sets:
        yield Notice(
            NoticeKind.SETS_KEPT,
            "The session's parameter sets still say how sure each guess is; remove them to use "
            "the percentages and ranges.",
        )
