"""The keys that move in a form and change its fields."""

from dataclasses import replace
from functools import partial
from typing import cast

from poped_tui.app.actions.action import Action, Test, where
from poped_tui.app.forms.fields import ON, Field, Kind
from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State
from poped_tui.app.state.dialogs import Dialog, Option, picker
from poped_tui.app.state.form import Form, HasForm
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from poped_tui.app.state.text_entry import TextEntry
from poped_tui.app.styled import Click
from poped_tui.formatting import exact, with_unit
from sessions.english import listing
from sessions.schema.tables import Session
from sessions.units.own_units import written_unit

_MOST_CHOICES_NAMED = 6


def _owner(state: State) -> HasForm | None:
    if isinstance(state.dialog, HasForm):
        return state.dialog
    study = state.active_study
    return study if study and study.is_in_form else None


def form_in_focus(state: State) -> Form | None:
    owner = _owner(state)
    return owner.form if owner else None


def _held(store: Store) -> HasForm:
    owner = _owner(store.state)
    assert owner is not None
    return owner


def _put(store: Store, owner: HasForm) -> None:
    if isinstance(owner, Study):
        store.study = owner
    else:
        store.change_dialog(cast(Dialog, owner))


def _in_field(*kinds: Kind) -> Test:
    def applies(state: State) -> bool:
        form = form_in_focus(state)
        return form is not None and form.field.kind in (kinds or Kind)

    return applies


def _along(by: int, store: Store) -> None:
    owner = _held(store)
    _put(store, owner.moved_to(owner.form.along(by)))


def _onward(store: Store) -> None:
    owner = _held(store)
    _put(store, owner.moved_to(owner.form.onward()))


def _in_table(state: State) -> bool:
    form = form_in_focus(state)
    return form is not None and bool(form.row.table)


def leaves_the_text(form: Form, by: int) -> bool:
    """Whether ← or → goes to another cell. If it stayed, the next digit would make 152 of 15."""
    entry = form.entry
    is_at_the_edge = entry.caret == (len(entry.text) if by > 0 else 0)
    neighbour = form.beside(by)
    if len(form.row.fields) == 1 or not (entry.is_selected or is_at_the_edge):
        return False
    if neighbour and neighbour.kind is Kind.CHOICE and not form.row.table:
        return False  # there the same key would go on to change the choice
    if form.field.width:
        return True
    if neighbour is None:
        return False
    is_to_add_to_a_list = entry.is_selected and by > 0 and not neighbour.takes_text
    return not is_to_add_to_a_list


def sideways(by: int, store: Store) -> None:
    """At the end of the row, the text is selected again."""
    owner = _held(store)
    form = owner.form
    _put(store, owner.moved_to(form.cursor_at((form.beside(by) or form.field).key)))


def _across(by: int, store: Store) -> None:
    owner = _held(store)
    _put(store, owner.moved_to(owner.form.across(by)))


def _give(store: Store, field: Field, text: str, spelled: str = "") -> None:
    """The new text of a choice or a toggle."""
    owner = _held(store)
    owner = owner.with_cursor(replace(owner.form.cursor_at(field.key), spelled=spelled))
    if field.action:
        _put(store, owner)
        store.inputs.put_next(Click(field.action, list(field.choices).index(text)))
        return
    _type_into(store, owner, field, text)


def _type_into(store: Store, owner: HasForm, field: Field, text: str) -> None:
    owner = owner.typed_into(field, text)
    _put(store, owner)
    if field.key in owner.form.pending:
        return
    remarks = [field.remark]
    if isinstance(owner, Study) and owner.step is Step.STUDY:
        remarks.append(_new_guesses(owner.workspace.untouched.session, owner.session))
    if any(remarks):
        store.say(" ".join(filter(None, remarks)))


def _new_guesses(before: Session, after: Session) -> str:
    """Names the parameters that an edit brought, since they are out of sight in Guesses."""
    added = [
        with_unit(f"{name} = {exact(parameter.value)}", written_unit(after, name))
        for name, parameter in after.parameters.items()
        if name not in before.parameters
    ]
    return f"Added {listing(added)}, illustrative: give yours in Guesses." if added else ""


def edit_text(store: Store, entry: TextEntry) -> None:
    owner = _held(store)
    form = owner.form
    owner = owner.with_cursor(replace(form.cursor_at(form.field.key), entry=entry))
    if entry.text == form.entry.text:
        _put(store, owner)
    else:
        _type_into(store, owner, form.field, entry.text)


