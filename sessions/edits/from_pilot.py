"""A first study for a data file: its species, and a planned design with its routes and doses."""

import re
from collections.abc import Iterable

from sessions.edits import typical
from sessions.edits.edit import edit
from sessions.edits.editing import edited
from sessions.edits.routes import give, how_given
from sessions.pilot.dose_rows import Doses
from sessions.pilot.samples import Pilot, Sample
from sessions.schema.tables import Data, Session, as_data

_OTHER_WORDS = {"mice": "mouse", "cynomolgus": "monkey", "beagle": "dog"}
_ROUND_HOURS = (0.08333333333333, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12)
_HOURS_IN_A_DAY = 24
_ANIMALS = 3
_NAME = "pilot again"
_MOST_GROUPS = 12


def species_named_in(texts: Iterable[str]) -> str | None:
    """None unless they name exactly one.

    >>> species_named_in(["Rat plasma", "ratio"]), species_named_in(["rats", "mice"])
    ('rat', None)
    """
    words = {word for text in texts for word in re.findall(r"[a-z]+", text.lower())}
    named = {_OTHER_WORDS.get(word, word.removesuffix("s")) for word in words}
    species = named & typical.WEIGHTS_G.keys()
    return species.pop() if len(species) == 1 else None


def planned_like(session: Session, pilot: Pilot) -> Session:
    """A group for each dosing of the pilot, at its times rounded. The session is in hours.

    A time at which a group had nothing to measure is not planned again.
    """
    planned = edited(session, _set_groups(_groups_like(pilot)), own=())
    return edited(planned, give(how_given(planned)))


@edit
def _set_groups(data: Data, groups: list[Data]) -> None:
    data["designs"][0] |= {"name": _NAME, "groups": groups}
    search = data.setdefault("search", {})
    kept = search.pop("keep", [])
    if shared := [time for time in kept if all(time in group["times"] for group in groups)]:
        search["keep"] = shared


def times_not_planned_again(pilot: Pilot) -> list[float]:
    """In one group or more."""
    return sorted({time for own in _by_dosing(pilot).values() for time in _empty_times(own)})


def _times_of(samples: Iterable[Sample]) -> set[float]:
    return {_rounded(sample.time) for sample in samples if sample.time > 0}


def _empty_times(samples: list[Sample]) -> set[float]:
    """At which every value is below the LOQ. A group with no others, like a vehicle, has none."""
    measured = _times_of(sample for sample in samples if not sample.censored)
    return _times_of(samples) - measured if measured else set()


def _by_dosing(pilot: Pilot) -> dict[Doses, list[Sample]]:
    by_dosing: dict[Doses, list[Sample]] = {}
    for sample in pilot.samples:
        by_dosing.setdefault(sample.doses, []).append(sample)
    return by_dosing


def _groups_like(pilot: Pilot) -> list[Data]:
    groups = [
        {
            "animals": _ANIMALS,
            "doses": list(map(as_data, doses)),
            "times": sorted(_times_of(samples) - _empty_times(samples)),
        }
        for doses, samples in _by_dosing(pilot).items()
    ]
    return groups[:_MOST_GROUPS]


def _rounded(hours: float) -> float:
    """To a usual time on the first day, and later to the hour.

    >>> _rounded(0.082), _rounded(24.4), _rounded(47.8), _rounded(170.1)
    (0.08333333333333, 24, 48, 170)
    """
    if hours >= _HOURS_IN_A_DAY:
        return round(hours)
    return min((*_ROUND_HOURS, _HOURS_IN_A_DAY), key=lambda time: abs(time - hours))
