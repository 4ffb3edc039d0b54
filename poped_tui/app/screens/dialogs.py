"""Questions, pickers, prompts and readers, each in a box that floats over the screen."""

from dataclasses import replace

from rich.cells import cell_len

from poped_tui.app.panes import FRAME_WIDTH, Area, Listing, Pane, Placed, Text
from poped_tui.app.screens.controls import entry_line, menu_listing
from poped_tui.app.screens.layout import body_area
from poped_tui.app.state.dialogs import Dialog, Menu, Picker, Prompt, Question, Reader, Size
from poped_tui.app.styled import Line, Span, blank, line_width, paragraph
from sessions.english import counted

_USUAL_WIDTH = 64
_WIDEST_PICKER = 110
_TALLEST_PICKER = 24


def _floating(pane: Pane, width: int, size: Size, tallest: int | None = None) -> Placed:
    """Its top stays put while a list of up to `tallest` lines grows and shrinks."""
    whole = body_area(size)
    height = min(pane.body.height + 2, tallest or whole.height, whole.height)
    top = whole.y + max(0, whole.height - (tallest or height)) * 2 // 5
    area = Area(max(0, (whole.width - width) // 2), top, width, height)
    return Placed(replace(pane, is_focused=True), area)


def _width(wanted: int, size: Size) -> int:
    return min(wanted, body_area(size).width * 9 // 10)


def _introduction(text: str, width: int) -> list[Line]:
    return [*paragraph(text, width, most=6), []] if text else []


def _question(question: Question, size: Size) -> Placed:
    width = min(_menu_width(question.menu), body_area(size).width)
    header = _introduction(question.text, width - FRAME_WIDTH)
    listing = replace(menu_listing(question.menu, width - FRAME_WIDTH), header=header)
    return _floating(Pane("dialog", question.title, listing), width, size)


def _menu_width(menu: Menu) -> int:
    labels = max((cell_len(option.label) for option in menu.options), default=0)
    details = max((len(option.detail) + len(option.aside) for option in menu.options), default=0)
    return min(max(labels + details + 12, _USUAL_WIDTH), _WIDEST_PICKER)


def _picker(picker: Picker, size: Size) -> Placed:
    width = _width(_menu_width(picker.unnarrowed), size)
    inner = width - FRAME_WIDTH
    typed = [Span(" › ", "accent"), *entry_line(picker.entry, inner - 3, picker.placeholder)]
    header = [*_introduction(picker.text, inner), typed, []]
    listing = replace(menu_listing(picker.menu, inner), header=header)
    note = [Span(f"{picker.menu.index + 1} of {len(picker.menu.options)}", "quiet")]
    if not picker.menu.options:
        listing = Listing([[[Span("  Nothing matches.", "quiet")]]], header=header)
        note = []
    tallest = min(_TALLEST_PICKER, body_area(size).height - 2)
    return _floating(Pane("dialog", picker.title, listing, note=note), width, size, tallest)


def _prompt(prompt: Prompt, size: Size) -> Placed:
    width = _width(max(_USUAL_WIDTH, cell_len(prompt.entry.text) + 8), size)
    inner = width - FRAME_WIDTH
    lines = [
        *_introduction(prompt.text, inner),
        [blank(1), *entry_line(prompt.entry, inner - 1)],
        *paragraph(prompt.complaint, inner, "error", prefix=" ! "),
    ]
    return _floating(Pane("dialog", prompt.title, Text(lines)), width, size, tallest=12)


def _reader(reader: Reader, size: Size) -> Placed:
    room = reader.room(size)
    widest = max(map(line_width, reader.lines), default=0)
    width = min(max(widest, _USUAL_WIDTH), room.width) + FRAME_WIDTH
    below = len(reader.lines) - reader.top - room.height
    foot = [Span(f"↓ {counted(below, 'more line')}", "quiet")] if below > 0 else []
    pane = Pane("dialog", reader.title, Text(reader.lines, top=reader.top), foot=foot)
    return _floating(pane, width, size)


def dialog_panes(dialog: Dialog, size: Size) -> list[Placed]:
    match dialog:
        case Question():
            return [_question(dialog, size)]
        case Picker():
            return [_picker(dialog, size)]
        case Prompt():
            return [_prompt(dialog, size)]
        case Reader():
            return [_reader(dialog, size)]
    # These are not needed for the first screen.
    from poped_tui.app.screens.pilot import pilot_panes
    from poped_tui.app.screens.summary_numbers import summary_panes
    from poped_tui.app.state.summary_numbers import SummaryDialog

    if isinstance(dialog, SummaryDialog):
        return summary_panes(dialog, size)
    return pilot_panes(dialog, size)
