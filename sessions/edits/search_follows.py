"""What a search may choose follows the plan, so that the plan is never ruled out unasked.

`own` names the keys of `[search]` that the user gave. The others came with a new study.
"""

from collections.abc import Collection, Iterable

from engine import capacity
from sessions.edits.search import doses_around
from sessions.schema.tables import Data, Design, DoseRange, Search, Session
from sessions.translate.plan import candidate_amounts


def follow_the_plan(data: Data, session: Session, previous: Session, own: Collection[str]) -> None:
    """A setting that the same edit changed, as a change of unit does, is left as it is."""
    now = session.search
    before = previous.search
    if now.doses and now.doses == before.doses:
        _offer_planned_doses(data, session, previous, is_own="doses" in own)
    start = session.start_design
    earlier = previous.start_design
    if start is None or earlier is None or start.groups == earlier.groups:
        return
    if "times" not in own and now.times == before.times:
        _offer_planned_times(data, start, earlier)
    if "keep" not in own and now.keep == before.keep:
        _release_unplanned_times(data, now, start, earlier)
    if "least_animals" not in own and now.least_animals == before.least_animals:
        _allow_the_smallest_group(data, now, start)


def _amounts(designs: Iterable[Design]) -> set[float]:
    doses = (dose for design in designs for group in design.groups for dose in group.doses)
    return {dose.amount for dose in doses if dose.amount}


def _typed_amounts(session: Session) -> set[float]:
    """What an earlier search chose must not hold the next one to the old doses."""
    return _amounts(design for design in session.planned if not design.found_by)


def _offer_planned_doses(data: Data, session: Session, previous: Session, *, is_own: bool) -> None:
    offered = session.search.doses
    assert offered is not None
    typed = _typed_amounts(session)
    typed_before = _typed_amounts(previous)
    added = (typed - typed_before) | (_amounts(session.planned) - _amounts(previous.planned))
    levels = set(candidate_amounts(offered))
    follows = not is_own or levels == set(doses_around(list(typed_before)))
    if follows and typed and typed != typed_before:
        levels = set(doses_around(list(typed)))
    elif added <= levels:
        return
    elif isinstance(offered, DoseRange):
        levels = {float(f"{level:.3g}") for level in levels}
    if len(levels | added) <= capacity.DOSE_LEVELS:
        data["search"]["doses"] = sorted(levels | added)


def _sampled_lists(design: Design) -> list[set[float]]:
    return [set(times) for group in design.groups for times in group.time_lists if times]


def _offer_planned_times(data: Data, start: Design, earlier: Design) -> None:
    offered = data.get("search", {}).get("times")
    if not isinstance(offered, list):
        return
    added = set().union(*_sampled_lists(start)).difference(*_sampled_lists(earlier))
    times = sorted({*offered, *filter(None, added)})  # a predose sample needs no offer
    if len(times) <= capacity.GRID_POINTS:
        data["search"]["times"] = times


def _release_unplanned_times(data: Data, search: Search, start: Design, earlier: Design) -> None:
    def is_planned(time: float, design: Design) -> bool:
        return all(time in times for times in _sampled_lists(design))

    kept = [
        time for time in search.keep if is_planned(time, start) or not is_planned(time, earlier)
    ]
    if len(kept) < len(search.keep):
        data["search"]["keep"] = kept


def _allow_the_smallest_group(data: Data, search: Search, start: Design) -> None:
    serial = [group.animals for group in start.groups if group.sampling == "serial"]
    if serial and min(serial) < search.least_animals:
        data["search"]["least_animals"] = min(serial)
