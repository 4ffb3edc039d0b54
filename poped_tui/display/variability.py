"""What to say of the differences between animals."""

from poped_tui.formatting import percent
from poped_tui.tasks.results import DesignResult, Evaluation
from sessions.schema.tables import Session
from sessions.units.names import display_name

ALL_ALIKE = "All animals are taken to be alike. Real ones differ, so real CVs are larger."
# More samples help if they give at least this share of what more animals would.
_WORTHWHILE_SHARE = 0.5
_NEEDS_NO_HELP_CV = 15


def alike_sentence(session: Session) -> str:
    """Empty if the session says how much animals differ."""
    has_variability = any(parameter.variability_pct for parameter in session.parameters.values())
    return "" if has_variability else ALL_ALIKE


def above_the_fit_sentence(session: Session) -> str:
    """For a design that is done, whose fit the user has seen; empty if animals are alike."""
    spreads = {name: own.variability_pct or 0 for name, own in session.parameters.items()}
    widest = max(spreads, key=lambda name: spreads[name])
    if not spreads[widest]:
        return ""
    spread = f"{percent(spreads[widest])} % ({display_name(session, widest)})"
    return f"A fit may show lower CVs: these assume that animals differ by up to {spread}."


def samples_or_animals_sentence(
    evaluation: Evaluation,
    result: DesignResult,
    session: Session | None = None,
    *,
    brief: bool = False,
) -> str:
    """Which would do more for the least precise thing in focus; empty without variability.

    With the session, a parameter is named as in the tables. `brief` leaves out the figures,
    and says nothing where all is precise.
    """
    cvs = {name: cv for name in evaluation.focus if (cv := result.cv[name]) is not None}
    if not result.cv_twice_the_animals or len(cvs) < len(evaluation.focus):
        return ""
    weakest = max(cvs, key=lambda name: cvs[name])
    now = cvs[weakest]
    by_animals = result.cv_twice_the_animals[weakest] or now
    by_samples = result.cv_twice_the_samples[weakest] or now
    name = display_name(session, weakest) if session else weakest
    animals = f"twice the animals take {name} from {percent(now)} to {percent(by_animals)} %"
    if all(group.sampling == "terminal" for group in result.design.groups):
        return "" if brief else f"Each sample is an animal: {animals}."
    if now - by_samples >= _WORTHWHILE_SHARE * (now - by_animals):
        lead = "More samples or more animals would help"
    else:
        lead = "More animals would help, more samples hardly"
    if brief:
        return f"For {name}, {lead.lower()}." if now > _NEEDS_NO_HELP_CV else ""
    return f"{lead}: {animals}, twice the samples to {percent(by_samples)} %."
