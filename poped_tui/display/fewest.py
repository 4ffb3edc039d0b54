"""How few will do, in words and charts."""

import math
from dataclasses import replace

from engine.search.fewest import MOST_SAMPLES
from engine.study.design import total_animals
from poped_tui.display.already_done import already_reached
from poped_tui.display.charts.chart import Chart
from poped_tui.display.counting_chart import counting_charts, known_points
from poped_tui.display.document import Caution, Document
from poped_tui.display.power import split_text
from poped_tui.display.study_words import design_in_brief
from poped_tui.display.verdict import counting_sentence
from poped_tui.formatting import percent
from poped_tui.tasks.fewest import USUAL_LEAST_ANIMALS, Curve, Fewest
from poped_tui.tasks.results import DesignResult
from sessions.english import counted
from sessions.schema.tables import Design, Session
from sessions.translate.designs import arms_of
from sessions.translate.problem import problem_of
from sessions.units.names import display_name

_UNIDENTIFIED = "Something in focus cannot be identified at all."


def _charts(curve: Curve, x_label: str, target: float) -> list[Chart]:
    return counting_charts(curve, x_label, "Largest CV % in focus", target, may_be_log=True)


def _closest_count(curve: Curve) -> int | None:
    known = known_points(curve)
    return min(known, key=lambda count: known[count], default=None)


def _by_sampling(design: Design, count: str, *, serial: str, terminal: str) -> str:
    """What a count means, which differs between serial and terminal groups."""
    kinds = {group.sampling for group in design.groups}
    if kinds == {"serial"}:
        return f"{count} {serial}"
    if kinds == {"terminal"}:
        return f"{count} {terminal}"
    return f"{count} in each serial group and {terminal} of a terminal one"


def _samples_text(design: Design, count: int) -> str:
    if all(group.sampling == "serial" for group in design.groups):
        has_lists = any(not isinstance(group.times, tuple) for group in design.groups)
        return f"{counted(count, 'sample')} {'of each measurement ' if has_lists else ''}per animal"
    return f"{counted(count, 'sampling time')} in each group"


def _samples_sentence(fewest: Fewest, result: DesignResult) -> str:
    target = f"{fewest.target_cv:g} %"
    cost = result.cost
    in_all = f"{counted(cost.samples, 'sample')} from {counted(cost.animals, 'animal')} in all"
    if fewest.samples is not None:
        samples = _samples_text(result.design, fewest.samples)
        return f"{samples} will do, {in_all}: everything in focus has a CV of {target} or less."
    if fewest.cv_floor > fewest.target_cv:
        animals = counted(cost.animals, "animal")
        return (
            f"No number of samples reaches {target}: animals differ, so with {animals} "
            f"the largest CV stays above {percent(fewest.cv_floor)} %."
        )
    most = max(fewest.cv_by_samples)
    sentence = f"No number of samples up to {most} reaches {target}"
    if _why_not_fewer(fewest):
        sentence += " within the limits"
    elif most < MOST_SAMPLES:
        sentence += ", and the limits leave no room for more"
    closest = _closest_count(fewest.cv_by_samples)
    if closest is None:
        return f"{sentence}. {_UNIDENTIFIED}"
    samples = _samples_text(result.design, closest)
    cv = percent(fewest.cv_by_samples[closest])
    return f"{sentence}. The closest is {cv} % with {samples}, {in_all}."


def _why_not_fewer(fewest: Fewest) -> str:
    """Where the chart reaches the target sooner than the answer, or begins at it; else empty."""
    search = fewest.session.search
    known = known_points(fewest.cv_by_samples)
    precise = min((count for count, cv in known.items() if cv <= fewest.target_cv), default=None)
    if precise is None:
        return ""
    if precise != fewest.samples and search.nca_within_pct:
        return (
            f"The CVs alone would do with {precise}, but trapezoids (NCA) would then miss AUC or "
            f"Cmax by more than your limit of {search.nca_within_pct:g} %."
        )
    if search.keep and precise == len(search.keep) > 1:
        return f"No fewer were tried, since {counted(precise, 'time')} must be kept."
    return ""


