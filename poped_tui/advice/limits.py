"""Which of the lab's limits a design breaks."""

from collections.abc import Sequence

from engine.limits import timing
from engine.limits.animals import MaxAnimals
from engine.limits.between_arms import DifferentTimes, SameTimes
from engine.limits.blood import BloodLimit
from engine.limits.dosing import MaxCompound, MaxConcentration
from engine.limits.limit import Breach, Limit
from engine.limits.trapezoids import TrapezoidLimit
from poped_tui.advice.trapezoids import shortfall_text
from poped_tui.formatting import figure, times_in_prose, with_unit
from sessions.english import capitalised, counted
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session
from sessions.translate.keys import key_of_limit
from sessions.units.labels import unit_labels
from sessions.units.study_units import compound_per_dose_unit

_TIMING_BREACHES: dict[type[Limit], str] = {
    timing.MinGap: "has samples too close together, at {times}",
    timing.NoRepeats: "repeats the sample at {times}",
    timing.KeptTimes: "lacks the sample at {times}",
    timing.BlockedPeriods: "samples in a blocked period, at {times}",
    timing.WorkingHours: "samples outside working hours, at {times}",
    timing.WorkingDays: "samples on a day off, at {times}",
    SameTimes: "is not sampled with the others, at {times}",
    DifferentTimes: "is sampled together with another, at {times}",
    timing.ListedTimes: "samples off the list of possible times, at {times}",
}


def breach_notice(session: Session, breach: Breach, groups: Sequence[str]) -> Notice:
    """`groups` has the names of the design's groups."""
    who = "The design"
    if len(groups) > 1 and breach.arm is not None:
        who = capitalised(groups[breach.arm])
    if isinstance(breach.limit, TrapezoidLimit) and breach.reading:
        sentence = shortfall_text(breach.reading, breach.limit.tolerance, groups)
    else:
        sentence = _sentence(session, breach, who)
    key = key_of_limit(breach.limit)
    return Notice(NoticeKind.LIMIT_BROKEN, (sentence, " Change the design, or ", key, "."))


def breach_sentence(notice: Notice) -> str:
    """What a `breach_notice` finds, without its remedy."""
    return str(notice.phrase[0])


def overtime_notice(steps: int, minutes: int, earlier_start: str | None) -> Notice:
    remedy = f"Start at {earlier_start}, or take" if earlier_start else "Take"
    return Notice(
        NoticeKind.OVERTIME,
        f"The work runs {minutes} min past closing time. As the animals take turns, that is so "
        f"for {counted(steps, 'step')} of the bench sheet. {remedy} the last samples earlier.",
    )


def _sentence(session: Session, breach: Breach, who: str) -> str:
    units = unit_labels(session)
    match breach.limit:
        case BloodLimit(most_share=most_share):
            return (
                f"An animal gives {figure(breach.amount)} % of its blood, over the limit of "
                f"{most_share:g} %. Local rules govern. Fewer or smaller samples would help."
            )
        case MaxCompound():
            needed = figure(breach.amount * compound_per_dose_unit(session))
            return (
                f"{who} needs {with_unit(needed, units['compound'])} of compound, "
                f"but there is {session.search.max_compound:g}."
            )
        case MaxAnimals(most):
            return f"{who} uses {breach.amount:g} animals, but {most} are allowed."
        case MaxConcentration(ceiling):
            reached = with_unit(figure(breach.amount), units["concentration"])
            return f"{who} can reach {reached}, above the safe {ceiling:g}."
    times = times_in_prose(breach.times, session.units.time)
    return f"{who} {_TIMING_BREACHES[type(breach.limit)].format(times=times)}."
