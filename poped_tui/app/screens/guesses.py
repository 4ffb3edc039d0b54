"""Step 2."""

from poped_tui.app.forms.fields import Row
from poped_tui.app.forms.guesses import guesses_rows
from poped_tui.app.screens.form_step import FormStep
from poped_tui.app.screens.step import GUESSES


class GuessesScreen(FormStep):
    number = GUESSES

    def rows(self) -> list[Row]:
        return guesses_rows(self.editor.session, self.editor.view.more_options)