def _already_reached(fewest: Fewest) -> str:
    """Empty unless the experiments that are done reach the target by themselves."""
    if fewest.done is None:
        return ""
    session = fewest.session
    cvs = {name: fewest.done.cv[name] or math.inf for name in problem_of(session).focus}
    worst = max(cvs, key=lambda name: cvs[name])
    if cvs[worst] > fewest.target_cv:
        return ""
    figure = f"the largest CV is {percent(cvs[worst])} % ({display_name(session, worst)})"
    return already_reached(session, f"{fewest.target_cv:g} %", figure, "a lower CV")


def _animals_text(session: Session, start: Design, count: int) -> str:
    """The total always comes first: in a terminal group each time takes `count` more animals."""
    arms = tuple(replace(arm, animals=count) for arm in arms_of(session, start))
    total = counted(total_animals(arms), "animal")
    if total_animals(arms) == count:
        return total
    each = _by_sampling(start, str(count), serial="in each group", terminal="at each time")
    return f"{total} in all, {each}"


def _spread_sentences(fewest: Fewest) -> str:
    best = fewest.best_spread
    usual = fewest.usual_spread
    least = f"With at least {USUAL_LEAST_ANIMALS} in a group"
    if best is None:
        return ""
    if best.cost.animals == fewest.animals_in_all and usual is None:
        return "No uneven spread needs fewer."
    best_split = f"{best.cost.animals} will do: {split_text(fewest.session, best.design)}."
    if usual is None:
        serial = (group for group in best.design.groups if group.sampling == "serial")
        is_small = any(group.animals < USUAL_LEAST_ANIMALS for group in serial)
        caveat = f" {least}, the limits would be passed." if is_small else ""
        return f"Best spread, {best_split}{caveat}"
    usual_split = split_text(fewest.session, usual.design)
    sentence = f"{least}, it takes {usual.cost.animals}: {usual_split}."
    if best.cost.animals in (fewest.animals_in_all, usual.cost.animals):
        return sentence
    return f"{sentence} With smaller groups, {best_split}"


def _animals_sentence(fewest: Fewest) -> str:
    session = fewest.session
    start = session.start_design
    assert start is not None
    kept = f"With the doses and times of {start.name}"
    if fewest.animals is not None:
        animals = _animals_text(session, start, fewest.animals)
        sentence = f"{kept}, {fewest.target_cv:g} % takes {animals}."
        return f"{sentence} {_spread_sentences(fewest)}".strip()
    most = _animals_text(session, start, max(fewest.cv_by_animals, default=1))
    sentence = f"{kept}, it is out of reach even with {most}."
    closest = _closest_count(fewest.cv_by_animals)
    if closest is None:
        return f"{sentence} {_UNIDENTIFIED}"
    return f"{sentence} The closest is {percent(fewest.cv_by_animals[closest])} %."


def _by_total_animals(fewest: Fewest) -> Curve:
    assert fewest.session.start_design is not None
    arms = arms_of(fewest.session, fewest.session.start_design)
    for_each = total_animals(tuple(replace(arm, animals=1) for arm in arms))
    return {count * for_each: cv for count, cv in fewest.cv_by_animals.items()}


def _cvs_text(session: Session, result: DesignResult) -> str:
    cvs = [
        f"{display_name(session, name)} {percent(cv, name in result.doubtful)}"
        for name, cv in result.cv.items()
    ]
    return f"CV %: {', '.join(cvs)}"


def fewest_document(fewest: Fewest) -> Document:
    session = fewest.session
    result = fewest.design or fewest.closest
    assert result is not None
    sentences = [
        _samples_sentence(fewest, result),
        _why_not_fewer(fewest),
        counting_sentence(session, result.design),
    ]
    of_samples: Document = [
        " ".join(filter(None, sentences)),
        design_in_brief(session, result.design),
        _cvs_text(session, result),
        *(Caution(str(warning)) for warning in result.warnings),
    ]
    if reached := _already_reached(fewest):  # so does any count, and no chart has more to say
        return [reached, *of_samples]
    of_animals = _animals_sentence(fewest)
    by_samples = _charts(fewest.cv_by_samples, "samples", fewest.target_cv)
    by_animals = _charts(_by_total_animals(fewest), "animals in all", fewest.target_cv)
    if fewest.samples is None and fewest.animals is not None:  # what reaches the target leads
        return [of_animals, *of_samples, *by_animals, *by_samples]
    return [*of_samples, of_animals, *by_samples, *by_animals]
