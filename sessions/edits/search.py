"""Edits of what a search may change, and of the lab's limits. None lifts a limit."""

import math
from collections.abc import Sequence
from itertools import pairwise

from engine.study.design import tidy
from sessions.edits import typical
from sessions.edits.designs import is_vehicle
from sessions.edits.edit import Edit, edit, setting
from sessions.faults import Key
from sessions.schema.tables import Data

_SEARCH = Key("search")
_UNDER_THE_LOWEST_DOSE = (1 / 10, 1 / 3)
_CLOSEST_DOSES = 2.5  # as a ratio: between closer ones no other is offered
_USUAL_LEAST_ANIMALS = 3
_AROUND_THE_LENGTH = (0.5, 1, 2, 4)


def set_start(design_name: str) -> Edit:
    return setting(_SEARCH / "start", design_name)


@edit
def set_vary(data: Data, varied: Sequence[str]) -> None:
    """With nothing to choose from, it gets values around the start's.

    A vehicle stays one, doses keep their order, and no group becomes too small to tell anything.
    """
    search = data.setdefault("search", {})
    groups = _start_groups(data)
    added = set(varied) - set(search.get("vary", ()))
    if "doses" in added:
        for group in filter(is_vehicle, groups):
            group["keep_doses"] = True
        dosed_groups = sum(any(dose["amount"] for dose in group["doses"]) for group in groups)
        if dosed_groups > 1 or any(map(_has_schedule_in_parts, groups)):
            search["keep_dose_order"] = True
    serial = [group.get("animals", 1) for group in groups if group.get("sampling") != "terminal"]
    if "animals" in added and serial and search.get("least_animals", 1) == 1:
        search["least_animals"] = min(_USUAL_LEAST_ANIMALS, *serial)
    search["vary"] = list(varied)
    given = [dose for group in groups for dose in group["doses"]]
    if "doses" in varied and not search.get("doses"):
        search["doses"] = doses_around([dose["amount"] for dose in given])
    if "durations" in varied and not search.get("durations"):
        lengths = [dose.get("duration", 0) for dose in given]
        longest = max((length for length in lengths if not isinstance(length, str)), default=0)
        search["durations"] = [tidy(factor * (longest or 1)) for factor in _AROUND_THE_LENGTH]


def _has_schedule_in_parts(group: Data) -> bool:
    """Such as a weekly dose for each weekday."""
    repeated = [dose["amount"] for dose in group["doses"] if dose.get("every")]
    return len(set(repeated)) < len(repeated)


def doses_around(planned: Sequence[float]) -> list[float]:
    """With some between and under them. None is higher, as that may not be tolerated.

    >>> doses_around([0, 3, 10, 30])
    [0.3, 1.0, 3, 5.0, 10, 20.0, 30]
    """
    amounts = sorted(set(filter(None, planned))) or [typical.AMOUNT]
    under = [float(f"{factor * amounts[0]:.1g}") for factor in _UNDER_THE_LOWEST_DOSE]
    between = [
        float(f"{math.sqrt(low * high):.1g}")
        for low, high in pairwise(amounts)
        if high >= _CLOSEST_DOSES * low
    ]
    return sorted({*amounts, *under, *between})


def _start_groups(data: Data) -> list[Data]:
    designs = data.get("designs", [])
    named = [design for design in designs if design["name"] == data["search"].get("start")]
    starts = named or [design for design in designs if not design.get("done")]
    return starts[-1]["groups"] if starts else []


def set_samples(samples: float | None) -> Edit:
    return setting(_SEARCH / "samples", samples)


def set_candidate_times(times: list[float] | None) -> Edit:
    return setting(_SEARCH / "times", times)


def set_until(time: float | None) -> Edit:
    """The latest time that a search may choose."""
    return setting(_SEARCH / "until", time)


def set_time_grid(first: float, last: float, step: float) -> Edit:
    return setting(_SEARCH / "times", {"from": first, "to": last, "step": step})


def set_candidate_doses(amounts: list[float]) -> Edit:
    return setting(_SEARCH / "doses", amounts)


def set_dose_range(first: float, last: float, levels: float, scale: str) -> Edit:
    return setting(_SEARCH / "doses", {"from": first, "to": last, "levels": levels, "scale": scale})


def set_keep_dose_order(keep: bool) -> Edit:
    return setting(_SEARCH / "keep_dose_order", keep)


def set_algorithm(algorithm: str) -> Edit:
    return setting(_SEARCH / "algorithm", algorithm)


def set_repeats(allowed: bool | None) -> Edit:
    """None allows a time twice only in terminal groups."""
    return setting(_SEARCH / "repeats", allowed)


def set_min_gap(gap: float | None) -> Edit:
    return setting(_SEARCH / "min_gap", gap)


def set_kept_times(times: list[float] | None) -> Edit:
    return setting(_SEARCH / "keep", times)


def set_blocked(intervals: list[tuple[float, float]] | None) -> Edit:
    return setting(_SEARCH / "blocked", intervals)


def set_first_dose_at(clock: str | None) -> Edit:
    return setting(_SEARCH / "first_dose_at", clock)


@edit
def set_working_hours(data: Data, hours: tuple[str, str] | None) -> None:
    """Unless the first dose has its own clock time, it is given when the day starts."""
    search = data.setdefault("search", {})
    if hours is None:
        search.pop("working_hours", None)
        return
    opens, closes = hours
    search["working_hours"] = [opens, closes]
    search.setdefault("first_dose_at", opens)


def set_max_concentration(concentration: float | None) -> Edit:
    return setting(_SEARCH / "max_concentration", concentration)


def set_max_compound(amount: float | None) -> Edit:
    return setting(_SEARCH / "max_compound", amount)


def set_durations(lengths: list[float]) -> Edit:
    return setting(_SEARCH / "durations", lengths)


def set_most_animals(animals: float | None) -> Edit:
    return setting(_SEARCH / "animals", animals)


def set_least_animals(animals: float) -> Edit:
    return setting(_SEARCH / "least_animals", animals)


def set_between_groups(rule: str) -> Edit:
    return setting(_SEARCH / "between_groups", rule)


def set_first_dose_on(day: str | None) -> Edit:
    return setting(_SEARCH / "first_dose_on", day)


@edit
def set_working_days(data: Data, days: Sequence[str] | None) -> None:
    """Unless the first dose has its own day, it is given on the first of them."""
    search = data.setdefault("search", {})
    if not days:
        search.pop("working_days", None)
        return
    search["working_days"] = list(days)
    search.setdefault("first_dose_on", days[0])


def set_nca_within(percent: float | None) -> Edit:
    return setting(_SEARCH / "nca_within_pct", percent)


def set_stagger(minutes: float | None) -> Edit:
    return setting(_SEARCH / "stagger_min", minutes)
