"""What a session assumes, in words."""

from collections.abc import Iterator

from engine.exposure.pool_reading import MOST_EXTRAPOLATED
from engine.expressions.tree import names_in
from engine.study.problem import EXPOSURES, VSS, Problem
from poped_tui.display.document import Document
from poped_tui.display.study_words import measurement_label
from poped_tui.display.tables import Header, Table, simple_table
from poped_tui.display.variability import alike_sentence
from poped_tui.formatting import error_text, figure, times_in_prose, with_unit
from sessions.english import counted, listing
from sessions.schema.tables import DIFFERENT, EACH, SAME, Animal, Session
from sessions.translate.limits import USUAL_FIRST_DOSE_AT
from sessions.translate.problem import exposure_group, problem_of
from sessions.translate.rivals import rival_sessions
from sessions.units.labels import described_parameter, measurement_unit, unit_labels
from sessions.units.names import display_name
from sessions.units.own_units import written_unit


def _model_sentence(session: Session, problem: Problem) -> str:
    sentence = f"PK: {session.pk.model}"
    if problem.system.equations.disposition:
        sentence += f", {session.pk.elimination} elimination"
    if session.pd:
        sentence += f". PD: {session.pd.model}"
        if session.pd.link:
            sentence += " with an effect compartment"
    return f"{sentence}."


def _equations(session: Session, problem: Problem) -> Iterator[tuple[str, str]]:
    """Each quantity with its formula, leaving out those that go without saying."""
    equations = problem.system.equations
    yield "C", equations.concentration
    if equations.effect is not None and equations.effect != "E":
        yield "E", equations.effect
    yield from equations.definitions
    for state in equations.states:
        yield f"d({state.name})/dt", state.rate
    for state in equations.states:
        if state.initial not in ("0", "0.0"):
            yield f"{state.name}(0)", state.initial
        if state.fraction not in ("1", "1.0"):
            yield f"share of a dose into {state.name}", state.fraction
        if state.lag not in ("0", "0.0"):
            yield f"lag of {state.name}", state.lag
    for name, formula in session.derived.items():
        if name != formula:
            yield name, str(formula)


def _equations_table(session: Session, problem: Problem) -> Table:
    headers = [Header("quantity", "Quantity"), Header("equation", "Equation")]
    rows = [{"quantity": name, "equation": text} for name, text in _equations(session, problem)]
    return simple_table(headers, rows)


def _certainty(session: Session, name: str) -> str:
    parameter = session.parameters[name]
    if parameter.fixed:
        return "known"
    if session.goal.sets:
        values = session.given_values(name)
        return f"{figure(min(values))} to {figure(max(values))} in {len(values)} sets"
    if parameter.range:
        return " to ".join(map(figure, parameter.range))
    return f"±{parameter.uncertainty_pct:g} %"


def _parameter_row(session: Session, name: str) -> dict[str, str]:
    described = described_parameter(session, name)
    variability = session.parameters[name].variability_pct
    return {
        "name": name,
        "meaning": described.meaning if described else "",
        "guess": figure(session.parameters[name].value, 4),
        "unit": written_unit(session, name),
        "certainty": _certainty(session, name),
        "variability": f"{figure(variability)} %" if variability else "",
    }


def _parameters_table(session: Session) -> Table:
    headers = [
        Header("name", "Parameter"),
        Header("meaning", "Meaning"),
        Header("guess", "Guess", numeric=True),
        Header("unit", "Unit"),
        Header("certainty", "Off by"),
        Header("variability", "Between animals", numeric=True),
    ]
    return simple_table(headers, [_parameter_row(session, name) for name in session.parameters])


def _error_sentence(session: Session, name: str) -> str:
    measure = session.measure[name]
    unit = measurement_unit(session, name)
    sentence = measurement_label(session, name)
    if measure.observes:
        sentence += f" = {measure.observes}"
    sentence += f": error {error_text(measure.error_pct, measure.error_abs, unit)}"
    if (loq := measure.quantification_limit) is not None:
        sentence += f"; LOQ {with_unit(figure(loq), unit)}"
        if measure.is_censored:
            sentence += " (censored below it)"
        elif loq > 0:
            sentence += " (the error is never less)"
    if not measure.blood:
        sentence += "; it draws no blood"
    return f"{sentence}."


def _exposure_sentences(session: Session, problem: Problem) -> list[str]:
    exposures = sorted(names_in(*problem.derived.values()) & (EXPOSURES.keys() - {VSS}))
    if not exposures:
        return []
    found = exposure_group(session)
    if not found:
        return []
    design, group = found
    return [f"{listing(exposures)}: for the dosing of group {group + 1} of {design.name}."]


