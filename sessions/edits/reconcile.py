"""After an edit, the rest of the session follows.

Parameters and measurements appear with typical values, or go, and so does what refers to them.
"""

import copy
from collections.abc import Collection
from contextlib import suppress

from engine.models.library.catalogue import parameters_by_name
from engine.models.library.pk import ABSORPTION, ABSORPTION_TIME, is_absorbed_route
from engine.models.system import BUILT_INS, PD, PK, System
from engine.study.problem import EXPOSURES
from sessions.checks.validation import shaped
from sessions.edits import typical
from sessions.edits.search_follows import follow_the_plan
from sessions.edits.study_length import drop_kept_times_after_the_end, offer_later_times
from sessions.faults import InputError
from sessions.schema.formulas import names_used
from sessions.schema.plain_data import every_dose, every_group, get_at
from sessions.schema.tables import CUSTOM, EVERYTHING, MODEL_TABLES, Data, Session
from sessions.translate.model import system_of


def reconcile(data: Data, previous: Session | None, *, own: Collection[str] = ()) -> None:
    """`previous` is the session before the edit, if there was one."""
    if previous:
        _match_measurements(data, previous)
        _forget_a_lost_start(data)
        _drop_unused_absorption(data, previous)
        _bring_the_fraction(data, previous)
        _follow_renamed_states(data, previous)
    session = shaped(data)
    if previous and "nca_within_pct" not in own:
        _drop_the_starting_nca_limit(data, session, previous)
    if previous:
        offer_later_times(data, session, previous)
        drop_kept_times_after_the_end(data, session, previous)
        follow_the_plan(data, session, previous, own)
    try:
        system = system_of(session, converted=False)
    except InputError:
        return  # validation reports a broken model, together with all else
    _drop_lost_differences(data, system, previous)
    _match_parameters(data, system)
    if previous:
        _drop_references(data, previous)
        _follow_with_rivals(data, previous)


def _match_measurements(data: Data, previous: Session) -> None:
    measured = data["measure"]
    if "pd" not in data:
        measured.pop(PD, None)
        if previous.pd and not measured:
            measured[PK] = typical.measurement()
    elif previous.pd is None:
        measured.setdefault(PD, typical.effect_measurement())
    for group in every_group(data):
        if isinstance(lists := group["times"], dict):
            group["times"] = {name: times for name, times in lists.items() if name in measured}


def _forget_a_lost_start(data: Data) -> None:
    search = data.get("search", {})
    if search.get("start") not in [design["name"] for design in data.get("designs", [])]:
        search.pop("start", None)


def _drop_unused_absorption(data: Data, previous: Session) -> None:
    """Its parameters go with the last absorbed dose, unless typed equations name them."""
    was_absorbed = any(is_absorbed_route(dose.route) for dose in previous.every_dose)
    is_absorbed = any(is_absorbed_route(dose.get("route")) for dose in every_dose(data))
    if was_absorbed and not is_absorbed and data["pk"]["model"] != CUSTOM:
        typed = names_used(data.get("pd"), data.get("states"), data.get("definitions"))
        for name in {*ABSORPTION.names, ABSORPTION_TIME.name} - typed:
            data["parameters"].pop(name, None)


def _bring_the_fraction(data: Data, previous: Session) -> None:
    """Beside an IV dose, an absorbed one without it would be taken to be absorbed in full."""
    before = {is_absorbed_route(dose.route) for dose in previous.every_dose}
    now = {is_absorbed_route(dose.get("route")) for dose in every_dose(data)}
    is_from_library = CUSTOM not in (data["pk"]["model"], previous.pk.model)
    if is_from_library and len(now) > 1 and len(before) < 2:
        for name in (ABSORPTION.rate.name, ABSORPTION.fraction.name):
            data["parameters"].setdefault(name, typical.parameter(name, data))


def _has_repeated_doses(session: Session) -> bool:
    given = ([dose for dose in group.doses if dose.amount] for _, group in session.located_groups())
    return any(sum(dose.count or 1 for dose in doses) > 1 for doses in given)


def _drop_the_starting_nca_limit(data: Data, session: Session, previous: Session) -> None:
    """A new study has it for the profile after a single dose."""
    is_as_at_the_start = session.search.nca_within_pct == typical.NCA_WITHIN_PCT
    if is_as_at_the_start and _has_repeated_doses(session) and not _has_repeated_doses(previous):
        del data["search"]["nca_within_pct"]


