"""What a design costs, and which of the lab's limits it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.design import Arm, Arms, tidy, total_dose
from engine.exposure import highest_concentration
from engine.monitor import Monitor
from engine.problem import Problem
from engine.search.plan import Limits
from poped_tui.wording import figure, times_in_prose, with_unit
from sessions.model import compound_per_dose_unit, unit_labels
from sessions.schema import Session
from sessions.translate.plan import limits_of


@dataclass(frozen=True)
class Cost:
    samples: int  # taken from all animals together
    animals: int
    compound: float
    duration: float
    blood_pct: float | None  # of its blood volume, from the animal that gives most


def cost_of(session: Session, arms: Arms) -> Cost:
    animal, blood = session.animal, None
    if animal.sample_ul and animal.weight_kg and animal.blood_per_kg:
        bleeds = max(min(len(arm.visits), 1) if arm.terminal else len(arm.visits) for arm in arms)
        blood = 100 * bleeds * animal.sample_ul / 1000 / (animal.weight_kg * animal.blood_per_kg)
    ends = [time for arm in arms for time in (*arm.visits, *(dose.times[-1] + dose.duration for dose in arm.doses))]
    return Cost(
        samples=sum(arm.animals * len(arm.visits) for arm in arms),
        animals=sum(arm.animals_used for arm in arms),
        compound=total_dose(arms) * compound_per_dose_unit(session),
        duration=max(ends, default=0.0),
        blood_pct=blood,
    )


def broken_limits(session: Session, problem: Problem, arms: Arms, cost: Cost, monitor: Monitor) -> Iterator[str]:
    limits, units, allowed = limits_of(session, arms), unit_labels(session), session.animal.blood_limit_pct
    if cost.blood_pct and cost.blood_pct > allowed * (1 + 1e-9) and not all(arm.terminal for arm in arms):
        yield (
            f"An animal gives {figure(cost.blood_pct)} % of its blood, over the limit of {allowed:g} %: "
            "take fewer or smaller samples. Local rules govern."
        )
    if not limits.affords(total_dose(arms)):
        needed = with_unit(figure(cost.compound), units["compound"])
        yield f"The design needs {needed} of compound, but there is {session.search.max_compound:g} (max_compound)."
    for number, arm in enumerate(arms, start=1):
        who = f"Group {number}" if len(arms) > 1 else "The design"
        for what, times, key in _broken_time_limits(session, limits, arm):
            if len(times):
                yield f"{who} {what} {times_in_prose(times, session.units.time)} ({key})."
        if (
            limits.max_concentration
            and (peak := highest_concentration(problem, arm.doses, monitor)) > limits.max_concentration
        ):
            reached = with_unit(figure(peak), units["concentration"])
            yield f"{who} can reach {reached}, above the safe {limits.max_concentration:g} (max_concentration)."


def _broken_time_limits(session: Session, limits: Limits, arm: Arm) -> Iterator[tuple[str, list[float], str]]:
    visits, lists = (
        np.array(arm.visits),
        [list(map(tidy, schedule.times)) for schedule in arm.schedules if schedule.times],
    )
    if limits.spaces(arm):
        yield (
            "has samples too close together, at",
            [t for pair in limits.too_close(arm.visits) for t in pair],
            "min_gap",
        )
    if limits.repeats is False:
        yield "repeats the sample at", [time for times in lists for time in times if times.count(time) > 1], "repeats"
    yield "lacks the sample at", [time for times in lists for time in limits.keep if tidy(time) not in times], "keep"
    yield "samples in a blocked period, at", visits[limits.blocks(visits)].tolist(), "blocked"
    yield "samples outside working hours, at", visits[limits.out_of_hours(visits)].tolist(), "working_hours"
    if isinstance(session.search.times, tuple):
        listed = set(map(tidy, (*session.search.times, *limits.keep)))
        yield (
            "samples off the list of possible times, at",
            [t for t in arm.visits if tidy(t) not in listed],
            "search.times",
        )
