"""Step 4."""

from poped_tui.app.forms.fields import Row, prose
from poped_tui.app.forms.search import search_rows
from poped_tui.app.screens.form_step import FormStep
from poped_tui.app.screens.step import SEARCH


class SearchScreen(FormStep):
    number = SEARCH

    def rows(self) -> list[Row]:
        return [prose(), *search_rows(self.editor.session, self.editor.view.more_options)]

    def first_field(self) -> str:
        return "search.vary"
