"""Taking the guesses from summary numbers.

The engine is imported inside the workers, because loading numba would stall the screen.
"""

from typing import TYPE_CHECKING

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.action import Action, in_dialog, until_valid
from poped_tui.app.forms.summary_numbers import offered_names
from poped_tui.app.services.store import Store
from poped_tui.app.state.steps import Step
from poped_tui.app.state.summary_numbers import Asked, Outcome, SummaryDialog
from poped_tui.display.dosing_words import dosing_words
from sessions.english import listing
from sessions.schema.tables import Session

if TYPE_CHECKING:
    from poped_tui.tasks.guessing import Guess


def _work_out(session: Session, asked: Asked) -> Outcome:
    from poped_tui.app.services.guess_preview import outcome_of

    return outcome_of(session, asked)


def _remark(guess: "Guess") -> str:
    free = f" They do not settle {listing(guess.free)}, now less sure." if guess.free else ""
    return f"The guesses now give those numbers.{free} ^z undoes this."


async def _from_summary(store: Store) -> None:
    session = store.study.session
    dialog = SummaryDialog("Summary numbers", session, dosing_words(session), _work_out)
    if guess := await store.ask(dialog):
        study = store.study.with_session(guess.session, "taking the summary numbers")
        store.study = study.at(Step.GUESSES)
        store.say(_remark(guess))


def _why_not_offered(store: Store) -> str:
    if not offered_names(store.study.session):
        return "first give a dose in Study"
    return until_valid(store)


def _dialog(store: Store) -> SummaryDialog:
    assert isinstance(store.state.dialog, SummaryDialog)
    return store.state.dialog


async def _take(store: Store) -> None:
    dialog = _dialog(store)
    asked = dialog.asked(store.state.size)

    def work(monitor: Monitor) -> "Guess":
        from poped_tui.tasks.guessing import guess_parameters

        return guess_parameters(dialog.session, asked.numbers, monitor, asked.from_weight_g)

    store.answer(await store.run_task("Finding the guesses", work))


def _why_not_taken(store: Store) -> str:
    return "first mend the field marked !" if _dialog(store).pending else ""


IN_SUMMARY = in_dialog(SummaryDialog)

ACTIONS = [
    Action(
        "from-summary",
        "Summary numbers",
        _from_summary,
        keys="f12",
        help="Take the guesses from CL, Vss, half-life and the like",
        blocked=_why_not_offered,
    ),
    Action(
        "take-summary",
        "Take these guesses",
        _take,
        keys="ctrl+n ctrl+r",
        applies=IN_SUMMARY,
        blocked=_why_not_taken,
    ),
]
