"""What a design cannot tell."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from engine.precision.assessment import Assessment
from engine.precision.error_model import BEYOND_ANY_ASSAY
from engine.study.design import Arms, SampleId
from engine.study.problem import Problem
from poped_tui.advice.identification import identification_notices
from poped_tui.advice.large_errors import large_error_notices
from poped_tui.formatting import times_in_prose
from sessions.checks.likely_mistakes import guess_notices, model_notices
from sessions.english import capitalised, listing
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session
from sessions.translate.errors import WHY_UNDEFINED, why_unsolved

_SHOWN_FAILURES = 3


def design_notices(
    session: Session, problem: Problem, assessment: Assessment, arms: Arms, groups: Sequence[str]
) -> Iterator[Notice]:
    """`arms` include those of the experiments already run, and `groups` has their names."""
    yield from large_error_notices(session)
    yield from model_notices(session)
    yield from guess_notices(session)
    yield from identification_notices(problem, assessment.precision, arms)
    yield from _without_cv(problem, assessment)
    yield from unsolved_notices(
        [why_unsolved(unsolved) for unsolved in assessment.unsolved],
        consequence="They count as giving no information: narrow the uncertainty.",
    )
    is_identifiable = assessment.precision.log_det is not None
    if is_identifiable and assessment.singular_sets > len(assessment.unsolved):
        yield Notice(
            NoticeKind.SINGULAR_SETS,
            "If your guesses are off, this design may fail. "
            f"For {assessment.singular_sets} of the {len(problem.sets)} parameter sets the design "
            "cannot identify the parameters: spread the samples, or narrow the uncertainty.",
        )
    if assessment.beyond_any_assay:
        samples = samples_text(session, assessment.beyond_any_assay, groups)
        yield Notice(
            NoticeKind.LOQ_NEEDED,
            "The CVs lean on values that no assay measures: give the LOQ. "
            f"They are under 1/{1 / BEYOND_ANY_ASSAY:,.0f} of the peak ({samples}).",
        )


def rival_notices(cvs_by_rival: Mapping[str, Mapping[str, float | None]]) -> Iterator[Notice]:
    """Of the rivals that the design cannot identify."""
    for rival, cvs in cvs_by_rival.items():
        lost = listing([name for name, cv in cvs.items() if cv is None] or ["its parameters"])
        text = f'If the rival "{rival}" is true, the design cannot estimate {lost}.'
        yield Notice(NoticeKind.BLIND_TO_RICHER_MODEL, text)


def unsolved_notices(reasons: Sequence[str], consequence: str) -> list[Notice]:
    if not reasons:
        return []
    sentences = [f"{capitalised(reason)}." for reason in reasons[:_SHOWN_FAILURES]]
    if len(reasons) > _SHOWN_FAILURES:
        sentences.append(f"So it is for {len(reasons) - _SHOWN_FAILURES} more.")
    return [Notice(NoticeKind.UNSOLVED, sentence) for sentence in (*sentences, consequence)]


def _without_cv(problem: Problem, assessment: Assessment) -> Iterator[Notice]:
    for name, value in zip(problem.quantities, assessment.values, strict=True):
        if math.isnan(value):
            yield Notice(NoticeKind.NO_CV, f"{name} {WHY_UNDEFINED}.")
        elif value == 0:
            remedy = "mark it as known or give another guess"
            yield Notice(NoticeKind.NO_CV, f"{name} is 0, so it has no CV: {remedy}.")


def samples_text(session: Session, listed: Sequence[SampleId], groups: Sequence[str]) -> str:
    phrases = []
    by_list = groupby(listed, key=lambda sample: (sample.arm, sample.measurement))
    for (arm, measurement), samples in by_list:
        words = []
        if len(groups) > 1:
            words.append(groups[arm])
        if len(session.measure) > 1:
            words.append(measurement)
        times = times_in_prose((sample.time for sample in samples), session.units.time)
        phrases.append(" ".join([*words, "at", times]))
    return "; ".join(phrases)
