"""The keys that change how a design is plotted."""

from collections.abc import Callable

from poped_tui.app.actions.action import Action, never_blocked
from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State

_ZOOMS = (1.0, 0.25, 0.05)


def _next_plot(store: Store) -> None:
    store.study = store.study.with_plot(turn=store.study.plot.turn + 1)


def _why_no_next_plot(store: Store) -> str:
    study = store.study
    is_alone = len(study.design.groups) == 1 and (
        len(study.readouts) == 1 or study.plot.information
    )
    return "there is only one" if is_alone else ""


def _switch_axis(store: Store) -> None:
    store.study = store.study.with_plot(log=not store.study.plot.log)


def _zoom(store: Store) -> None:
    zoom = _ZOOMS[(_ZOOMS.index(store.study.plot.zoom) + 1) % len(_ZOOMS)]
    store.study = store.study.with_plot(zoom=zoom)


def _switch_information(store: Store) -> None:
    store.study = store.study.with_plot(information=not store.study.plot.information)


def _switch_full_screen(store: Store) -> None:
    store.study = store.study.with_plot(full_screen=not store.study.plot.full_screen)


def _next_spread(store: Store) -> None:
    """Through the groups that are dosed, and then none."""
    study = store.study
    groups = study.design.groups
    dosed = [index for index, group in enumerate(groups) if any(d.amount for d in group.doses)]
    turns: list[int | None] = [*(dosed or range(len(groups))), None]
    now = turns.index(study.plot.spread_of) if study.plot.spread_of in turns else -1
    store.study = study.with_plot(spread_of=turns[(now + 1) % len(turns)], information=False)


def _plot_action(
    action_id: str,
    label: str,
    run: Callable[[Store], None],
    key: str,
    help: str,
    blocked: Callable[[Store], str] = never_blocked,
) -> Action:
    def applies(state: State) -> bool:
        return state.active_study is not None and state.shows_plot

    return Action(action_id, label, run, keys=key, help=help, applies=applies, blocked=blocked)


ACTIONS = [
    _plot_action(
        "next-plot",
        "Next plot",
        _next_plot,
        key="f5",
        help="Concentration, effect, biomarker; or the next group",
        blocked=_why_no_next_plot,
    ),
    _plot_action("zoom", "Zoom", _zoom, key="f6", help="Look closer at the early times"),
    _plot_action(
        "information",
        "Why these times",
        _switch_information,
        key="f7",
        help="Where in time a sample tells most",
    ),
    _plot_action(
        "spread",
        "Spread",
        _next_spread,
        key="f9",
        help="How animals and guesses vary, group by group",
    ),
    _plot_action(
        "axis", "Log or linear", _switch_axis, key="ctrl+l", help="The concentration's axis"
    ),
    _plot_action(
        "full-screen", "Full screen", _switch_full_screen, key="ctrl+f", help="Enlarge the plot"
    ),
]
