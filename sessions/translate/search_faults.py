"""Why a search cannot start, in words."""

from collections import Counter

from engine.errors import EngineError
from engine.search import errors
from sessions.english import counted
from sessions.faults import Fault, Key, Phrase, listed_keys
from sessions.translate.keys import key_of_limit

_SEARCH = Key("search")


def _lowest_doses(doses_vary: bool) -> tuple[str | Key, ...]:
    if doses_vary:
        return ("even the lowest of ", _SEARCH / "doses")
    return ("the start design's dosing",)


def _sum_text(sizes: list[errors.ArmSize]) -> str:
    """
    >>> _sum_text([errors.ArmSize(3, times=5)] * 4 + [errors.ArmSize(2, times=None)])
    '4 groups x 5 times x 3 + 1 group x 2'
    """
    terms = []
    for size, groups in Counter(sizes).items():
        times = [] if size.times is None else [counted(size.times, "time")]
        terms.append(" x ".join([counted(groups, "group"), *times, str(size.animals)]))
    return " + ".join(terms)


def _way_to_fewer_animals(error: errors.NotEnoughAnimals) -> Phrase:
    serial = [size.animals for size in error.smallest if size.times is None]
    at_each_time = sum(size.animals for size in error.smallest if size.times)
    if at_each_time and (error.times_are_tied or not error.animals_vary):
        times = (error.allowed - sum(serial)) // at_each_time
        if times > 0 and error.times_are_tied:
            return ("set ", _SEARCH / "samples", f" to {times}, or allow more")
        if times > 0:
            return f"take {counted(times, 'time')} in each terminal group, or allow more"
    if at_each_time and not serial:
        return "allow more, remove a group or take fewer animals at each time"
    if not error.animals_vary:
        return ("allow more, or add animals to ", _SEARCH / "vary")
    if max(serial, default=1) > 1:
        return ("allow more, remove a group or lower ", _SEARCH / "least_animals")
    return "allow more, or remove a group"


def fault_of_search_error(error: EngineError) -> Fault | None:
    """None for an error of another kind."""
    problem: Phrase
    remedy: Phrase
    match error:
        case errors.NoSamples():
            remedy = "give it times or set a number here"
            return Fault(_SEARCH / "samples", "the start design has no samples", remedy)
        case errors.KeptTimeBarred(time, limit):
            problem = (f"{time:g} is ruled out by ", key_of_limit(limit))
            return Fault(_SEARCH / "keep", problem, "change one")
        case errors.KeptTimesTooClose(first, second):
            problem = (f"{first:g} and {second:g} are closer than ", _SEARCH / "min_gap")
            return Fault(_SEARCH / "keep", problem, "change one")
        case errors.TooManyKept(kept, samples):
            problem = (f"{kept} times cannot be kept with ", _SEARCH / "samples", f" = {samples}")
            return Fault(_SEARCH / "keep", problem, "change one")
        case errors.SamplesDoNotFit(limits, room, samples):
            keys = listed_keys([_SEARCH / "times", *map(key_of_limit, limits)])
            problem = (*keys, f" leave room for {room} samples, not {samples}")
            return Fault(_SEARCH / "samples", problem, "loosen one or take fewer")
        case errors.NotEnoughCompound(doses_vary):
            problem = (*_lowest_doses(doses_vary), " needs more than this")
            return Fault(_SEARCH / "max_compound", problem, "raise it or give less")
        case errors.NotEnoughAnimals(needed, allowed=allowed, smallest=smallest):
            problem = f"{_sum_text(smallest)} = {needed} animals, but {allowed} are allowed"
            return Fault(_SEARCH / "animals", problem, _way_to_fewer_animals(error))
        case errors.TooFewDoseLevels():
            problem = "too few amounts to keep the groups' doses apart and in order"
            remedy = ("offer more, or turn off ", _SEARCH / "keep_dose_order")
            return Fault(_SEARCH / "doses", problem, remedy)
        case errors.NoRoomBetweenArms(are_tied):
            times = "times that suit every group" if are_tied else "times for no two groups to meet"
            remedy = ("take fewer samples, or offer more in ", _SEARCH / "times")
            return Fault(_SEARCH / "between_groups", f"there are too few {times}", remedy)
        case errors.UnlikeLists():
            problem = "the groups cannot have the same times, as their numbers of samples differ"
            remedy = ("give ", _SEARCH / "samples", ", and the same measurements in each group")
            return Fault(_SEARCH / "between_groups", problem, remedy)
        case errors.UnsafeDosing(breach, arm, doses_vary):
            problem = (
                *_lowest_doses(doses_vary),
                f" reaches {breach.amount:.3g} in group {arm + 1}",
            )
            return Fault(key_of_limit(breach.limit), problem, "raise it or give less")
    return None
