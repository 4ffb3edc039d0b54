"""The predicted precision of designs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from statistics import fmean

from engine.exposure.cached_profiles import CachedProfiles
from engine.exposure.nca import read_pools
from engine.exposure.pool_reading import PoolReading
from engine.precision.assessment import assess, cv_at_guess, cv_if_doubled
from engine.precision.power import powers
from engine.runtime.monitor import Monitor
from engine.study.design import Arms, total_animals
from poped_tui.advice.design import design_notices, rival_notices
from poped_tui.advice.groups import counted_group_names, group_names
from poped_tui.advice.large_errors import truly_low
from poped_tui.advice.limits import breach_notice, overtime_notice
from poped_tui.advice.low_samples import low_sample_notices, worst_cv
from poped_tui.advice.oversights import oversight_notices
from poped_tui.advice.power import power_notices
from poped_tui.advice.sparse_sampling import sparse_sampling_notices
from poped_tui.advice.trapezoids import poor_trapezoid_notices
from poped_tui.tasks.cost import cost_of
from poped_tui.tasks.results import DesignResult, Evaluation, Nca, RivalResult, by_name
from poped_tui.tasks.timetable import overtime_of
from sessions.checks.rivals import of_rival
from sessions.faults import InputError, Key
from sessions.notices import Notice
from sessions.schema.tables import Design, Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.limits import limits_of
from sessions.translate.problem import has_pk_in_focus, problem_of
from sessions.translate.rivals import rival_sessions

_OVERTIME_LEFT_TO_THE_SHEET_MIN = 15  # so little is no reason to change a design


@engine_errors_as_faults()
def evaluate_design(session: Session, design: Design, monitor: Monitor) -> DesignResult:
    problem = problem_of(session)
    arms = arms_of(session, design)
    earlier = earlier_arms(session, design)
    assessment = assess(problem, arms, earlier, monitor)
    readings = read_pools(problem, arms, monitor)
    groups = counted_group_names(session, design)
    warnings = list(design_notices(session, problem, assessment, arms + earlier, groups))
    if not design.done:
        warnings += low_sample_notices(session, assessment, arms, earlier, groups, monitor)
    warnings += power_notices(problem, arms + earlier, monitor)
    warnings += sparse_sampling_notices(session, arms + earlier)
    if not design.done:
        warnings += _practical_notices(session, design, arms, readings, monitor)
    names = problem.quantities
    power = powers(problem, assessment.cv, total_animals(arms + earlier), monitor)
    result = DesignResult(
        design=design,
        values=by_name(problem.parameters, problem.guess) | by_name(names, assessment.values),
        cv=by_name(names, assessment.cv),
        cv_worst=by_name(names, worst_cv(assessment)),
        doubtful=tuple(compress(names, assessment.precision.doubtful)),
        log_det=assessment.precision.log_det,
        score=assessment.score,
        cost=cost_of(session, arms),
        below_loq=truly_low(session, assessment),
        warnings=tuple(warnings),
        power=by_name(power, power.values()),
        nca=tuple(map(Nca.of, readings)),
    )
    if earlier and not design.done:
        result = replace(result, cv_alone=by_name(names, cv_at_guess(problem, arms, monitor)))
    if problem.varying:
        by_animals, by_samples = cv_if_doubled(problem, arms, earlier, monitor)
        result = replace(
            result,
            cv_variability=by_name(problem.varying, assessment.cv_variability),
            cv_twice_the_animals=by_name(names, by_animals),
            cv_twice_the_samples=by_name(names, by_samples),
        )
    return _with_rivals(session, result, arms, earlier, monitor) if session.rivals else result


def _practical_notices(
    session: Session, design: Design, arms: Arms, readings: list[PoolReading], monitor: Monitor
) -> Iterator[Notice]:
    """Of what can still be changed."""
    yield from oversight_notices(session, design, arms, monitor)
    groups = group_names(design)
    profiles = CachedProfiles(problem_of(session), monitor)
    for breach in limits_of(session, arms).breaches(arms, profiles):
        yield breach_notice(session, breach, groups)
    overtime = overtime_of(session, design)
    if overtime and overtime.minutes > _OVERTIME_LEFT_TO_THE_SHEET_MIN:
        yield overtime_notice(overtime.actions, overtime.minutes, overtime.earlier_start)
    if session.search.nca_within_pct is None and has_pk_in_focus(session):
        yield from poor_trapezoid_notices(readings, groups)


def evaluate_what_is_done(session: Session, monitor: Monitor) -> DesignResult | None:
    """All those experiments together, since each counts toward the others; None if none is."""
    done = next((design for design in session.designs if design.done), None)
    return evaluate_design(session, done, monitor) if done else None


def _with_rivals(
    session: Session, result: DesignResult, arms: Arms, earlier: Arms, monitor: Monitor
) -> DesignResult:
    rivals = []
    for index, (rival, own) in enumerate(zip(session.rivals, rival_sessions(session), strict=True)):
        try:
            rivals.append(_under_rival(rival.name, own, result.design, arms, earlier, monitor))
        except InputError as error:
            key = Key("rivals", index)
            raise InputError(*(of_rival(fault, key) for fault in error.faults)) from None
    scores = [result.score / len(problem_of(session).focus)]
    scores += [rival.score / len(rival.focus) for rival in rivals]
    warnings = rival_notices({rival.name: rival.cv for rival in rivals if not rival.identifiable})
    return replace(
        result,
        rivals=tuple(rivals),
        shared_score=fmean(scores),
        warnings=(*result.warnings, *warnings),
    )


@engine_errors_as_faults()
def _under_rival(
    name: str, session: Session, design: Design, arms: Arms, earlier: Arms, monitor: Monitor
) -> RivalResult:
    problem = problem_of(session)
    assessment = assess(problem, arms, earlier, monitor)
    groups = counted_group_names(session, design)
    warnings = list(design_notices(session, problem, assessment, arms + earlier, groups))
    if not design.done:
        warnings += low_sample_notices(session, assessment, arms, earlier, groups, monitor)
    return RivalResult(
        name=name,
        cv=by_name(problem.quantities, assessment.cv),
        doubtful=tuple(compress(problem.quantities, assessment.precision.doubtful)),
        log_det=assessment.precision.log_det,
        score=assessment.score,
        focus=problem.focus,
        warnings=tuple(warnings),
    )


def evaluate_session(session: Session, monitor: Monitor) -> Evaluation:
    if not session.designs:
        remedy = "add [[designs]] with a name and a group"
        raise InputError.at(Key("designs"), "there is no design yet", remedy)
    results = []
    for design in session.designs:
        results.append(evaluate_design(session, design, monitor))
        monitor.report(len(results) / len(session.designs), "Evaluating")
    problem = problem_of(session)
    is_focused = set(problem.focus) != set(problem.estimated)
    return Evaluation(tuple(results), problem.focus, is_focused)
