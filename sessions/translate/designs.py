"""A session's designs as the engine's arms, and back."""

from engine import design as engine
from engine.design import Arm, Arms, Schedule
from engine.models.library import CENTRAL, DEPOT
from sessions.schema import Design, Dose, Group, Session


def regimen_of(doses: tuple[Dose, ...]) -> engine.Regimen:
    return tuple(
        engine.Dose(
            d.time, d.amount, d.into or (CENTRAL if d.route == "iv" else DEPOT), d.duration, d.every or 0, d.count or 1
        )
        for d in doses
    )


def arms_of(session: Session, design: Design) -> Arms:
    def schedules(group: Group) -> tuple[Schedule, ...]:
        if isinstance(group.times, dict):
            return tuple(Schedule((name,), times) for name, times in group.times.items())
        return (Schedule(tuple(session.measure), group.times),)

    return tuple(Arm(g.animals, regimen_of(g.doses), schedules(g), g.sampling == "terminal") for g in design.groups)


def earlier_arms(session: Session, design: Design | None) -> Arms:
    """Of the experiments already run, other than `design` itself."""
    return tuple(
        arm for other in session.designs if other.done and other is not design for arm in arms_of(session, other)
    )


def design_from(start: Design, arms: Arms, name: str, drop_empty_doses: bool) -> Design:
    """`start` with the amounts and times of `arms`."""
    groups = []
    for group, arm in zip(start.groups, arms, strict=True):
        doses = [
            dose.model_copy(update={"amount": new.amount}) for dose, new in zip(group.doses, arm.doses, strict=True)
        ]
        lists = [schedule.times for schedule in arm.schedules]
        times = dict(zip(group.times, lists, strict=True)) if isinstance(group.times, dict) else lists[0]
        kept = tuple(dose for dose in doses if dose.amount or not drop_empty_doses)
        groups.append(group.model_copy(update={"doses": kept, "times": times}))
    return Design.model_construct(name=name, groups=tuple(groups))
