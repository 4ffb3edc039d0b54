"""A proportional error that no assay in use has, and is probably a slip of the keys."""

from collections.abc import Iterator

from engine.precision.assessment import Assessment
from engine.study.design import SampleId
from poped_tui.formatting import figure
from sessions.checks.likely_mistakes import MOST_LIKELY_ERROR_PCT
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session


def _doubted(session: Session) -> list[str]:
    return [name for name, own in session.measure.items() if own.error_pct > MOST_LIKELY_ERROR_PCT]


def truly_low(session: Session, assessment: Assessment) -> tuple[SampleId, ...]:
    """With such an error even the peak may read under the LOQ, which is no fault of the LOQ."""
    doubted = _doubted(session)
    return tuple(sample for sample in assessment.below_loq if sample.measurement not in doubted)


def large_error_notices(session: Session) -> Iterator[Notice]:
    for name in _doubted(session):
        measure = session.measure[name]
        where = f" in {name}" if len(session.measure) > 1 else ""
        text = (
            f"An error of {figure(measure.error_pct)} %{where} is very large: is it a slip? "
            "10 to 30 % is usual."
        )
        if measure.quantification_limit is not None:
            text += f" Above {MOST_LIKELY_ERROR_PCT} %, samples below the LOQ are not pointed out."
        yield Notice(NoticeKind.LARGE_ERROR, text)
