"""Where a dose search has changed what the planned groups stood for."""

from collections.abc import Iterator

from engine.limits.dose_order import DoseOrder, amount_at
from engine.study.design import Arms
from poped_tui.advice.groups import group_names
from poped_tui.formatting import figure, with_unit
from sessions.english import capitalised
from sessions.faults import Key
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Design, Session
from sessions.units.labels import unit_labels

_KEEP_ORDER = Key("search", "keep_dose_order")


def dose_notices(session: Session, design: Design, planned: Arms, found: Arms) -> Iterator[Notice]:
    """`planned` are the arms of the `design` that the search started from."""
    yield from _dosed_vehicles(design, found)
    yield from _out_of_order(design, planned, found)
    yield from _above_the_plan(session, planned, found)


def _dosed_vehicles(design: Design, found: Arms) -> Iterator[Notice]:
    for name, group, arm in zip(group_names(design), design.groups, found, strict=True):
        if group.is_vehicle and any(dose.amount for dose in arm.doses):
            lead = f"{capitalised(name)} was a vehicle group, and the search gave it a dose."
            remedy = (" To keep it a vehicle, turn on ", _KEEP_ORDER, ".")
            yield Notice(NoticeKind.VEHICLE_DOSED, (lead, *remedy))


def _out_of_order(design: Design, planned: Arms, found: Arms) -> Iterator[Notice]:
    """Of the first such pair. Only a name can mislead."""
    names = group_names(design)
    for lower, higher in DoseOrder(planned).dose_steps():
        is_named = design.groups[lower.arm].name or design.groups[higher.arm].name
        excess = amount_at(found, lower) - amount_at(found, higher)
        if is_named and excess >= 0:
            how_much = "more than" if excess else "as much as"
            lead = f"{capitalised(names[lower.arm])} now gets {how_much} {names[higher.arm]}."
            remedy = (" Rename the groups, or turn on ", _KEEP_ORDER, " and search again.")
            yield Notice(NoticeKind.DOSES_OUT_OF_ORDER, (lead, *remedy))
            return


def _top_doses(arms: Arms) -> dict[str, float]:
    """By the state that they go into: an oral dose says little of what is safe by IV."""
    tops: dict[str, float] = {}
    for dose in (dose for arm in arms for dose in arm.doses):
        tops[dose.state] = max(dose.amount, tops.get(dose.state, 0))
    return tops


def _above_the_plan(session: Session, planned: Arms, found: Arms) -> Iterator[Notice]:
    unit = unit_labels(session)["dose"]
    planned_tops = _top_doses(planned)
    for state, top in _top_doses(found).items():
        if top > planned_tops[state] > 0:
            yield Notice(
                NoticeKind.DOSE_ABOVE_PLAN,
                f"{with_unit(figure(top), unit)} is above your planned top dose of "
                f"{figure(planned_tops[state])}. Check that it is tolerated.",
            )
