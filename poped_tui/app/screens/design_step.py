"""What Study and Results share: a selected design, with its notes and its plot."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from poped_tui.app.actions import Action
from poped_tui.app.forms.study import COPY_DESIGN, DELETE_DESIGN, copy_design, rename_design
from poped_tui.app.jobs import Live, calls
from poped_tui.app.screens.playground_actions import playground_actions, playground_hint
from poped_tui.app.screens.plot_actions import plot_actions
from poped_tui.app.screens.prompt import Prompt
from poped_tui.app.screens.step import RESULTS, Step
from poped_tui.app.widgets.lines import Line, Lines, padded, paragraph, restyled
from sessions.editing import Edit, edited
from sessions.plain_data import set_at

if TYPE_CHECKING:
    from poped_tui.app.editor import Editor
    from poped_tui.tasks.evaluation import DesignResult


class DesignStep(Step):
    def __init__(self, editor: "Editor") -> None:
        super().__init__(editor)
        self.notes, self.plot = Lines(), Lines("fill")
        self.drawing: Live[list[Line]] = Live(editor.app.threads, editor.app.redraw)

    def unavailable(self, width: int) -> list[Line]:
        """Why there are no current numbers; empty if there are. While they update, the plot does not jump."""
        live = self.editor.evaluated()
        if self.unfinished:
            return paragraph("The numbers wait for the field marked !.", "caution", width)
        if not live.is_current:
            return padded(paragraph(self.shell.compiling or "Updating…", "quiet", width), len(self.notes.lines))
        return paragraph(self.shell.explain(live.error), "error", width, 5, " ! ") if live.error else []

    def warning_lines(self, result: "DesignResult", width: int, most: int, where: str) -> list[Line]:
        lines = [line for warning in result.warnings for line in paragraph(warning, "caution", width, prefix=" ! ")]
        return lines if len(lines) <= most else [*lines[: most - 1], [(f" ! … more to note: {where}", "caution")]]

    def show_plot(self, width: int, height: int) -> None:
        editor, app = self.editor, self.shell
        session, design, view = editor.session, editor.design, replace(editor.view, table_page=0, more_options=False)
        if editor.evaluated().is_current:  # its size depends on the notes above it, which come with the numbers
            size = (width, height)
            self.drawing.follow(
                (session, view, size), lambda monitor: calls.plot_lines(session, design, view, size, app, monitor)
            )
        lines = self.drawing.result or []
        if self.drawing.error and not editor.evaluation.error:
            lines = paragraph(app.explain(self.drawing.error), "error", width)
        current = editor.evaluation.is_current and self.drawing.is_current and not self.unfinished
        self.plot.show(lines if current or self.editor.view.pick else restyled(lines, "stale"))

    def hint(self) -> str:
        return playground_hint(self.editor) or super().hint()

    def copy_design(self) -> None:
        self.apply(partial(copy_design, self.editor.design_index))
        self.editor.select(-1)
        starts = " A search now starts from it." if self.editor.session.search.start is None else ""
        self.shell.say(f"This is a copy, {self.editor.design.name}.{starts}")

    def _delete_design(self) -> None:
        name, path = self.editor.design.name, ("designs", self.editor.design_index)
        self.apply(lambda data: set_at(data, path, None))
        self.editor.select(self.editor.design_index)
        self.shell.say(f"Deleted {name}. ^z brings it back.")

    async def _rename_design(self) -> None:
        def renaming(name: str) -> Edit:
            return lambda data: rename_design(self.editor.design_index, data, name)

        prompt = Prompt(
            "Rename the design", self.editor.design.name, check=lambda name: edited(self.editor.session, renaming(name))
        )
        if name := await self.shell.ask(prompt):
            self.apply(renaming(name))

    def actions(self) -> list[Action]:
        view = self.editor.view
        letters, only = (
            self.number == RESULTS,
            "a study needs one design" if len(self.editor.session.designs) == 1 else "",
        )
        return [
            *playground_actions(self),
            *plot_actions(self.editor, letters or view.pick is not None or view.full_screen),
            Action(
                "c f4" if letters else "f4",
                COPY_DESIGN,
                self.copy_design,
                "Copy the selected design",
                blocked=self.unfinished,
            ),
            Action(
                "r" if letters else "",
                "Rename design",
                self._rename_design,
                "Rename the selected design",
                blocked=self.unfinished,
            ),
            Action(
                "d delete" if letters else "",
                DELETE_DESIGN,
                self._delete_design,
                "Delete the selected design",
                blocked=self.unfinished or only,
            ),
            *super().actions(),
        ]