def _following(form: Form, by: int) -> list[str]:
    """The field's choices, from the one after the current one."""
    names = list(form.field.choices)
    current = form.text_of(form.field)
    here = names.index(current) if current in names else -1
    return [names[(here + by * step) % len(names)] for step in range(1, len(names) + 1)]


def _cycle(by: int, store: Store) -> None:
    form = _held(store).form
    _give(store, form.field, _following(form, by)[0])


def _spelled_choice(form: Form, spelled: str) -> str | None:
    """A letter goes to the first choice that begins with it, and the same again to the next."""
    names = list(form.field.choices)
    wanted = spelled.casefold()
    matches = [name for name in names if name.casefold() == wanted]
    if len(wanted) > 1 and len(set(wanted)) == 1 and not matches:
        matches = [name for name in _following(form, 1) if name.casefold().startswith(wanted[0])]
    matches += [name for name in names if name.casefold().startswith(wanted)]
    matches += [name for name in names if len(wanted) > 1 and wanted in name.casefold()]
    return matches[0] if matches else None


def spell(store: Store, spelled: str) -> None:
    """What is typed into a choice selects the one that it spells, or is answered."""
    owner = _held(store)
    field = owner.form.field
    if name := _spelled_choice(owner.form, spelled):
        _give(store, field, name, spelled)
        return
    _put(store, owner.with_cursor(replace(owner.form.cursor_at(field.key), spelled=spelled)))
    if spelled:
        remedy = "enter lists them"
        if len(field.choices) <= _MOST_CHOICES_NAMED:
            remedy = f"choose {listing(field.choices, 'or')}"
        store.say(f"{field.label} has no choice '{spelled}'; {remedy}.", "caution")


def _is_meant_for_a_step(form: Form, text: str) -> bool:
    """Whether `text` is the number of a step, and the field has no use for any digit."""
    is_a_step = text in [str(step + 1) for step in Step]
    has_numbered_choices = any(name[:1].isdigit() for name in form.field.choices)
    is_spelling = bool(form.cursor.spelled and _spelled_choice(form, form.cursor.spelled))
    return is_a_step and not (has_numbered_choices or is_spelling)


def type_text(store: Store, text: str) -> None:
    """A digit never changes the step, where the keys after it would overwrite other fields."""
    owner = _held(store)
    form = owner.form
    if form.field.kind is Kind.TOGGLE:
        _put(store, owner.with_cursor(replace(form.cursor_at(form.field.key), spelled=text)))
    if not store.state.dialogs and _is_meant_for_a_step(form, text):
        step = Step(int(text) - 1).label
        store.say(f"No number goes here. Tab moves on; alt+{text} goes to {step}.", "caution")
    elif form.field.kind is Kind.CHOICE:
        spell(store, form.cursor.spelled + text)
    elif form.field.kind is Kind.TOGGLE:
        store.say(f"Space switches {form.field.label} on and off.", "caution")
    else:
        store.say(f"Enter presses {form.field.label}.", "caution")


def _erase_spelled(store: Store) -> None:
    spell(store, _held(store).form.cursor.spelled[:-1])


async def _list_choices(store: Store) -> None:
    """After a choice has been spelled out, Enter goes on, as it does after any typing."""
    form = _held(store).form
    field = form.field
    if form.cursor.spelled and _spelled_choice(form, form.cursor.spelled):
        _onward(store)
        return
    options = [Option(name, name, description) for name, description in field.choices.items()]
    chosen = await store.ask(picker(field.label, options, form.text_of(field)))
    if chosen is not None:
        _give(store, field, chosen)


def _switch(store: Store) -> None:
    form = _held(store).form
    _give(store, form.field, "" if form.text_of(form.field) else ON)


def _enter_on_a_box(store: Store) -> None:
    """After text that was meant for another field, it goes on, as it would have there."""
    if _held(store).form.cursor.spelled:
        _onward(store)
    else:
        _switch(store)


def _press(store: Store) -> None:
    button = _held(store).form.field
    if button.action:
        store.inputs.put_next(Click(button.action, button.subject))
    elif store.study.form.pending:
        store.say(f"{button.label}: {store.study.obstacle()}", "caution")
    else:
        store.study = _after_pressing(store.study, button)


