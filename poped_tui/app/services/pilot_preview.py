"""Reading a data file as far as it can be read, for the user to check. For workers only."""

from functools import cache
from itertools import zip_longest
from pathlib import Path

from poped_tui.app.field_names import worded
from poped_tui.app.forms.pilot import Found, field_named
from poped_tui.app.services.drawing import document_lines, renderer, small_plot
from poped_tui.app.state.dialogs import Size
from poped_tui.app.state.pilot import PREVIEW_HEIGHT, Preview
from poped_tui.app.styled import Line, padded, paragraph
from poped_tui.display.charts.chart import Chart
from poped_tui.display.document import Document
from poped_tui.display.pilot import pilot_document
from sessions.faults import InputError, Key
from sessions.pilot.options import DataOptions
from sessions.pilot.reading import Survey, pilot_of
from sessions.pilot.sheet import read_sheet
from sessions.schema.tables import Session

_LABELLED_ROLES = ("compound", "measurement")
_ROOM_FOR_A_PLOT = 70
_PLOT_SHARE = 0.4


class PilotReader:
    """Reads each sheet of the file only once."""

    def __init__(self, session: Session, path: Path, ascii_only: bool) -> None:
        self._session = session
        self._ascii_only = ascii_only
        self._sheet = cache(lambda name: read_sheet(path, name))

    def preview(self, options: DataOptions, width: int) -> Preview:
        survey = Survey()
        try:
            pilot = pilot_of(self._session, self._sheet(options.sheet), options, survey)
        except InputError as error:
            fault = error.faults[0]
            asked = fault.mentions
            lines = paragraph(worded(fault, field_named), width, "error", prefix=" ! ")
            whole = None
        else:
            asked = tuple(part for odd in pilot.oddities for part in odd if isinstance(part, Key))
            document = pilot_document(self._session, pilot, name_key=field_named)
            lines = self._beside_a_plot(document, width)
            whole = renderer(document, self._ascii_only)
        labels = {role: survey.labels(role) for role in _LABELLED_ROLES}
        found = Found(survey.columns, labels, frozenset(asked))
        return Preview(options, width, found, lines, whole)

    def _beside_a_plot(self, document: Document, width: int) -> list[Line]:
        """The plot is of the first measurement. A narrow screen has only the words."""
        words: Document = [part for part in document if not isinstance(part, Chart)]
        chart = next(part for part in document if isinstance(part, Chart))
        if width < _ROOM_FOR_A_PLOT:
            return document_lines(words, self._ascii_only, Size(width, 0))
        plot_width = round(_PLOT_SHARE * width)
        left = document_lines(words, self._ascii_only, Size(width - plot_width - 1, 0))
        right = small_plot(chart, Size(plot_width, PREVIEW_HEIGHT), self._ascii_only)
        return [
            [*padded(text or [], width - plot_width), *(cells or [])]
            for text, cells in zip_longest(left, right)
        ]
