"""Edits of designs, their groups and their sampling times. Designs are counted from 0."""

import copy
from collections.abc import Sequence

from sessions.edits import doses
from sessions.edits.edit import Edit, edit, setting, unused_name
from sessions.faults import Key
from sessions.schema.plain_data import get_at
from sessions.schema.tables import Data, DoseAt, GroupAt
from sessions.units.schedules import Schedule

_LONGEST_COPIED_NAME = 150  # leaves room for " copy" and a number


@edit
def copy_design(data: Data, design: int) -> None:
    """The copy comes last, is not done, and is the user's own."""
    designs = data["designs"]
    original = designs[design]
    wanted = f"{original['name'][:_LONGEST_COPIED_NAME]} copy"
    name = unused_name(wanted, (other["name"] for other in designs))
    designs.append(copy.deepcopy(original) | {"name": name, "done": False})
    designs[-1].pop("found_by", None)


@edit
def rename_design(data: Data, design: int, name: str) -> None:
    """A search that starts from it still does."""
    renamed = data["designs"][design]
    if get_at(data, ("search", "start")) == renamed["name"]:
        data["search"]["start"] = name
    renamed["name"] = name


def delete_design(design: int) -> Edit:
    return setting(Key("designs", design), None)


def set_done(design: int, done: bool) -> Edit:
    return setting(Key("designs", design, "done"), done)


@edit
def add_group(data: Data, design: int) -> None:
    """A copy of the last, without its name."""
    groups = data["designs"][design]["groups"]
    groups.append(copy.deepcopy(groups[-1]))
    groups[-1].pop("name", None)


def name_group(at: GroupAt, name: str) -> Edit:
    return setting(at.key / "name", name or None)


def set_keep_doses(at: GroupAt, keep: bool) -> Edit:
    return setting(at.key / "keep_doses", keep)


def is_vehicle(group: Data) -> bool:
    """It is given doses, but of nothing."""
    return bool(group["doses"]) and not any(dose["amount"] for dose in group["doses"])


@edit
def set_dose_amount(data: Data, at: DoseAt, amount: float) -> None:
    """A group that becomes a vehicle stays one in a dose search, until it is given a dose."""
    group = get_at(data, at.group.key.path)
    was_vehicle = is_vehicle(group)
    doses.set_amount(at, amount)(data)
    if is_vehicle(group) and "doses" in (get_at(data, ("search", "vary")) or ()):
        group["keep_doses"] = True
    elif was_vehicle and not is_vehicle(group):
        group.pop("keep_doses", None)


def _start_calendar(data: Data, schedule: Schedule) -> None:
    if schedule.first_day:
        data.setdefault("search", {}).setdefault("first_dose_on", schedule.first_day)


@edit
def sample_on(data: Data, at: GroupAt, schedule: Schedule, measurement: str | None = None) -> None:
    set_times(at, schedule.times, measurement)(data)
    _start_calendar(data, schedule)


@edit
def dose_on(data: Data, at: DoseAt, schedule: Schedule) -> None:
    """The dose becomes one for each series. Weekdays count from time 0; others from the dose."""
    given = get_at(data, at.group.key.path)["doses"]
    dose = {key: value for key, value in given[at.dose].items() if key not in ("every", "count")}
    start = 0 if schedule.first_day else dose["time"]
    given[at.dose : at.dose + 1] = [
        dose
        | {"time": start + series.first}
        | ({"every": series.every, "count": series.count} if series.count > 1 else {})
        for series in schedule.series
    ]
    _start_calendar(data, schedule)


def remove_group(at: GroupAt) -> Edit:
    return setting(at.key, None)


def set_animals(at: GroupAt, animals: float) -> Edit:
    return setting(at.key / "animals", animals)


def set_sampling(at: GroupAt, sampling: str) -> Edit:
    return setting(at.key / "sampling", sampling)


def set_times(at: GroupAt, times: Sequence[float], measurement: str | None = None) -> Edit:
    """Of one `measurement`, in a group that has a list for each."""
    key = at.key / "times"
    return setting(key / measurement if measurement else key, list(times))


@edit
def share_times(data: Data, at: GroupAt) -> None:
    """Every group of the design gets this one's."""
    groups = data["designs"][at.design]["groups"]
    for group in groups:
        group["times"] = copy.deepcopy(groups[at.group]["times"])


@edit
def match_times(data: Data, at: GroupAt) -> None:
    """As `share_times`, but what a group does not measure, such as a vehicle's PK, stays so."""
    groups = data["designs"][at.design]["groups"]
    given = groups[at.group]["times"]
    lists = given if isinstance(given, dict) else {}
    visits = sorted(set().union(*lists.values())) if lists else given
    for group in groups:
        times = group["times"]
        if isinstance(times, dict):
            sampled = [name for name in times if times[name]]
            times |= {name: list(lists.get(name) or visits) for name in sampled}
        elif times:
            is_complete = all(lists.get(name) for name in data["measure"])
            group["times"] = copy.deepcopy(lists if is_complete else visits)


@edit
def share_doses(data: Data, at: GroupAt) -> None:
    """Every group of the design gets this one's."""
    groups = data["designs"][at.design]["groups"]
    for group in groups:
        group["doses"] = copy.deepcopy(groups[at.group]["doses"])


@edit
def repeat_in_all_groups(data: Data, design: int, *, count: int, every: float) -> None:
    for group in data["designs"][design]["groups"]:
        for dose in group["doses"]:
            dose |= {"count": count, "every": every}


@edit
def set_separate_times(data: Data, at: GroupAt, separate: bool) -> None:
    """Each measurement gets a copy of the shared list, or all share the longest list."""
    group = get_at(data, at.key.path)
    times = group["times"]
    if separate and isinstance(times, list):
        group["times"] = {name: list(times) for name in data["measure"]}
    elif not separate and isinstance(times, dict):
        group["times"] = max(times.values(), key=len, default=[])
