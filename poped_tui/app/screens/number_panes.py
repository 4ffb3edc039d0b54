"""The panes that show the selected design's CVs and warnings."""

from collections.abc import Sequence

from rich.cells import cell_len

from engine.runtime.monitor import COMPILING
from poped_tui.app.forms.complaints import name_key
from poped_tui.app.panes import Pane, Text
from poped_tui.app.screens.layout import Claim
from poped_tui.app.state.app_state import State
from poped_tui.app.state.results import Figure, Numbers
from poped_tui.app.state.steps import Step
from poped_tui.app.styled import Click, Line, Span, fitted, flowed, paragraph, restyled
from sessions.english import counted
from sessions.notices import NoticeKind

_FULL_BAR = 50.0  # percent
_POOR = 50.0
_WIDEST_NAME = 16


def latest_numbers(state: State) -> Numbers | None:
    """They stay, greyed, while newer ones are computed, so that nothing jumps."""
    return state.numbers.value if state.numbers else None


def are_stale(state: State) -> bool:
    return not state.numbers_are_current or bool(state.study and state.study.obstacle())


def greyed_if_stale(lines: Sequence[Line], state: State) -> list[Line]:
    return [restyled(line, "stale") for line in lines] if are_stale(state) else list(lines)


def waiting_note(state: State) -> Line:
    if state.study and state.study.obstacle():
        return [Span("waiting for the field marked !", "caution")]
    return [] if state.numbers_are_current else [Span("updating…", "quiet")]


def instead_of_numbers(state: State, width: int) -> list[Line]:
    """Why there are none; empty if there are some."""
    if state.is_compiling and not state.numbers_are_current:
        return paragraph(COMPILING, width, "quiet")
    if state.numbers and state.numbers.error:
        return greyed_if_stale(paragraph(state.numbers.error, width, "error", prefix=" ! "), state)
    return [] if latest_numbers(state) else paragraph("Computing…", width, "quiet")


def _role(figure: Figure) -> str:
    return "caution" if figure.cv is None or figure.cv > _POOR else ""


def _in_a_row(figures: Sequence[Figure], width: int) -> list[Line]:
    pieces = [[Span(f"{f.name} ", "quiet"), Span(f.text, f"bold {_role(f)}")] for f in figures]
    return flowed(pieces, width)


def _as_bars(figures: Sequence[Figure], width: int) -> list[Line]:
    name_width = min(max(cell_len(figure.name) for figure in figures), _WIDEST_NAME)
    length = width - name_width - 9
    lines = []
    for figure in figures:
        filled = 0 if figure.cv is None else max(1, round(length * min(figure.cv / _FULL_BAR, 1)))
        lines.append(
            [
                Span(f" {fitted(figure.name, name_width)}"),
                Span(f"{figure.text:>6}  ", f"bold {_role(figure)}"),
                Span("━" * filled, _role(figure) or "focus"),
                Span("─" * (length - filled), "rule"),
            ]
        )
    return lines


def precision_claim(state: State, width: int, lines_for_bars: int = 0) -> Claim:
    """Each CV has a line and a bar if there are that many lines to spare."""
    assert state.study is not None
    lines = instead_of_numbers(state, width)
    if not lines and (numbers := latest_numbers(state)):
        draw = _as_bars if len(numbers.figures) <= lines_for_bars else _in_a_row
        lines = [*paragraph(numbers.power, width, "bold"), *draw(numbers.figures, width)]
        remarks = [numbers.counting]
        if lines_for_bars:
            remarks.append(numbers.advice)
        elif state.study.step is Step.GUESSES:
            remarks.append(numbers.brief_advice)
        lines += paragraph(" ".join(remarks).strip(), width, "quiet")
        lines = greyed_if_stale(lines, state)
    note = waiting_note(state) or [Span(f"of {state.study.design.name}; lower is better", "quiet")]
    return Claim(Pane("precision", "CV %", Text(lines), note=note), least=2, rank=4)


def _offer_lines(sentence: str, width: int) -> list[Line]:
    click = Click("take-offer")
    lines = paragraph(f"{sentence} Press a to do that.", width, "better", prefix=" → ")
    return [[span._replace(click=click) for span in line] for line in lines]


def warning_claims(state: State, width: int) -> list[Claim]:
    """The pane is there only if there is something to note."""
    study = state.study
    assert study is not None
    numbers = latest_numbers(state)
    warnings = list(study.finding.warnings if study.finding else ())
    warnings += numbers.result.warnings if numbers else ()
    lines = []
    if study.offer and study.step is Step.RESULTS:
        lines = _offer_lines(study.offer.sentence, width)
        warnings = [own for own in warnings if own.kind is not NoticeKind.POOR_PRECISION]
    least = max(len(lines), 1)
    for warning in warnings:
        lines += paragraph(warning.naming(name_key), width, "caution", prefix=" ! ")
    if not lines:
        return []
    note = []
    if warnings and len(lines) > 1:  # not all may be in view
        where = "enter shows all" if study.step is Step.RESULTS else "all are in Results"
        note = [Span(f"{counted(len(warnings), 'warning')}; {where}", "quiet")]
    pane = Pane(
        "warnings", "To note", Text(greyed_if_stale(lines, state)), note=note, tone="caution"
    )
    return [Claim(pane, least=least, floor=least, rank=1, is_prose=True)]
