"""Summary numbers: their form above the guesses that they give, and those that guesses imply."""

from poped_tui.app.panes import FRAME_WIDTH, Pane, Placed, Text
from poped_tui.app.screens.form_panes import form_claims, with_field_hint
from poped_tui.app.screens.layout import Claim, body_area, is_roomy, stacked
from poped_tui.app.state.app_state import State
from poped_tui.app.state.dialogs import Size
from poped_tui.app.state.summary_numbers import SummaryDialog, text_width
from poped_tui.app.styled import Span, flowed, restyled

_TALLEST = 30


def summary_panes(dialog: SummaryDialog, size: Size) -> list[Placed]:
    whole = body_area(size)
    width = text_width(size) + FRAME_WIDTH
    lines = dialog.outcome.lines
    is_working = bool(dialog.refresh_for(size))
    if is_working or dialog.pending:
        lines = [restyled(line, "stale") for line in lines]
    note = [Span("working…", "quiet")] if is_working else []
    outcome = Pane("outcome", "The guesses that they give", Text(lines), note=note)
    claims = [*form_claims(dialog.form, text_width(size)), Claim(outcome, least=6, grows=True)]
    area = whole._replace(x=max(0, (whole.width - width) // 2), width=width)
    if is_roomy(whole):
        area = area._replace(y=whole.y + 2, height=min(whole.height - 4, _TALLEST))
    return with_field_hint(stacked(claims, area), dialog.form)


def implied_claim(state: State, width: int) -> Claim:
    """It keeps its place while it is computed, so that nothing jumps."""
    assert state.study is not None
    implied = state.implied.value if state.implied else None
    figures = implied.texts if implied else {}
    pieces = [[Span(f"{name} ", "quiet"), Span(text)] for name, text in figures.items()]
    lines = flowed(pieces, width) if pieces else [[]]
    if state.implied and state.implied.inputs != state.study.session:
        lines = [restyled(line, "stale") for line in lines]
    note = [Span(implied.dosing, "quiet")] if implied else []
    pane = Pane("implied", "These imply", Text(lines), note=note)
    return Claim(pane, least=len(lines), rank=3, is_optional=True)