def _follow_renamed_states(data: Data, previous: Session) -> None:
    """A dose into a state that has gone goes into its replacement, or else into the first."""
    states = list(data.get("states", {}))
    gone = previous.states.keys() - states
    replacements = [name for name in states if name not in previous.states] or states
    for dose in every_dose(data):
        if dose.get("into") in gone and replacements:
            dose["into"] = replacements[0]
        elif dose.get("into") in gone:
            del dose["into"]


def _drop_lost_differences(data: Data, system: System, previous: Session | None) -> None:
    """A group cannot differ in a parameter that the model has lost."""
    before = system_of(previous, converted=False).parameters if previous else {}
    for group in every_group(data):
        for name in before.keys() - system.parameters.keys():
            group.get("differs", {}).pop(name, None)


def _follow_with_rivals(data: Data, previous: Session) -> None:
    """Each gets the parameters that its model now needs, with the session's values if it has them.

    One that differed in its PD goes with the session's PD.
    """
    if previous.pd and "pd" not in data and "rivals" in data:
        data["rivals"] = [rival for rival in data["rivals"] if "pd" not in rival]
    for rival in data.get("rivals", []):
        own = copy.deepcopy(
            data | {table: rival[table] for table in MODEL_TABLES if table in rival}
        )
        del own["rivals"]
        _drop_unused_absorption(own, previous)
        added = data["parameters"].keys() - previous.parameters.keys()
        own["parameters"] |= {
            name: data["parameters"][name] for name in added - own["parameters"].keys()
        }
        with suppress(InputError):  # validation reports it
            _match_parameters(own, system_of(shaped(own), converted=False))
            if "parameters" in rival or own["parameters"] != data["parameters"]:
                rival["parameters"] = own["parameters"]


def _match_parameters(data: Data, system: System) -> None:
    """They become those of the model and its groups, and the known ones that other formulas use."""
    old = data["parameters"]
    errors = [measure.get("error_abs") for measure in data["measure"].values()]
    used_elsewhere = names_used(data.get("derived"), *errors)
    constants = {name for name in used_elsewhere if get_at(old, (name, "fixed"))}
    of_groups = names_used(*(group.get("differs") for group in every_group(data)))
    reserved = {*system.states, *system.definitions, "t", "C", "E"}
    reserved |= BUILT_INS.keys() - old.keys()
    needed = list(dict.fromkeys([*system.parameters, *sorted(of_groups - reserved)]))
    kept = [name for name in old if name in needed or name in constants]
    added = [name for name in needed if name not in kept]

    usual_position = [*parameters_by_name(), *system.parameters, *kept, *added].index
    if kept == sorted(kept, key=usual_position):
        order = sorted(kept + added, key=usual_position)
    else:
        order = kept + sorted(added, key=usual_position)  # the user's own order is left alone
    data["parameters"] = {name: old.get(name) or typical.parameter(name, data) for name in order}


def _drop_references(data: Data, previous: Session) -> None:
    """To parameters and derived quantities that have gone, or are no longer estimated."""
    derived = data.get("derived", {})
    gone = {*previous.parameters, *previous.derived} - {*data["parameters"], *derived}
    for name, formula in list(derived.items()):
        if names_used(formula) & gone:
            gone.add(name)
            del derived[name]
    for measure in data["measure"].values():
        if names_used(measure.get("error_abs")) & gone:
            measure["error_abs"] = 1

    known = {name for name, entry in data["parameters"].items() if entry.get("fixed")}
    known_before = {name for name, parameter in previous.parameters.items() if parameter.fixed}
    if lost := (gone - EXPOSURES.keys()) | (known - known_before):
        _drop_from_goal(data, lost)


def _drop_from_goal(data: Data, names: set[str]) -> None:
    goal = data.get("goal", {})
    for values in goal.get("sets", []):
        for name in names:
            values.pop(name, None)
    for name in names:
        goal.get("detect", {}).pop(name, None)
    focus = goal.get("focus")
    if isinstance(focus, list):
        goal["focus"] = [name for name in focus if name not in names] or EVERYTHING
    elif focus == PD and "pd" not in data:
        goal["focus"] = EVERYTHING
