"""Step 1."""

from poped_tui.app.forms.fields import Row, prose
from poped_tui.app.forms.model import model_rows
from poped_tui.app.screens.step import MODEL, FormStep


class ModelScreen(FormStep):
    number = MODEL

    def rows(self) -> list[Row]:
        return [prose(), *model_rows(self.editor.session, self.editor.view.more_options)]
