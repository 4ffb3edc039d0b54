"""What a design gains and loses against the one it started from, in a sentence or two."""

from collections.abc import Sequence
from dataclasses import dataclass

from poped_tui.advice.groups import group_names
from poped_tui.display.changes import cv_change, is_compared
from poped_tui.display.nca import shows_nca
from poped_tui.display.outside_the_search import breach_text, not_on_offer
from poped_tui.display.tables import Change
from poped_tui.display.totals import animals_noun, animals_text
from poped_tui.display.variability import above_the_fit_sentence
from poped_tui.formatting import figure, inert, percent
from poped_tui.tasks.recommendation import (
    baseline_of,
    broken_limits,
    falls_short,
    gains_too_little,
    recommend,
)
from poped_tui.tasks.results import DesignResult, Evaluation
from sessions.english import capitalised, counted, listing, quoted
from sessions.schema.designs import BY_OPTIMISING
from sessions.schema.tables import Session
from sessions.units.names import display_name

_MOST_NAMED = 3
_NCA_LOSS_POINTS = 3
_NCA_CLOSE_PCT = 5  # an error under this is no loss, whatever it was before
_MORE_COMPOUND = 1.25


@dataclass(frozen=True)
class _Shift:
    """Of a CV or an error that both designs have."""

    name: str
    before: float
    after: float

    @property
    def change(self) -> Change:
        return cv_change(self.before, self.after)

    @property
    def smaller_over_larger(self) -> float:
        return min(self.before, self.after) / max(self.before, self.after)


def _some(words: Sequence[str]) -> str:
    """
    >>> _some("abc"), _some("abcd")
    ('a, b and c', 'a and 3 others')
    """
    if len(words) <= _MOST_NAMED:
        return listing(words)
    return f"{words[0]} and {len(words) - 1} others"


def _named(session: Session, names: Sequence[str]) -> str:
    return _some([display_name(session, name) for name in names])


def _spoken_of(evaluation: Evaluation, result: DesignResult) -> Sequence[str]:
    """What is in focus; without a focus, derived quantities count too."""
    return evaluation.focus if evaluation.is_focused else list(result.cv)


def _more_or_fewer(difference: int, noun: str) -> str:
    return f"{abs(difference)} {'more' if difference > 0 else 'fewer'} {noun}"


def _cost_against(session: Session, result: DesignResult, baseline: DesignResult) -> str:
    extra_samples = result.cost.samples - baseline.cost.samples
    extra_animals = result.cost.animals - baseline.cost.animals
    samples = _more_or_fewer(extra_samples, "sample" if abs(extra_samples) == 1 else "samples")
    animals = _more_or_fewer(extra_animals, animals_noun(session, abs(extra_animals)))
    if extra_samples and extra_animals:
        return f"{samples} and {animals} than {quoted(baseline.name)}"
    if extra_samples:
        return f"{samples} than {quoted(baseline.name)}"
    if extra_animals:
        return f"as many samples as {quoted(baseline.name)}, from {animals}"
    return f"as many samples and {animals_noun(session, 2)} as {quoted(baseline.name)}"


def _largest_first(session: Session, shifts: list[_Shift], figure: str = "CV") -> str:
    """The names, with the figures of the one that moved most."""
    largest, *rest = sorted(shifts, key=lambda shift: shift.smaller_over_larger)
    figures = f"{figure} {percent(largest.before)} to {percent(largest.after)} %"
    first = f"{display_name(session, largest.name)} ({figures})"
    return _some([first, *(display_name(session, shift.name) for shift in rest)])


def _shifts_clause(session: Session, shifts: list[_Shift], is_all: bool) -> str:
    """`is_all` says whether the shifts are those of every CV that there is."""
    better = [shift for shift in shifts if shift.change is Change.BETTER]
    worse = [shift for shift in shifts if shift.change is Change.WORSE]
    if better and worse:
        gains = _largest_first(session, better)
        return f"it is more precise for {gains}, but less for {_largest_first(session, worse)}"
    if better:
        return f"it is more precise for {_largest_first(session, better)}"
    if worse:
        return f"it is less precise for {_largest_first(session, worse)}"
    if is_all:
        return "it is about as precise for everything"
    return f"it is about as precise for {_named(session, [shift.name for shift in shifts])}"


