"""Plots and documents as styled lines. For workers only."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle, groupby, zip_longest

from engine.models.system import PD, PK
from engine.runtime.monitor import Monitor
from poped_tui.app.state.dialogs import Render, Size
from poped_tui.app.state.results import Drawing, Drawings, PlotsRequest
from poped_tui.app.styled import Line, Span, blank, group_role, line_width, padded
from poped_tui.display.charts.cells import Cell
from poped_tui.display.charts.chart import Chart
from poped_tui.display.charts.information import information_lines
from poped_tui.display.charts.legend import legend_lines
from poped_tui.display.charts.profiles import first_dosed_group, profile_charts
from poped_tui.display.charts.terminal import draw, plot
from poped_tui.display.document import Caution, Document, Heading, Part, is_set_apart, wrapped
from poped_tui.display.tables import Table

_CELL_ROLES = {
    "frame": "quiet",
    "label": "bold",
    "faint": "faint",
    "band": "faint",
    "low": "caution",
    "picked": "chosen",
}
_PART_ROLES = {Heading: "accent", Caution: "caution"}
_WIDEST_PROSE = 90
_WIDEST_CHART = 90
_WIDTH_PER_CHART = 40
_CHART_HEIGHTS = range(13, 25)
_ROOM_FOR_LEGEND = 13  # lines
_TALL_PLOT = 14
_BRIEF_TITLES = {PK: "PK", PD: "effect"}


def _role(cell: Cell) -> str:
    if cell.role in _CELL_ROLES:
        return _CELL_ROLES[cell.role]
    return f"{group_role(cell.group)} bold" if cell.role == "samples" else group_role(cell.group)


def _line(cells: Sequence[Cell]) -> Line:
    runs = groupby(cells, _role)
    return [Span("".join(cell.character for cell in run), role) for role, run in runs]


def _key_to_the_rest(request: PlotsRequest) -> str:
    """For a title, where something that is measured has no plot on the screen."""
    shown = {slot.readout for slot in request.slots}
    hidden = [name for name in request.session.measure if name not in shown]
    if not hidden:
        return ""
    return f" · F5 {_BRIEF_TITLES.get(hidden[0], 'next') if len(hidden) == 1 else 'next'}"


def _profile(chart: Chart, size: Size, request: PlotsRequest) -> Drawing:
    """The legend goes beside the title if all of it fits there, or if it may be brief."""
    width = size.width - 1
    drawn = plot(chart, width, size.height, request.ascii_only)
    title = drawn.title + _key_to_the_rest(request)
    beside_title = size.width - len(title) - 6
    legend = legend_lines(drawn.legend, width, most_lines=2 if size.height >= _TALL_PLOT else 1)
    if request.groups_are_listed and size.height < _ROOM_FOR_LEGEND:
        legend = legend_lines(drawn.legend, beside_title)
    if len(legend) == 1 and line_width(_line(legend[0])) <= beside_title:
        return Drawing(title, _line(legend[0]), _indented(drawn.rows))
    drawn = plot(chart, width, size.height - len(legend), request.ascii_only)
    return Drawing(title, [], _indented([*legend, *drawn.rows]))


def _indented(rows: Sequence[Sequence[Cell]]) -> list[Line]:
    return [[blank(1), *_line(row)] for row in rows]


def _information(request: PlotsRequest, size: Size, monitor: Monitor) -> Drawing:
    view = request.view
    design = request.result.design
    group = (first_dosed_group(design) + view.turn) % len(design.groups)
    if view.pick:
        group = view.pick.group
    title, *strips, marks, labels = information_lines(
        request.session, request.result, group, view.zoom, size.width - 1, monitor
    )
    roles = cycle([group_role(group), "quiet"])  # or neighbouring strips would run together
    lines = [[Span(f" {strip}", next(roles))] for strip in strips]
    return Drawing(title, [], [*lines, [Span(f" {marks}")], [Span(f" {labels}", "quiet")]])


def drawings(request: PlotsRequest, monitor: Monitor) -> Drawings:
    view = request.view
    charts = {}
    if any(slot.readout for slot in request.slots):
        charts = profile_charts(
            request.session,
            request.result,
            monitor,
            log=view.log,
            zoom=view.zoom,
            pick=view.pick,
            spread_of=view.spread_of,
        )
    drawn = {}
    for slot in request.slots:
        if slot.readout is None:
            drawn[slot.pane] = _information(request, slot.size, monitor)
        else:
            drawn[slot.pane] = _profile(charts[slot.readout], slot.size, request)
    return drawn


def small_plot(chart: Chart, size: Size, ascii_only: bool) -> list[Line]:
    """With neither title nor legend."""
    return list(map(_line, plot(chart, size.width, size.height, ascii_only).rows))


def _side_by_side(charts: list[Chart], size: Size, ascii_only: bool) -> list[Line]:
    each = min(size.width // len(charts), _WIDEST_CHART)
    columns = [draw(chart, each - 2, size.height, ascii_only) for chart in charts]
    return [
        [span for cells in row for span in padded([blank(1), *_line(cells or [])], each)]
        for row in zip_longest(*columns)
    ]


def document_lines(document: Document, ascii_only: bool, size: Size) -> list[Line]:
    """The words and tables first, and then the charts."""
    lines: list[Line] = []
    before: Part | None = None
    for part in document:
        if isinstance(part, Chart):
            continue
        if before is not None and is_set_apart(before, part):
            lines.append([])
        width = size.width if isinstance(part, Table) else min(size.width, _WIDEST_PROSE)
        role = _PART_ROLES.get(type(part), "")
        lines += [[Span(f" {text}", role)] for text in wrapped(part, width - 1).split("\n")]
        before = part
    charts = [part for part in document if isinstance(part, Chart)]
    abreast = max(1, size.width // _WIDTH_PER_CHART)
    height = min(max(size.height - len(lines) - 1, _CHART_HEIGHTS[0]), _CHART_HEIGHTS[-1])
    for first in range(0, len(charts), abreast):
        row = charts[first : first + abreast]
        lines += [[], *_side_by_side(row, Size(size.width, height), ascii_only)]
    return lines


def renderer(document: Document, ascii_only: bool) -> Render:
    return partial(document_lines, document, ascii_only)
