"""Results: the answer in words, the designs side by side, and the selected one's plot."""

from dataclasses import replace

from poped_tui.app.panes import Pane, Placed, Text
from poped_tui.app.screens.layout import Claim, columns, is_roomy, stacked
from poped_tui.app.screens.number_panes import (
    greyed_if_stale,
    instead_of_numbers,
    latest_numbers,
    waiting_note,
    warning_claims,
)
from poped_tui.app.screens.page import with_foot
from poped_tui.app.screens.plot_panes import information_claims, plot_claims, plot_column, plot_hint
from poped_tui.app.screens.table_panes import tab_claims, tabbed_claim, tabs_of
from poped_tui.app.state.app_state import State
from poped_tui.app.state.study import Study
from poped_tui.app.styled import paragraph

_NOT_SEARCHED = "Not yet optimised: ^r searches for a better design."


def _answer(state: State, study: Study, width: int) -> Claim:
    lines = instead_of_numbers(state, width)
    if not lines and (numbers := latest_numbers(state)):
        verdict = study.finding.verdict if study.finding else ""
        lines = paragraph(" ".join(filter(None, [numbers.answer, numbers.power, verdict])), width)
        if study.awaits_a_search:
            lines = [*paragraph(_NOT_SEARCHED, width, "accent"), *lines]
        advice = numbers.advice if state.size.is_wide else numbers.brief_advice
        lines += paragraph(f"{numbers.counting} {advice}".strip(), width, "quiet")
        lines = greyed_if_stale(lines, state)
    pane = Pane("answer", "Answer", Text(lines), note=waiting_note(state), tone="better")
    return Claim(pane, least=4, floor=2, rank=4, is_prose=True)


def results_panes(state: State, study: Study) -> list[Placed]:
    main, side = columns(state.size)
    width = main.text_width
    answer = _answer(state, study, width)
    table = tabbed_claim(state, study, width)
    warnings = warning_claims(state, width)
    hint = plot_hint(study)
    if side is None:
        if not is_roomy(main):
            answer = replace(_answer(state, study, main.width - 1), is_bare=True)
        claims = [answer, table, *warnings, *plot_claims(state, study)]
        panes = stacked(claims, main)
    else:
        others = list(tabs_of(state, study))
        del others[study.tab % len(others)]
        spare = [*tab_claims(state, study, others, width), *information_claims(state, study)]
        beside = stacked(plot_column(state, study, side), side)
        panes = [*stacked([answer, table, *warnings, *spare], main), *beside]
    if not is_roomy(main):  # the table has no bottom rule of its own
        hint = hint or table.pane.foot
    return with_foot(panes, hint) if hint else panes