def _after_pressing(study: Study, button: Field) -> Study:
    """The cursor leaves a button that removes, or a second Enter would remove the next too."""
    key = study.form.row.fields[0].key if button.removes else button.leads_to
    study = study.edited(button.edit_for(""), button.label)
    return study.moved_to(study.form.cursor_at(key)) if key in study.form.fields else study


async def _choose_field(store: Store, key: str) -> None:
    """A click moves the cursor there, and works anything that is not text."""
    if store.state.active_study:
        store.study = store.study.with_plot(pick=None)
    owner = _owner(store.state)
    if owner is None or key not in owner.form.fields:
        return
    _put(store, owner.moved_to(owner.form.cursor_at(key)))
    kind = owner.form.fields[key].kind
    if kind is Kind.CHOICE:
        await _list_choices(store)
    elif kind is Kind.TOGGLE:
        _switch(store)
    elif kind is Kind.BUTTON:
        _press(store)


async def _explain(store: Store) -> None:
    field = _held(store).form.field
    await store.read(field.label, lambda room: field.help.lines(field.choices, room.width))


def _show_more(store: Store) -> None:
    store.study = store.study.with_options(more=not store.study.options.more)


def _choose_unit_rule(store: Store, rule: int) -> None:
    """A unit that could not be converted to may be relabelled now."""
    study = store.study.with_options(relabels=bool(rule))
    for key, waiting in study.form.pending.items():
        study = study.typed_into(study.form.fields[key], waiting.text)
    study = study.with_workspace(study.workspace.done_typing())
    store.study = study.with_cursor(store.study.form.cursor)


_ANY = _in_field()
_CHOICE = _in_field(Kind.CHOICE)
_PLAIN = _in_field(Kind.TOGGLE, Kind.BUTTON)


def _is_lone_choice(state: State) -> bool:
    """In a table the arrows pass over a choice."""
    return _CHOICE(state) and not _in_table(state)


ACTIONS = [
    Action(
        "next-field",
        "Next field",
        partial(_along, 1),
        keys="tab",
        help="Or enter, or the arrows",
        applies=_ANY,
        shown_keys="tab",
    ),
    Action("previous-field", "Previous field", partial(_along, -1), keys="shift+tab", applies=_ANY),
    Action("row-below", "Down", partial(_across, 1), keys="down", applies=_ANY),
    Action("row-above", "Up", partial(_across, -1), keys="up", applies=_ANY),
    Action(
        "cell-right",
        "Next cell",
        partial(sideways, 1),
        keys="right",
        help="Home or End keeps a cell's text, to edit it",
        applies=_in_table,
        shown_keys="←→",
    ),
    Action("cell-left", "Previous cell", partial(sideways, -1), keys="left", applies=_in_table),
    Action("field-right", "Right", partial(_along, 1), keys="right", applies=_PLAIN),
    Action("field-left", "Left", partial(_along, -1), keys="left", applies=_PLAIN),
    Action("end-text", "Done", _onward, keys="enter", applies=_in_field(Kind.TEXT)),
    Action(
        "next-choice",
        "Change",
        partial(_cycle, 1),
        keys="right",
        help="Or type the choice; enter lists them",
        applies=_is_lone_choice,
        shown_keys="←→",
    ),
    Action("previous-choice", "Change", partial(_cycle, -1), keys="left", applies=_is_lone_choice),
    Action("list-choices", "List", _list_choices, keys="enter space", applies=_CHOICE),
    Action("erase-spelled", "Erase", _erase_spelled, keys="backspace", applies=_CHOICE),
    Action("switch", "Switch", _switch, keys="space", applies=_in_field(Kind.TOGGLE)),
    Action("end-box", "Switch", _enter_on_a_box, keys="enter", applies=_in_field(Kind.TOGGLE)),
    Action("press", "Press", _press, keys="enter space", applies=_in_field(Kind.BUTTON)),
    Action("choose-field", "Go to a field", _choose_field, applies=lambda state: True),
    Action(
        "explain",
        "Help",
        _explain,
        keys="f1",
        help="Explain this field, with an example",
        applies=_ANY,
    ),
    Action(
        "more",
        "More options",
        _show_more,
        keys="ctrl+t",
        help="Show or fold the rarer options",
        applies=where(lambda study: study.is_in_form),
    ),
    Action("choose-unit-rule", "When a unit changes", _choose_unit_rule),
]
