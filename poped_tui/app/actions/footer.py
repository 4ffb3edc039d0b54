"""The six or so actions that matter most, wherever the user is. `?` has the rest."""

from poped_tui.app.actions import registry
from poped_tui.app.actions.action import key_name
from poped_tui.app.actions.text_keys import takes_question_mark
from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State
from poped_tui.app.state.dialogs import Prompt, Reader
from poped_tui.app.state.steps import Step
from poped_tui.app.styled import Click, KeyHint

_ON_STEP = {
    Step.MODEL: "next-choice switch press next-step search more save",
    Step.GUESSES: "next-step how-few search from-summary more save back",
    Step.STUDY: "give-all next-step search add-group more next-field back move-samples",
    Step.SEARCH: "next-choice search how-few next-step more back save",
    Step.RESULTS: "take-offer search next-tab bench export back save next-design rivals",
}
_MOST_HINTS = 7
_MOVING = "sample-later next-sample add-sample delete-sample stop-moving"
_LOOKING_CLOSER = "back next-plot zoom spread axis"
_MENDING = "back next-field explain undo"
_ELSEWHERE = "choose-option next-option accept-text scroll-down fit take-summary more-columns close"


def _is_mending(state: State) -> bool:
    study = state.active_study
    return study is not None and study.is_in_form and bool(study.form.pending)


def _action_ids(state: State) -> list[str]:
    study = state.active_study
    if state.dialogs:
        return _ELSEWHERE.split()
    if study is None:
        return [*_ELSEWHERE.split(), "quit", "keys"]
    ids = _ON_STEP[study.step]
    unneeded = set()
    if not study.session.goal.detect:
        unneeded.add("how-few")
    if study.step is Step.RESULTS and not study.awaits_a_search:
        unneeded.add("search")
    if study.plot.pick:
        ids = _MOVING
    elif _is_mending(state):
        ids = _MENDING
    elif study.plot.is_a_closer_look and state.shows_plot:
        ids = _LOOKING_CLOSER
    needed = [action_id for action_id in ids.split() if action_id not in unneeded]
    return [*needed, "palette" if takes_question_mark(state) else "keys"]


def hints(store: Store) -> list[KeyHint]:
    state = store.state
    if state.progress:
        return [KeyHint("esc", "Stop")]
    shown = []
    if isinstance(state.dialog, Reader | Prompt):
        shown = [KeyHint(key_name(answer.key), answer.label) for answer in state.dialog.answers]
    available = {action.id: action for action in registry.available(state)}
    for action_id in _action_ids(state):
        action = available.get(action_id)
        if action and not action.blocked(store):
            label = "Restore" if action_id == "back" and _is_mending(state) else action.label
            shown.append(KeyHint(action.key_text(state.ascii_only), label, Click(action_id)))
    del shown[_MOST_HINTS - 1 : -1]
    return shown
