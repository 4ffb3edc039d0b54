"""The menu of a group: its name, how it differs from the others, and composite sampling."""

from collections.abc import Callable
from functools import partial

from engine.models.library.pk import ABSORPTION, is_absorbed_route
from poped_tui.app.actions.action import Action, on, until_valid
from poped_tui.app.actions.dialogs import ask_for_text
from poped_tui.app.field_names import field_name
from poped_tui.app.forms import typed
from poped_tui.app.forms.groups import differences_edit, differences_text
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import Option, picker
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from sessions.edits import composite, designs, differences
from sessions.edits.edit import Edit
from sessions.edits.editing import edited
from sessions.faults import InputError
from sessions.schema.tables import CUSTOM, GroupAt
from sessions.translate.model import system_of
from sessions.units.labels import parameter_meaning
from sessions.units.names import display_name


def _apply(store: Store, edit: Edit, description: str, remark: str = "") -> None:
    store.study = store.study.edited(edit, description)
    if remark:
        store.say(remark)


async def _ask(
    store: Store,
    title: str,
    text: str,
    initial: str,
    to_edit: Callable[[str], Edit],
    remark: str = "",
) -> None:
    def check(answer: str) -> None:
        try:
            edited(store.study.session, to_edit(answer))
        except InputError as error:
            raise ValueError(error.faults[0].sentence(field_name)) from None

    if answer := await ask_for_text(store, title, text, initial, check):
        _apply(store, to_edit(answer), f"the change to {title}", remark)


async def _name(at: GroupAt, store: Store) -> None:
    initial = store.study.design.groups[at.group].name
    naming = partial(designs.name_group, at)
    await _ask(store, "Group name", "Such as knockout, or fed.", initial, naming)


async def _scale(at: GroupAt, name: str, store: Store) -> None:
    await _ask(
        store,
        f"{name} in this group",
        "Against the other groups: x0.6, or 40% lower.",
        "x0.6",
        lambda text: differences.scale_parameter(at, name, typed.ratio(text)),
        remark="The factor is now in Guesses. ^g finds how many animals will show it.",
    )


async def _own_absorption(at: GroupAt, store: Store) -> None:
    remark = "Give this group's own values in Guesses."
    _apply(store, differences.give_own_absorption(at), "a group's own absorption", remark)


async def _weigh(at: GroupAt, store: Store) -> None:
    await _ask(
        store,
        "Body weight in this group",
        "Against the other groups: x2, or 50% higher. "
        "Volumes follow the weight, and clearances its 0.75th power.",
        "x2",
        lambda text: differences.scale_by_weight(at, typed.ratio(text)),
        remark="Compound and blood are still counted at the study's weight.",
    )


async def _type_formulas(at: GroupAt, store: Store) -> None:
    text = "Such as CL = CL*ratio, V1 = V1 + extra. Every new name becomes a parameter."
    initial = differences_text(store.study.design.groups[at.group])
    await _ask(store, "This group's values", text, initial, partial(differences_edit, at))


async def _make_alike(at: GroupAt, store: Store) -> None:
    _apply(store, differences.make_alike(at), "removing a group's differences")


async def _share_times(at: GroupAt, store: Store) -> None:
    _apply(store, designs.share_times(at), "giving all groups the same times")


async def _composite(store: Store) -> None:
    design = store.study.design_index
    await _ask(
        store,
        "Composite sampling",
        "The animals in all, the bleeds of each, and the animals at each time point.",
        composite.EXAMPLE,
        lambda text: composite.make_composite(design, composite.read_composite(text)),
        remark="The groups take turns, and a search gives no two of them the same time.",
    )


def _ways_to_differ(study: Study, at: GroupAt) -> list[Option]:
    session = study.session
    group = study.design.groups[at.group]
    options = []
    if group.differs:
        options.append(Option(partial(_make_alike, at), "It is like the others"))
    for name in (name for name in session.parameters if name in system_of(session).parameters):
        label = f"{display_name(session, name)} differs"
        detail = f"{parameter_meaning(session, name) or name}, by a factor"
        options.append(Option(partial(_scale, at, name), label, detail))
    if session.pk.model != CUSTOM:
        if any(is_absorbed_route(dose.route) for dose in group.doses):
            label = f"Its own {ABSORPTION.rate.name} and {ABSORPTION.fraction.name}"
            options.append(Option(partial(_own_absorption, at), label, "another route or form"))
        options.append(Option(partial(_weigh, at), "Heavier animals", "or lighter, by allometry"))
    return [*options, Option(partial(_type_formulas, at), "Type its values", "as expressions")]


def _group_in_focus(study: Study) -> int:
    """Or else the last."""
    place = study.form.field.place
    groups = range(len(study.design.groups))
    keys = {index: GroupAt(study.design_index, index).key for index in groups}
    return next((index for index in groups if place and place.is_within(keys[index])), groups[-1])


async def _show_menu(store: Store, group: int | None = None) -> None:
    study = store.study
    at = GroupAt(study.design_index, _group_in_focus(study) if group is None else group)
    options = [Option(partial(_name, at), "Name", "for plots, sheets and data files")]
    if len(study.design.groups) > 1:
        options += _ways_to_differ(study, at)
        options.append(Option(partial(_share_times, at), "Its times for all groups"))
    else:
        options.append(Option(_compare, "Compare with another group", "a knockout, say"))
    options.append(Option(_composite, "Composite sampling", "animals that take turns"))
    title = study.design.groups[at.group].name or f"Group {at.group + 1}"
    if chosen := await store.ask(picker(title, options)):
        await chosen(store)


async def _compare(store: Store) -> None:
    _apply(store, designs.add_group(store.study.design_index), "adding a group")
    await _show_menu(store, len(store.study.design.groups) - 1)


ACTIONS = [
    Action(
        "group-menu",
        "Group differs",
        _show_menu,
        help="Name a group, or say how it differs",
        applies=on(Step.STUDY),
        blocked=until_valid,
    ),
    Action(
        "composite",
        "Composite sampling",
        _composite,
        help="Animals that take turns along one profile",
        applies=on(Step.STUDY),
        blocked=until_valid,
    ),
]
