"""What a design cannot tell, in plain words and with a remedy."""

import math
from collections.abc import Iterator
from itertools import groupby

from engine.assessment import Assessment
from engine.criterion import WHY_UNDEFINED
from engine.design import Arms
from engine.models.library import DEPOT
from engine.phrases import counted, listing
from engine.precision import Precision
from engine.problem import Problem
from poped_tui.wording import times_in_prose
from sessions.remarks import guess_remarks, model_remarks
from sessions.schema import Session

_SHOWN_FAILURES = 3


def _is_are(names: list[str]) -> str:
    return f"{listing(names)} {'is' if len(names) == 1 else 'are'}"


def identification(problem: Problem, precision: Precision, arms: Arms) -> Iterator[str]:
    doses = [dose for arm in arms for dose in arm.doses if dose.amount]
    absorbed = [dose.state == DEPOT for dose in doses]
    if precision.uninformed:
        names = [problem.estimated[index] for index in precision.uninformed]
        if doses and not any(absorbed) and set(names) <= {"ka", "F", "tlag"}:
            remedy = "add a group with an absorbed dose"
        elif not set(names) & problem.system.pk_parameters and all(m.name == "pk" for m in problem.measurements):
            remedy = "measure the effect"
        else:
            remedy = "add dosed samples that do"
        them = "it" if len(names) == 1 else "them"
        yield f"No sample depends on {listing(names, 'or')}: {remedy}, or mark {them} as known."
    distinct = len({(a.doses, m, t) for a in arms for s in a.schedules for m in s.measurements for t in s.times})
    for cluster in precision.confounded:
        names = sorted((problem.estimated[index] for index in cluster), key=lambda name: name != "F")
        together = f"{listing(names)} cannot be told apart"
        if "F" in names and len(names) > 1 and all(absorbed):
            yield f"{together} with oral doses alone: add an IV group or mark F as known."
        elif distinct < len(problem.estimated):
            few = f"{counted(distinct, 'distinct sample')} for {len(problem.estimated)} parameters"
            yield f"{together} with {few}: add sampling times or mark one as known."
        else:
            yield f"{together} by these samples: add other times, doses or measurements, or mark one as known."
    if precision.doubtful.any():
        names = [name for name, doubtful in zip(problem.quantities, precision.doubtful, strict=True) if doubtful]
        yield f"{_is_are(names)} only barely determined, so rounding may spoil the CV marked ?: add other times."


def about_design(session: Session, problem: Problem, assessment: Assessment, arms: Arms) -> Iterator[str]:
    """`arms` include those of the experiments already run."""
    yield from model_remarks(session)
    yield from guess_remarks(session)
    yield from identification(problem, assessment.precision, arms)
    for name, value in zip(problem.quantities, assessment.values, strict=True):
        if math.isnan(value):
            yield f"{name} {WHY_UNDEFINED}."
        elif value == 0:
            yield f"{name} is 0, so it has no CV: mark it as known or give another guess."
    yield from unsolved(assessment.unsolved, "They count as giving no information: narrow the uncertainty.")
    if assessment.precision.log_det is not None and assessment.singular_sets > len(assessment.unsolved):
        some = f"{assessment.singular_sets} of the {len(problem.sets)} parameter sets"
        yield f"For {some} the design cannot identify the parameters: spread the samples, or narrow the uncertainty."
    if assessment.below_loq:
        yield f"Likely below the LOQ: {'; '.join(_low_samples(session, assessment, len(arms) > 1))}."


def _low_samples(session: Session, assessment: Assessment, name_groups: bool) -> Iterator[str]:
    for (group, name), samples in groupby(assessment.below_loq, key=lambda sample: sample[:2]):
        words = [f"group {group + 1}" if name_groups else "", name if len(session.measure) > 1 else "", "at"]
        yield " ".join(filter(None, [*words, times_in_prose((time for _, _, time in samples), session.units.time)]))


def unsolved(reasons: tuple[str, ...], consequence: str) -> Iterator[str]:
    for reason in reasons[:_SHOWN_FAILURES]:
        yield f"{reason[:1].upper()}{reason[1:]}."
    if len(reasons) > _SHOWN_FAILURES:
        yield f"So it is for {len(reasons) - _SHOWN_FAILURES} more."
    if reasons:
        yield consequence
