"""Step 2."""

from poped_tui.app.actions import Action
from poped_tui.app.forms.fields import Row
from poped_tui.app.forms.guesses import FROM_DATA, guesses_rows
from poped_tui.app.screens.picker import FilePicker
from poped_tui.app.screens.pilot import PilotScreen
from poped_tui.app.screens.step import GUESSES, FormStep

_DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


class GuessesScreen(FormStep):
    number = GUESSES

    def rows(self) -> list[Row]:
        return guesses_rows(self.editor.session, self.editor.view.more_options)

    async def _from_data(self) -> None:
        text = "A CSV, TSV or Excel file with times and concentrations."
        path = await self.shell.ask(FilePicker("Pilot data", _DATA_ENDINGS, text))
        if path and (session := await self.shell.ask(PilotScreen(self.editor.session, path))):
            self.editor.workspace.replace(session)
            self.changed_elsewhere()
            self.shell.say("The estimates are now the guesses, and the bootstrap their uncertainty. ^z undoes this.")

    def actions(self) -> list[Action]:
        help = "Fit the model to pilot data, and take the guesses from that"
        return [Action("f2", FROM_DATA, self._from_data, help, self.unfinished, 8), *super().actions()]
