"""What Study and Results share: the plot of the selected design, its playground, and managing designs."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from poped_tui.app import playground
from poped_tui.app.actions import Action
from poped_tui.app.forms.study import COPY_DESIGN, DELETE_DESIGN, MOVE_SAMPLES, copy_design, rename_design
from poped_tui.app.jobs import Live, calls
from poped_tui.app.screens.picker import Prompt
from poped_tui.app.screens.step import RESULTS, Step
from poped_tui.app.widgets.lines import Line, Lines, paragraph, restyled
from poped_tui.display.pick import Pick
from poped_tui.wording import times_in_prose
from sessions.editing import Edit, edited, set_at
from sessions.model import system_of
from sessions.schema import Session

if TYPE_CHECKING:
    from poped_tui.app.editor import Editor
    from poped_tui.tasks.evaluation import DesignResult

_ZOOMS = (1.0, 0.25, 0.05)


class DesignStep(Step):
    def __init__(self, editor: "Editor") -> None:
        super().__init__(editor)
        self.plot = Lines("fill")
        self.drawing: Live[list[Line]] = Live(editor.app.threads, editor.app.redraw)

    def unavailable(self, width: int) -> list[Line]:
        """Why there are no current numbers; empty if there are."""
        live = self.editor.evaluated()
        if self.unfinished:
            return paragraph("The numbers wait for the field marked !.", "caution", width)
        if not live.is_current:
            return paragraph(self.shell.compiling or "Updating…", "quiet", width)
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

    def playground_hint(self) -> str:
        pick, session = self.editor.view.pick, self.editor.session
        if pick is None:
            return ""
        time = playground.times_of(self.editor.design, pick)[pick.position]
        which = f"group {pick.group + 1} " * (len(self.editor.design.groups) > 1) + f"{pick.measurement} " * bool(
            pick.measurement
        )
        return f"X is the {which}sample at {times_in_prose([time], session.units.time)}."

    def _pick(self, by: int) -> None:
        picks, pick = playground.every_pick(self.editor.design), self.editor.view.pick
        self.editor.workspace.finish_typing()
        self.editor.look(pick=picks[(picks.index(pick) + by) % len(picks) if pick in picks else 0])

    def _change_sample(self, change: Callable[[Session, int, Pick], tuple[Edit, Pick | None]]) -> None:
        assert self.editor.view.pick is not None
        edit, pick = change(self.editor.session, self.editor.design_index, self.editor.view.pick)
        self.apply(edit)
        self.editor.look(pick=pick)

    def _playground_actions(self) -> list[Action]:
        def nudge(strides: int) -> Callable[[], None]:
            return partial(self._change_sample, partial(playground.nudged, strides=strides))

        if self.editor.view.pick is None:
            no_samples = "the design has no samples yet" * (not playground.every_pick(self.editor.design))
            keys, help = "m f2" if self.number == RESULTS else "f2", "Move, add and delete samples with the arrow keys"
            return [
                Action(keys, MOVE_SAMPLES, partial(self._pick, 0), help, self.unfinished or no_samples, 4, brief="Move")
            ]
        return [
            Action(
                "right",
                "Move",
                nudge(1),
                "Take this sample later or earlier; with shift, by more",
                footer=1,
                shown_keys="←→",
            ),
            Action("left", "Earlier", nudge(-1)),
            Action("shift+right", "Much later", nudge(5)),
            Action("shift+left", "Much earlier", nudge(-5)),
            Action("down tab", "Pick", partial(self._pick, 1), "Pick another sample", footer=1, shown_keys="↑↓"),
            Action("up shift+tab", "Pick the one before", partial(self._pick, -1)),
            Action(
                "a plus insert",
                "Add",
                partial(self._change_sample, playground.with_sample_added),
                "Add a sample",
                footer=1,
            ),
            Action(
                "d minus delete",
                "Delete",
                partial(self._change_sample, playground.with_sample_deleted),
                "Delete this sample",
                footer=1,
            ),
            Action("escape enter m f2", "Done", partial(self.editor.look, pick=None), "Stop moving samples", footer=1),
        ]

    def _plot_actions(self) -> list[Action]:
        view, look = self.editor.view, self.editor.look
        letters = self.number == RESULTS or view.pick is not None or view.full_screen

        def plot_key(
            letter: str, other: str, label: str, run: Callable[[], None], help: str, blocked: str = ""
        ) -> Action:
            return Action(
                f"{letter} {other}" if letters else other, label, run, help, blocked, 3 if letter == "p" else 8
            )

        zoom = _ZOOMS[(_ZOOMS.index(view.zoom) + 1) % len(_ZOOMS)]
        if view.information:
            label, alone = "Next group", len(self.editor.design.groups) == 1
        else:
            label, alone = "PK/PD", len(system_of(self.editor.session).readouts) == 1
        back = Action("escape", "Back", partial(look, full_screen=False, information=False), footer=1)
        return [
            plot_key(
                "p",
                "f5",
                label,
                partial(look, readout=view.readout + 1),
                "Show the next plot",
                "there is only one" * alone,
            ),
            plot_key(
                "l",
                "ctrl+l",
                "Linear" if view.log else "Log",
                partial(look, log=not view.log),
                "The concentration's axis",
            ),
            plot_key("z", "f6", "Zoom", partial(look, zoom=zoom), "Look closer at the early times"),
            plot_key(
                "i",
                "f7",
                "Profile" if view.information else "Why",
                partial(look, information=not view.information),
                "Where in time each parameter's information lies",
            ),
            plot_key(
                "f", "ctrl+f", "Full", partial(look, full_screen=not view.full_screen), "Give the plot the whole screen"
            ),
            *[back] * (view.full_screen or view.information),
        ]

    def copy_design(self) -> None:
        start = self.editor.session.start_design
        self.apply(partial(copy_design, self.editor.design_index))
        self.editor.select(-1)
        self.shell.say(
            f"This is a copy, {self.editor.design.name}."
            + " A search now starts from it." * (start is not None and self.editor.session.search.start is None)
        )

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
        letters, only = self.number == RESULTS, "a study needs one design" * (len(self.editor.session.designs) == 1)
        return [
            *self._playground_actions(),
            *self._plot_actions(),
            Action(
                "c f4" if letters else "f4", COPY_DESIGN, self.copy_design, "Copy the selected design", self.unfinished
            ),
            Action("r" * letters, "Rename design", self._rename_design, "Rename the selected design", self.unfinished),
            Action(
                "d delete" * letters,
                DELETE_DESIGN,
                self._delete_design,
                "Delete the selected design",
                self.unfinished or only,
            ),
            *super().actions(),
        ]
