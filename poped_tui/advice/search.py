"""What a search met on its way, and what it could not mend."""

from collections.abc import Mapping, Sequence

from engine.search.optimize import Outcome
from poped_tui.advice.design import unsolved_notices
from poped_tui.formatting import percent
from sessions.english import listing
from sessions.notices import Notice, NoticeKind
from sessions.translate.errors import why_unsolved

_SHOWN_REMEDIES = 3


def search_notices(outcome: Outcome, groups: Sequence[str]) -> list[Notice]:
    reasons = []
    for dosing, unsolved in outcome.unsolved.items():
        amounts = ", ".join(f"{dose.amount:g}" for dose in dosing.treatment.doses)
        reasons.append(f"{groups[dosing.arm]} with doses {amounts}: {why_unsolved(unsolved)}")
    notices = unsolved_notices(reasons, "The search counted those as giving no information.")
    if not outcome.is_complete:
        text = (
            "A better design may exist. The search tried only some of the ways in which these "
            "lists of times can share visits. Use one list for all measurements to have the "
            "result proven."
        )
        notices.append(Notice(NoticeKind.SHARING_NOT_EXHAUSTED, text))
    return notices


def poor_precision_notice(poor: Mapping[str, float | None], remedies: Sequence[str]) -> Notice:
    """`poor` has the CVs, and `remedies` the sentences of those that helped when tried."""
    cvs = [
        f"{name} has no CV" if cv is None else f"{name} has a CV of {percent(cv)} %"
        for name, cv in poor.items()
    ]
    text = f"Even at best, {listing(cvs)}. "
    if remedies:
        text += " ".join(remedies[:_SHOWN_REMEDIES])
    else:
        text += (
            "Other times, another dose, more samples and a known parameter were tried, and none "
            "helps much: measure something else, or choose a simpler model."
        )
    return Notice(NoticeKind.POOR_PRECISION, text)
