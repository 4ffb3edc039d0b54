"""Moving between the steps, backing out, and undoing."""

from dataclasses import replace
from functools import partial

from poped_tui.app.actions.action import Action, on
from poped_tui.app.actions.starting import show_start
from poped_tui.app.services.store import Store
from poped_tui.app.state.steps import Step


def _go_to(step: Step, store: Store) -> None:
    store.study = store.study.at(step)


def _next(store: Store) -> None:
    _go_to(Step(store.study.step + 1), store)


def _why_not_next(store: Store) -> str:
    if store.study.step is Step.RESULTS:
        return "this is the last step"
    return store.study.obstacle(before=store.study.step + 1)


def _previous(store: Store) -> None:
    if store.study.step is Step.MODEL:
        store.study = store.study.at(Step.MODEL)
        show_start(store)
    else:
        _go_to(Step(store.study.step - 1), store)


def _back(store: Store) -> None:
    """Out of the innermost thing that one is in."""
    study = store.study
    if study.plot.pick:
        store.study = study.with_plot(pick=None)
    elif study.is_in_form and study.form.field.key in study.form.pending:
        store.study = study.with_workspace(study.workspace.without_pending({study.form.field.key}))
    elif study.plot.is_a_closer_look and store.state.shows_plot:
        store.study = study.with_plot(
            zoom=1.0, information=False, full_screen=False, spread_of=None
        )
    elif study.is_in_form and study.form.pending:
        store.study = study.at_first_fault()
        store.say(
            "Press esc again to restore this field, or PgUp to leave it for later.", "caution"
        )
    else:
        _previous(store)


def _undo(store: Store) -> None:
    workspace = store.study.workspace.done_typing()
    store.study = store.study.with_plot(pick=None).with_workspace(workspace.undone())
    store.say(f"Undone: {workspace.past[-1].description}.")


def _why_not_undo(store: Store) -> str:
    return "" if store.study.workspace.done_typing().past else "there is nothing to undo"


def _redo(store: Store) -> None:
    workspace = store.study.workspace
    store.study = store.study.with_plot(pick=None).with_workspace(workspace.redone())
    store.say(f"Redone: {workspace.future[-1].description}.")


def _why_not_redo(store: Store) -> str:
    return "" if store.study.workspace.future else "there is nothing to redo"


def _going_to(step: Step) -> Action:
    return Action(
        f"go-to-{step.name.lower()}",
        f"Go to {step.label}",
        partial(_go_to, step),
        keys=f"alt+{step + 1}",
        help=f"Step {step + 1}",
        blocked=lambda store: store.study.obstacle(before=step),
    )


def _go_by_digit(step: Step, store: Store) -> None:
    way_back = str(store.study.step + 1)
    _go_to(step, store)
    if store.study.is_in_form:
        store.say(f"Here a digit goes into the field; alt+{way_back} goes back.", "caution")


def _going_by_digit(step: Step) -> Action:
    """Only on Results, which has no field that the digit could be meant for."""
    return replace(
        _going_to(step),
        id=f"digit-{step + 1}",
        run=partial(_go_by_digit, step),
        keys=str(step + 1),
        help="",
        applies=on(Step.RESULTS),
    )


ACTIONS = [
    Action(
        "next-step",
        "Next",
        _next,
        keys="ctrl+n pagedown",
        help="The next step; PgDn too",
        blocked=_why_not_next,
    ),
    Action(
        "previous-step",
        "Previous",
        _previous,
        keys="pageup",
        help="The step before; typing is kept",
    ),
    Action(
        "back",
        "Back",
        _back,
        keys="escape",
        help="Back out, or restore a field",
    ),
    Action(
        "undo", "Undo", _undo, keys="ctrl+z", help="Take back the last edit", blocked=_why_not_undo
    ),
    Action("redo", "Redo", _redo, keys="ctrl+y", help="Make it again", blocked=_why_not_redo),
]
JUMPS = [*map(_going_to, Step), *map(_going_by_digit, Step)]
