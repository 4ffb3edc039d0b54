"""What summary numbers would give, and what the guesses imply. For workers only."""

from engine.runtime.monitor import Monitor
from poped_tui.app.field_names import worded
from poped_tui.app.services.drawing import document_lines
from poped_tui.app.state.dialogs import Size
from poped_tui.app.state.results import Implied
from poped_tui.app.state.summary_numbers import Asked, Outcome
from poped_tui.app.styled import paragraph
from poped_tui.display.dosing_words import dosing_words
from poped_tui.display.guess import implied_texts, outcome_document
from poped_tui.tasks.guessing import guess_parameters
from poped_tui.tasks.implied import implied_values
from sessions.faults import InputError
from sessions.schema.tables import Session

_INVITATION = (
    "Type the numbers that you have, and leave the rest empty. The guesses will be the nearest "
    "ones that reproduce them."
)


def outcome_of(session: Session, asked: Asked) -> Outcome:
    if not asked.numbers:
        return Outcome(asked, paragraph(_INVITATION, asked.width, "quiet"))
    try:
        guess = guess_parameters(session, asked.numbers, Monitor(1), asked.from_weight_g)
    except InputError as error:
        reason = worded(error.faults[0])
        return Outcome(asked, paragraph(reason, asked.width, "error", prefix=" ! "))
    lines = document_lines(outcome_document(guess), ascii_only=False, size=Size(asked.width, 0))
    return Outcome(asked, [line for line in lines if line])


def implied_by(session: Session, monitor: Monitor) -> Implied:
    return Implied(implied_texts(session, implied_values(session, monitor)), dosing_words(session))