def _precision_clauses(
    session: Session, focus: Sequence[str], result: DesignResult, baseline: DesignResult
) -> list[str]:
    shifts = []
    gained = []
    lost = []
    never = []
    for name in focus:
        before = baseline.cv[name]
        after = result.cv[name]
        if before is not None and after is not None:
            shifts.append(_Shift(name, before, after))
        elif after is not None:
            gained.append(name)
        elif before is not None:
            lost.append(name)
        else:
            never.append(name)

    clauses = []
    if lost:
        clauses.append(f"it can no longer estimate {_named(session, lost)}")
    if gained:
        clauses.append(f"it can now estimate {_named(session, gained)}")
    if never:
        clauses.append(f"neither can estimate {_named(session, never)}")
    if shifts:
        clauses.append(_shifts_clause(session, shifts, is_all=len(shifts) == len(result.cv)))
    return clauses


def _robustness_clauses(
    session: Session, focus: Sequence[str], result: DesignResult, baseline: DesignResult
) -> list[str]:
    """A gain or a loss that shows only in the worst CVs. A search may trade the guess for those."""
    at_the_guess = {cv_change(baseline.cv[name], result.cv[name]) for name in focus}
    shifts = [
        _Shift(name, before, after)
        for name in focus
        if (before := baseline.cv_worst[name]) and (after := result.cv_worst[name])
    ]
    clauses = []
    for change in (Change.BETTER, Change.WORSE):
        moved = [shift for shift in shifts if shift.change is change]
        if moved and change not in at_the_guess:
            names = _largest_first(session, moved, figure="worst CV")
            clauses.append(f"if your guesses are off, it is {change.value} for {names}")
    return clauses


def _nca_clauses(result: DesignResult, baseline: DesignResult) -> list[str]:
    """The largest loss in what trapezoids would read, group for group."""
    planned = {group: pool for pool in baseline.nca for group in pool.groups}
    groups = group_names(result.design)
    losses = []
    for pool in result.nca:
        if (old := planned.get(pool.groups[0])) is None:
            continue
        of_group = f" of {inert(groups[pool.groups[0] - 1])}" if len(result.nca) > 1 else ""
        biases = {
            "AUC": (old.auc_bias_pct, pool.auc_bias_pct),
            "Cmax": (old.cmax_bias_pct, pool.cmax_bias_pct),
        }
        for name, (before, after) in biases.items():
            if before is None or after is None:
                continue
            if abs(after) > max(_NCA_CLOSE_PCT, abs(before) + _NCA_LOSS_POINTS):
                losses.append(_Shift(f"{name}{of_group}", abs(before), abs(after)))
    if not losses:
        return []
    worst = max(losses, key=lambda loss: loss.after - loss.before)
    errors = f"{percent(worst.before)} to {percent(worst.after)} %"
    return [f"{worst.name} by NCA is further off ({errors})"]


def _against(
    session: Session, evaluation: Evaluation, result: DesignResult, baseline: DesignResult
) -> str:
    focus = _spoken_of(evaluation, result)
    clauses = _precision_clauses(session, focus, result, baseline)
    clauses += _robustness_clauses(session, focus, result, baseline)
    sacrificed = [
        name
        for name, cv in result.cv.items()
        if name not in focus and cv_change(baseline.cv[name], cv) is Change.WORSE
    ]
    if sacrificed:
        clauses.append(f"of the rest, it is worse for {_named(session, sacrificed)}")
    if shows_nca(session, evaluation):
        clauses += _nca_clauses(result, baseline)
    is_larger = result.cost.animals > baseline.cost.animals  # which is said already
    if not is_larger and result.cost.compound > _MORE_COMPOUND * baseline.cost.compound > 0:
        times = figure(result.cost.compound / baseline.cost.compound, 2)
        clauses.append(f"it needs {times} times the compound")
    precision = "; ".join(clauses)
    cost = _cost_against(session, result, baseline)
    return f"{quoted(result.name)} takes {cost}. {capitalised(precision)}."


