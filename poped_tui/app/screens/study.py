"""Study: the table of groups, with the CVs and the profile following as one types."""

from dataclasses import replace

from poped_tui.app.panes import Area, Placed
from poped_tui.app.screens.form_panes import form_claims, help_claim, with_field_hint
from poped_tui.app.screens.layout import Claim, columns, stacked
from poped_tui.app.screens.number_panes import precision_claim, warning_claims
from poped_tui.app.screens.page import with_foot
from poped_tui.app.screens.plot_panes import information_claims, plot_claims, plot_column, plot_hint
from poped_tui.app.screens.table_panes import tab_claims, tabs_of
from poped_tui.app.state.app_state import State
from poped_tui.app.state.study import Study
from poped_tui.app.styled import Span
from poped_tui.display.totals import totals


def _groups_claim(study: Study, width: int, kept_lines: int) -> Claim:
    """Up to `kept_lines` of it come before the plot, so that all groups are in view."""
    (claim,) = form_claims(study.form, width, is_active=study.is_in_form)
    note = [Span(" · ".join(totals(study.session, study.design).values()), "bold")]
    least = max(claim.least, kept_lines)
    floor = max(claim.floor, kept_lines)
    return replace(claim, pane=replace(claim.pane, note=note), least=least, floor=floor)


def _narrow_claims(state: State, study: Study, main: Area) -> list[Claim]:
    """Where a warning leaves no room for all groups, the plot gives way, unless it is in use."""
    width = main.text_width
    warnings = warning_claims(state, width)
    numbers = [precision_claim(state, width), *warnings]
    groups = _groups_claim(study, width, _kept_lines(main, warnings))
    is_plot_in_use = study.plot.pick or study.plot.is_a_closer_look
    if warnings and groups.pane.body.height > groups.least and not is_plot_in_use:
        return [groups, *numbers]
    return [groups, *numbers, *plot_claims(state, study)]


def _kept_lines(main: Area, warnings: list[Claim]) -> int:
    return main.height // 2 - (2 if warnings else 1)


def study_panes(state: State, study: Study) -> list[Placed]:
    main, side = columns(state.size)
    width = main.text_width
    if side is None:
        panes = stacked(_narrow_claims(state, study, main), main)
    else:
        warnings = warning_claims(state, width)
        groups = _groups_claim(study, width, _kept_lines(main, warnings))
        schedule = [tab for tab in tabs_of(state, study) if not tab.lists_designs]
        claims = [
            groups,
            precision_claim(state, width, lines_for_bars=main.height // 3),
            *warnings,
            *tab_claims(state, study, schedule, width),
            *information_claims(state, study),
            replace(help_claim(study.form.field, width), rank=1),
        ]
        panes = [*stacked(claims, main), *stacked(plot_column(state, study, side), side)]
    if hint := plot_hint(study):
        return with_foot(panes, hint)
    return with_field_hint(panes, study.form)
