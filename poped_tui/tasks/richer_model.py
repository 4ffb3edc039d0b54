"""Whether a design would still serve if the drug had one more phase."""

import numpy as np

from engine.errors import EngineError
from engine.models.library.pk import ELIMINATIONS
from engine.models.system import PK
from engine.precision.assessment import cv_at_guess
from engine.runtime.monitor import Monitor
from engine.study.design import Arms
from engine.study.problem import Problem
from poped_tui.formatting import percent
from poped_tui.tasks.remedies import POOR_CV
from sessions.edits.rivals import with_one_more_phase
from sessions.faults import Key
from sessions.notices import Notice, NoticeKind
from sessions.schema.memo import once_per_session
from sessions.schema.tables import Goal, Session
from sessions.translate.model import system_of
from sessions.translate.problem import has_pk_in_focus, pk_names, problem_of
from sessions.translate.rivals import with_model_of
from sessions.units.names import display_name


@once_per_session
def _richer_pk(session: Session) -> Problem | None:
    """The PK alone, at the guess: that needs no integrator, and only C shows a phase."""
    rival = with_one_more_phase(session)
    if rival is None or PK not in session.measure or not has_pk_in_focus(session):
        return None
    if isinstance(session.measure[PK].error_abs, str) and session.definitions:
        return None  # its error may need what is left out below
    richer = with_model_of(session, rival)
    added = richer.parameters.keys() - session.parameters.keys()
    of_pk = pk_names(session, system_of(session)) | added
    parameters = {
        name: own.model_copy(
            update={"uncertainty_pct": 0, "range": None, "fixed": own.fixed or name not in of_pk}
        )
        for name, own in richer.parameters.items()
    }
    pk_alone = {
        "pd": None,
        "states": {},
        "definitions": {},
        "parameters": parameters,
        "measure": {PK: session.measure[PK]},
        "derived": {},
        "goal": Goal.model_construct(),
    }
    return problem_of(richer.model_copy(update=pk_alone))


def blindness_notices(
    session: Session, start: Arms, found: Arms, earlier: Arms, monitor: Monitor
) -> list[Notice]:
    """Only where the start design was not blind too."""
    problem = None if session.rivals else _richer_pk(session)
    if problem is None:
        return []
    name = ELIMINATIONS[session.pk.elimination].parameters[0].name

    def cv_of(arms: Arms) -> float:
        """Of the elimination; NaN if it has none, and 0 if it is known."""
        if name not in problem.estimated:
            return 0.0
        try:
            return float(
                cv_at_guess(problem, arms + earlier, monitor)[problem.estimated.index(name)]
            )
        except EngineError:
            return np.nan

    now = cv_of(found)
    if now <= POOR_CV or not (before := cv_of(start)) <= POOR_CV:
        return []
    outcome = "could not be estimated" if np.isnan(now) else f"would have a CV of {percent(now)} %"
    text = (
        f"If the PK has one more phase, {display_name(session, name)} {outcome}. The start design "
        f"would give {percent(before)} %. For times that suit either model, search with "
    )
    return [Notice(NoticeKind.BLIND_TO_RICHER_MODEL, (text, Key("rivals"), "."))]
