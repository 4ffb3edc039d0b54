"""What the five steps share: the step bar, moving between them, saving and undoing."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from textual.app import ComposeResult

from engine.errors import listing
from poped_tui.app.actions import Action
from poped_tui.app.forms.fields import Field, Pending
from poped_tui.app.forms.guesses import FROM_DATA
from poped_tui.app.forms.search import HOW_FEW, RUN
from poped_tui.app.screens.form_page import FormPage
from poped_tui.app.screens.page import Page
from poped_tui.app.screens.picker import FilePicker
from poped_tui.app.screens.pilot import PilotScreen
from poped_tui.app.widgets.form import Form
from poped_tui.app.widgets.lines import Line, fitted, line_width
from sessions.editing import Edit
from sessions.schema import Session

if TYPE_CHECKING:
    from poped_tui.app.editor import Editor

STEPS = ("Model", "Guesses", "Study", "Search", "Results")
MODEL, GUESSES, STUDY, SEARCH, RESULTS = range(len(STEPS))
_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


def _difference(one: Session, other: Session) -> str:
    if names := {design.name for design in one.designs} ^ {design.name for design in other.designs}:
        return f"the design {listing(sorted(names))}"
    parts = [name for name in Session.model_fields if getattr(one, name) != getattr(other, name)]
    return f"a change to {listing(parts)}" if parts else "what was typed"


class Step(Page):
    number = MODEL

    def __init__(self, editor: "Editor") -> None:
        super().__init__()
        self.editor = editor

    def title_line(self, width: int) -> Line:
        names = [f"{n + 1} {name}" if width >= 64 or n == self.number else str(n + 1) for n, name in enumerate(STEPS)]
        bar = [(f"[{name}]", "chosen") if n == self.number else (f" {name} ", "quiet") for n, name in enumerate(names)]
        room, star = width - line_width(bar) - 2, " *" * self.editor.workspace.is_dirty
        return [(" " + (fitted(self.editor.label, room - len(star)).rstrip() + star).ljust(room) + " ", "bold"), *bar]

    def show(self) -> None:
        self.editor.keep_safe()
        super().show()

    def changed_elsewhere(self) -> None:
        """The session has changed other than by typing."""

    def apply(self, edit: Edit) -> None:
        self.editor.workspace.apply(edit)
        self.changed_elsewhere()

    def _travel(self, move: Callable[[], None], verb: str) -> None:
        before = self.editor.session
        move()
        self.editor.look(pick=None)
        self.changed_elsewhere()
        self.shell.say(f"{verb}: {_difference(before, self.editor.session)}.")

    async def _from_data(self) -> None:
        text = "A CSV, TSV or Excel file with times and concentrations."
        path = await self.shell.ask(FilePicker("Pilot data", _DATA_ENDINGS, text))
        if path and (session := await self.shell.ask(PilotScreen(self.editor.session, path))):
            self.editor.workspace.replace(session)
            await self.editor.go_to(GUESSES)
            self.shell.say("The estimates are now the guesses, and the bootstrap their uncertainty. ^z undoes this.")

    async def back(self) -> None:
        await self.editor.go_to(self.number - 1)

    @property
    def unfinished(self) -> str:
        """Why nothing may be computed yet."""
        return self.editor.blocked_before(len(STEPS))

    def actions(self) -> list[Action]:
        editor, workspace, files = self.editor, self.editor.workspace, self.editor.files
        following = self.number + 1
        last = "this is the last step" * (following == len(STEPS))
        no_start = "" if editor.session.start_design else "every design is done; copy one in Study to start from"
        return [
            Action(
                "ctrl+n pagedown",
                "Next",
                partial(editor.go_to, following),
                "The next step",
                last or editor.blocked_before(following),
                2,
            ),
            Action(
                "escape",
                "Back",
                self.back,
                "Leave what you are in, restore a field, or go a step back",
                footer=9 if self.number == RESULTS else 6,
            ),
            Action("pageup", "Previous step", partial(editor.go_to, self.number - 1), "Keeps what is half typed"),
            Action(
                "ctrl+r", "Run", editor.searches.optimise, f"{RUN} for the best design", self.unfinished or no_start, 3
            ),
            Action(
                "",
                HOW_FEW,
                editor.searches.fewest,
                "The fewest samples and animals for a CV",
                self.unfinished or no_start,
            ),
            Action(
                "f2" * (self.number == GUESSES),
                FROM_DATA,
                self._from_data,
                "Fit the model to pilot data, and take the guesses from that",
                self.unfinished,
                8 * (self.number == GUESSES),
            ),
            Action("ctrl+s", "Save", files.save, "Save the session", footer=5),
            Action("", "Save as", partial(files.save, ask_name=True), "Save the session under another name"),
            Action("ctrl+o", "Open", files.choose_and_open, "Open a saved session"),
            Action("", "New study", files.new, "Start from nothing"),
            Action("", "Examples", partial(editor.go_to, -1), "Go to the start screen"),
            Action(
                "x" * (self.number == RESULTS),
                "Export",
                files.export,
                "Write a report for the bench",
                self.unfinished,
                4 * (self.number == RESULTS),
            ),
            Action(
                "ctrl+z",
                "Undo",
                partial(self._travel, workspace.undo, "Undone"),
                "Take back the last edit",
                "there is nothing to undo" * (not workspace.can_undo),
                9,
            ),
            Action(
                "ctrl+y",
                "Redo",
                partial(self._travel, workspace.redo, "Redone"),
                "Make it again",
                "there is nothing to redo" * (not workspace.can_redo),
            ),
            *(
                Action(
                    str(n + 1) * (self.number == RESULTS),
                    f"Go to {name}",
                    partial(editor.go_to, n),
                    f"Step {n + 1}",
                    editor.blocked_before(n),
                )
                for n, name in enumerate(STEPS)
                if n != self.number
            ),
            *super().actions(),
        ]


class FormStep(Step, FormPage):
    """A step whose form edits the session."""

    def compose_body(self) -> ComposeResult:
        yield self.make_form()

    def make_form(self) -> Form:
        form = super().make_form()
        faulty = next(iter(self.pending()), None)
        form.go_to(faulty or self.editor.cursors.get(self.number, self.first_field()))
        return form

    def first_field(self) -> str:
        return ""

    def pending(self) -> Mapping[str, Pending]:
        return {key: entry for key, entry in self.editor.workspace.draft.pending.items() if entry.step == self.number}

    def fields_by_key(self) -> dict[str, Field]:
        return {field.key: field for row in self.rows() for field in row.fields}

    def edit(self, field: Field, text: str) -> None:
        self.editor.workspace.type_into(field, text, self.number, self.fields_by_key() if self.pending() else {})

    def leave_field(self) -> None:
        self.editor.workspace.finish_typing()

    def changed_elsewhere(self) -> None:
        self.form.reload()

    async def press(self, button: Field) -> None:
        if button.action:
            await super().press(button)
        elif self.pending():
            self.shell.say(f"{button.label}: {self.unfinished}", "caution")
        else:
            self.apply(button.edit(""))

    async def back(self) -> None:
        if self.form.key in self.pending():
            self.editor.workspace.drop_pending({self.form.key})
            self.form.reload()
        elif self.pending():
            self.show_the_obstacle()
            self.shell.say("Press esc again to restore this field, or PgUp to leave it for later.", "caution")
        else:
            await super().back()

    def show_the_obstacle(self) -> None:
        if self.pending() and self.form.key not in self.pending():
            self.leave_field()
            self.form.go_to(next(iter(self.pending())))

    def _toggle_options(self) -> None:
        self.editor.look(more_options=not self.editor.view.more_options)

    def actions(self) -> list[Action]:
        label = "Fewer options" if self.editor.view.more_options else "More"
        options = Action("ctrl+t", label, self._toggle_options, "Show or fold the advanced options", footer=4)
        return [*self.field_actions(), options, *super().actions()]

    def show_form(self, width: int, most: int, active: bool = True) -> int:
        rows = self.rows()
        if self.pending() and self.pending().keys() - self.fields_by_key().keys():
            self.editor.look(more_options=True)  # a field in error is never folded away
            rows = self.rows()
            if gone := self.pending().keys() - self.fields_by_key().keys():
                self.editor.workspace.drop_pending(gone)
        height = self.form.show(rows, self.pending(), width, most, active)
        self.editor.cursors[self.number] = self.form.key
        return height

    def show_body(self, width: int, height: int) -> None:
        self.show_form(width, height)
        self.form.styles.height = height
