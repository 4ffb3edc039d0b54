"""Step 4."""

from poped_tui.app.actions import Action
from poped_tui.app.forms.fields import Field, Row, prose
from poped_tui.app.forms.search import RUN, search_rows
from poped_tui.app.screens.step import SEARCH, FormStep


class SearchScreen(FormStep):
    number = SEARCH

    def rows(self) -> list[Row]:
        return [prose(), *search_rows(self.editor.session, self.editor.view.more_options)]

    def first_field(self) -> str:
        return "search.vary"

    async def press(self, button: Field) -> None:
        run: Action = next(action for action in self.actions() if action.keys == "ctrl+r")
        await (self.shell.do(run) if button.action == RUN else super().press(button))