def _precision_alone(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    focus = _spoken_of(evaluation, result)
    cvs = {name: cv for name in focus if (cv := result.cv[name]) is not None}
    if missing := [name for name in focus if name not in cvs]:
        return f"It cannot estimate {_named(session, missing)}."
    best = min(cvs, key=lambda name: cvs[name])
    worst = max(cvs, key=lambda name: cvs[name])
    if percent(cvs[best]) == percent(cvs[worst]):
        return f"The CV is {percent(cvs[worst])} % for {_named(session, focus)}."
    lowest, highest = (
        f"{percent(cvs[name])} % ({display_name(session, name)})" for name in (best, worst)
    )
    which = "The CVs in focus" if evaluation.is_focused else "Its CVs"
    return f"{which} run from {lowest} to {highest}."


def _alone(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    samples = counted(result.cost.samples, "sample")
    cost = f"{samples} from {animals_text(session, result.cost.animals)}"
    precision = _precision_alone(session, evaluation, result)
    if not result.design.done:
        return f"{quoted(result.name)} takes {cost}. {precision}"
    if len(evaluation.designs) == 1:
        return f"{quoted(result.name)} is done: {cost}. {precision}"
    return (
        f"{quoted(result.name)} is done: {cost}, which count toward every other design. {precision}"
    )


def _own_data_sentence(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    """What the design gives without the experiments that are done; empty if none is."""
    if not result.cv_alone:
        return ""
    done = _some([quoted(design.name) for design in session.designs if design.done])
    cvs = {name: cv for name in evaluation.focus if (cv := result.cv_alone[name]) is not None}
    if missing := [name for name in evaluation.focus if name not in cvs]:
        return f"Without the data of {done}, it could not estimate {_named(session, missing)}."
    worst = max(cvs, key=lambda name: cvs[name])
    largest = f"{percent(cvs[worst])} % ({display_name(session, worst)})"
    return f"Without the data of {done}, its CVs would be up to {largest}."


def _is_smaller(found: DesignResult, plan: DesignResult) -> bool:
    """Whoever asks for a smaller study expects it to be less precise."""
    return found.cost.samples < plan.cost.samples or found.cost.animals < plan.cost.animals


def _shortfall(
    session: Session, evaluation: Evaluation, found: DesignResult, plan: DesignResult
) -> str:
    """Such as `is worse`, with the reason if one is known; empty if the search lost nothing."""
    is_futile = gains_too_little(session, evaluation, found)
    if found.design.found_by != BY_OPTIMISING or (_is_smaller(found, plan) and not is_futile):
        return ""
    is_worse = falls_short(evaluation, found, plan)
    changes = (cv_change(plan.cv[name], found.cv[name]) for name in evaluation.focus)
    if not is_worse and Change.WORSE not in changes:
        return ""
    left_out = not_on_offer(session, plan.design)
    choices = f"the search's choices did not include {left_out}"
    if is_worse:
        return f"is worse, as {choices}" if left_out else "is worse"
    return f"is no better, and {choices}" if left_out and is_futile else ""


def _keep_sentence(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    """For the plan, if what a search found is no better; else empty."""
    recommendation = recommend(session, evaluation)
    if recommendation is None or recommendation.result.name != result.name:
        return ""
    found = recommendation.no_better
    if found is None:
        return ""
    keep = f"Keep {quoted(result.name)}"
    if shortfall := _shortfall(session, evaluation, found, result):
        return f"{keep}: {quoted(found.name)} {shortfall}."
    return f"{keep}: it is about as good as {quoted(found.name)}."


def _compared(
    session: Session, evaluation: Evaluation, result: DesignResult, plan: DesignResult
) -> list[str]:
    """What decides between the two comes first, since a short screen may show no more."""
    against = _against(session, evaluation, result, plan)
    if broken_limits(plan) and not broken_limits(result):
        price = f"{quoted(result.name)} keeps the limits, and so is less precise overall."
        has_a_price = falls_short(evaluation, result, plan) and not _is_smaller(result, plan)
        return [breach_text(plan), price if has_a_price else "", against]
    recommendation = recommend(session, evaluation)
    keep = ""
    if recommendation and gains_too_little(session, evaluation, result):
        keep = f"keep {quoted(recommendation.result.name)}"
    if shortfall := _shortfall(session, evaluation, result, plan):
        lead = f"{quoted(result.name)} {shortfall}"
        return [f"{lead}: {keep}." if keep else f"{lead}.", against]
    return [against, f"It gains too little: {keep}." if keep else ""]


def answer(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    baseline = baseline_of(session, evaluation)
    if baseline and is_compared(result, baseline):
        sentences = _compared(session, evaluation, result, baseline)
    else:
        keep = _keep_sentence(session, evaluation, result)
        sentences = [keep, _alone(session, evaluation, result)]
    if result.design.done:
        sentences.append(above_the_fit_sentence(session))
    sentences.append(_own_data_sentence(session, evaluation, result))
    return inert(" ".join(filter(None, sentences)))


def answers(session: Session, evaluation: Evaluation) -> list[str]:
    """For each planned design, the baseline first; or for each design, if all are done."""
    baseline = baseline_of(session, evaluation)
    results = list(evaluation.designs)
    if baseline:
        results = [baseline, *(result for result in results if is_compared(result, baseline))]
    return [answer(session, evaluation, result) for result in results]
