"""Is each rival a whole model, to which the designs and measurements apply?"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from engine import capacity
from sessions.faults import Fault, Key
from sessions.schema.tables import MODEL_TABLES, Rival, Session
from sessions.translate.rivals import rival_sessions


def _characters_in(rival: Rival) -> int:
    formulas: list[str | float | None] = [*(rival.definitions or {}).values()]
    if rival.pk:
        formulas.append(rival.pk.concentration)
    if rival.pd:
        formulas.append(rival.pd.effect)
    for state in (rival.states or {}).values():
        formulas += [state.rate, state.initial, state.fraction, state.lag]
    return sum(len(formula) for formula in formulas if isinstance(formula, str))


def rival_size_faults(session: Session) -> Iterator[Fault]:
    """No formula is read, so this is quick."""
    for index, rival in enumerate(session.rivals):
        if _characters_in(rival) > capacity.RIVAL_CHARACTERS:
            limit = f"{capacity.RIVAL_CHARACTERS:,} characters"
            problem = f"its equations are over the limit of {limit} in all"
            yield Fault(Key("rivals", index), problem, "shorten them")


def rival_faults(
    session: Session, find_faults: Callable[[Session], list[Fault]]
) -> Iterator[Fault]:
    """For a session that has no fault of its own."""
    names = set()
    for index, (rival, other) in enumerate(
        zip(session.rivals, rival_sessions(session), strict=True)
    ):
        key = Key("rivals", index)
        if rival.name in names or not rival.name.strip():
            yield Fault(key / "name", "each rival needs a name of its own", "rename it")
        names.add(rival.name)
        yield from (of_rival(fault, key) for fault in find_faults(other))


def of_rival(fault: Fault, rival: Key) -> Fault:
    """A fault of the rival's session, as one of the session that holds it."""
    place = fault.place
    if isinstance(place, Key) and place.path[0] in MODEL_TABLES:
        return replace(fault, place=Key(*rival.path, *place.path))
    said = (fault.problem,) if isinstance(fault.problem, str) else fault.problem
    where = (place, ": ") if isinstance(place, Key) else ()
    return Fault(rival, ("with this model, ", *where, *said), fault.remedy)