def _blood_limit(animal: Animal) -> str:
    body = f"{animal.weight_g:g} g {animal.species or 'animal'} with {animal.blood_per_kg:g} mL/kg"
    share = f"up to {animal.blood_limit_pct:g} % of the blood of a {body}"
    return f"{animal.sample_ul:g} µL samples, {share} (local rules govern)"


def _limits(session: Session) -> Iterator[str]:
    def in_prose(*times: float) -> str:
        return times_in_prose(times, session.units.time)

    search = session.search
    units = unit_labels(session)
    if search.min_gap:
        yield f"at least {in_prose(search.min_gap)} between samples"
    if search.keep:
        yield f"samples kept at {in_prose(*search.keep)}"
    for start, end in search.blocked:
        yield f"no sample between {in_prose(start)} and {in_prose(end)}"
    if search.working_hours:
        opens, closes = search.working_hours
        yield f"sampling from {opens} to {closes}"
    if search.working_days:
        yield f"sampling on {listing(search.working_days)}"
    if search.keep_dose_order and "doses" in search.vary:
        yield "the groups' doses in their planned order"
    if search.between_groups == SAME:
        yield "the same times in every group"
    if search.between_groups == DIFFERENT:
        yield "no time in two groups, unless it is kept" if search.keep else "no time in two groups"
    if search.nca_within_pct:
        yield (
            f"AUC and Cmax by trapezoids within {search.nca_within_pct:g} %, "
            f"with at most {100 * MOST_EXTRAPOLATED:g} % extrapolated"
        )
    if search.animals:
        yield f"at most {counted(search.animals, 'animal')}"
    if search.least_animals > 1:
        yield f"at least {search.least_animals} animals in a serial group"
    if search.max_concentration:
        yield f"at most {with_unit(figure(search.max_concentration), units['concentration'])}"
    if search.max_compound:
        yield f"{with_unit(figure(search.max_compound), units['compound'])} of compound"
    if session.animal.sample_ul:
        yield _blood_limit(session.animal)


def _rival_sentences(session: Session) -> Iterator[str]:
    for rival, own in zip(session.rivals, rival_sessions(session), strict=True):
        guesses = ", ".join(
            with_unit(f"{name} {figure(parameter.value)}", written_unit(own, name))
            for name, parameter in own.parameters.items()
        )
        model = _model_sentence(own, problem_of(own))
        yield f"Rival model, {rival.name}. {model} Guesses: {guesses}."
    if session.rivals:
        yield "A search gives the model and each rival the same weight."


def _goal_sentences(session: Session, problem: Problem) -> Iterator[str]:
    yield f"In focus: {listing(problem.focus)}."
    if session.goal.aim == EACH:
        yield "The aim is to make each of those CVs small."
    sets = counted(len(problem.sets), "parameter set")
    yield f"Designs are judged by the {session.goal.summary} over {sets}."
    if nulls := session.goal.detect:
        tested = (f"{display_name(session, name)} = {figure(nulls[name], 6)}" for name in nulls)
        yield (
            f"Power is that of a two-sided t test against {listing(tested)}, "
            f"at the {100 * session.goal.alpha:g} % level."
        )


def _search_sentences(session: Session) -> Iterator[str]:
    search = session.search
    if "animals" in search.vary:
        yield "A search shares out the animals between the groups."
    if "durations" in search.vary:
        lengths = times_in_prose(search.durations, session.units.time)
        yield f"A search chooses the length of each infusion from {lengths}."
    if search.first_dose_on:
        clock = search.first_dose_at or USUAL_FIRST_DOSE_AT
        yield f"The first dose is on {search.first_dose_on} at {clock}."
    if limits := list(_limits(session)):
        yield f"Limits: {'; '.join(limits)}."


def assumptions_document(session: Session) -> Document:
    problem = problem_of(session)
    document: Document = [
        _model_sentence(session, problem),
        _equations_table(session, problem),
        _parameters_table(session),
        *(_error_sentence(session, name) for name in session.measure),
        *_rival_sentences(session),
        *_goal_sentences(session, problem),
        *_exposure_sentences(session, problem),
        *_search_sentences(session),
    ]
    variability = (
        "Animals differ log-normally and independently, which is allowed for to first order."
    )
    return [*document, f"{alike_sentence(session) or variability} The CVs are asymptotic."]
