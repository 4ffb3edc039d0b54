"""The dosings that a plan allows each arm."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from engine.limits.dose_order import amount_at
from engine.limits.limit import DosePlace
from engine.search.errors import TooFewDoseLevels
from engine.search.plan import Plan
from engine.study.design import Arm, Regimen

_Amounts = dict[DosePlace, tuple[float, ...]]


class DoseChoice(NamedTuple):
    doses: tuple[int, ...]  # which of the arm's entries; they all get the same value
    field: Literal["amount", "duration"]
    values: tuple[float, ...]  # the mildest first: amounts rise, and durations fall


def dose_choices(plan: Plan) -> list[list[DoseChoice]]:
    """For each arm."""
    amounts = _amounts_in_reach(plan)
    return [_choices_of(plan, index, amounts) for index in range(len(plan.start))]


def _amounts_on_offer(plan: Plan, place: DosePlace) -> tuple[float, ...]:
    own = amount_at(plan.start, place)
    if plan.amounts is None or plan.start[place.arm].keeps_doses:
        return (own,)
    allowed = tuple(amount for amount in plan.amounts if plan.limits.allows_amount(place, amount))
    return allowed if own else allowed or (own,)  # a vehicle needs no 0 on offer to stay one


def _amounts_in_reach(plan: Plan) -> _Amounts:
    """Those that leave room for the doses that must be lower, and for those that must be higher.

    So the lowest of all are in order, and any one choice can be completed.
    """
    amounts = {
        DosePlace(index, dose): _amounts_on_offer(plan, DosePlace(index, dose))
        for index, arm in enumerate(plan.start)
        for dose in range(len(arm.doses))
    }
    steps = plan.limits.dose_steps()
    for lower, higher in steps:
        floor = min(amounts[lower], default=math.inf)
        amounts[higher] = tuple(amount for amount in amounts[higher] if amount > floor)
    if not all(amounts.values()):
        raise TooFewDoseLevels
    for lower, higher in reversed(steps):
        amounts[lower] = tuple(amount for amount in amounts[lower] if amount < amounts[higher][-1])
    return amounts


def _choices_of(plan: Plan, index: int, amounts: _Amounts) -> list[DoseChoice]:
    """The amounts of its entries, then a duration for those whose duration is chosen."""
    arm = plan.start[index]
    alike: dict[DosePlace, list[int]] = defaultdict(list)
    for dose in range(len(arm.doses)):
        alike[plan.limits.same_amount_as(DosePlace(index, dose))].append(dose)
    choices = [DoseChoice(tuple(doses), "amount", amounts[first]) for first, doses in alike.items()]
    if plan.durations and not arm.keeps_doses:
        infusions = [at for at, dose in enumerate(arm.doses) if dose.duration]
        choices += [DoseChoice((at,), "duration", plan.durations[::-1]) for at in infusions]
    return choices


def dosing_at(arm: Arm, choices: list[DoseChoice], levels: Sequence[int]) -> Regimen:
    doses = list(arm.doses)
    for choice, level in zip(choices, levels, strict=True):
        for at in choice.doses:
            if choice.field == "amount":
                doses[at] = replace(doses[at], amount=choice.values[level])
            else:
                doses[at] = replace(doses[at], duration=choice.values[level])
    return tuple(doses)


def own_levels(arm: Arm, choices: list[DoseChoice]) -> list[int] | None:
    """Those of the arm's own doses; None if they are not all on offer."""
    values = [getattr(arm.doses[choice.doses[0]], choice.field) for choice in choices]
    pairs = list(zip(choices, values, strict=True))
    if any(value not in choice.values for choice, value in pairs):
        return None
    return [choice.values.index(value) for choice, value in pairs]
