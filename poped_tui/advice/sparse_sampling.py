"""Where the first-order prediction is known to be too hopeful."""

from collections.abc import Iterator

from engine.study.design import Arm, Arms
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import Session

_LARGE_VARIABILITY = 50  # percent


def _samples(arm: Arm) -> int:
    return arm.animals * sum(len(visit.measurements) for visit in arm.visits)


def _is_sparse(arm: Arm, varying: int) -> bool:
    """Whether its animals give too few samples to show their own parameters."""
    different = {(visit.time, name) for visit in arm.visits for name in visit.measurements}
    return arm.terminal or len(set(arm.visit_times)) == 1 or len(different) < varying


def sparse_sampling_notices(session: Session, arms: Arms) -> Iterator[Notice]:
    percents = [own.variability_pct for own in session.parameters.values() if own.variability_pct]
    if max(percents, default=0) < _LARGE_VARIABILITY:
        return
    sparse = sum(_samples(arm) for arm in arms if _is_sparse(arm, varying=len(percents)))
    if 2 * sparse > sum(map(_samples, arms)):
        yield Notice(
            NoticeKind.SPARSE_SAMPLING,
            "The real CVs may be up to half as large again: simulate to check. "
            "Each animal gives few samples for this much variability.",
        )
