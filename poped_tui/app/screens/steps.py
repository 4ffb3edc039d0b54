"""The page of the open study: the bar of steps, and the panes of the current one."""

from dataclasses import replace

from rich.cells import cell_len

from poped_tui.app.screens.layout import body_area, columns
from poped_tui.app.screens.number_panes import precision_claim
from poped_tui.app.screens.page import Page, chip, title_bar, with_foot
from poped_tui.app.screens.plot_panes import full_screen, page_with_plots, plot_hint
from poped_tui.app.screens.results import results_panes
from poped_tui.app.screens.settings import settings_panes
from poped_tui.app.screens.study import study_panes
from poped_tui.app.screens.table_panes import table_width
from poped_tui.app.state.app_state import State
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from poped_tui.app.styled import SMALL_WORDS, Click, Line, Span, line_width, padded, shortened

_PANES = {
    Step.MODEL: settings_panes,
    Step.GUESSES: settings_panes,
    Step.STUDY: study_panes,
    Step.SEARCH: settings_panes,
    Step.RESULTS: results_panes,
}
_SHORTEST_TITLE = 12


def _step_bar(current: Step, names_all: bool) -> Line:
    bar: Line = []
    for step in Step:
        text = f"{step + 1} {step.label}" if names_all or step is current else str(step + 1)
        click = Click(f"go-to-{step.name.lower()}")
        bar += chip(text, click) if step is current else [Span(f" {text} ", "quiet", click)]
    return bar


def _in_whole_words(title: str, width: int) -> str:
    """
    >>> _in_whole_words("Compare two groups in the mouse", 28)
    'Compare two groups…'
    """
    if cell_len(title) <= width:
        return title
    words = shortened(title, width).split()[:-1]
    while words and words[-1] in SMALL_WORDS:
        words.pop()
    return f"{' '.join(words)}…" if words else shortened(title, width)


def _title_line(study: Study, width: int) -> Line:
    """A title may be shortened. A file's name is kept whole, even if the steps lose theirs."""
    path = study.workspace.path
    star = " *" if study.workspace.is_dirty else ""
    needed = _SHORTEST_TITLE if study.session.title else cell_len(study.label)
    bar = _step_bar(study.step, names_all=True)
    if line_width(bar) + needed + len(" * ") + 1 > width:
        bar = _step_bar(study.step, names_all=False)
    room = width - line_width(bar)
    label = [
        Span(f" {_in_whole_words(study.label, room - 2 - len(star))}", "bold"),
        Span(star, "caution"),
    ]
    if path and study.session.title and line_width(label) + cell_len(path.name) + 3 <= room:
        label.append(Span(f"  {path.name}", "quiet"))
    return [*padded(label, room), *bar]


def step_page(state: State) -> Page:
    study = state.study
    assert study is not None
    if study.plot.full_screen:
        whole = body_area(state.size)
        panes = full_screen(state, study, whole, precision_claim(state, whole.text_width))
        panes = with_foot(panes, plot_hint(study))
    else:
        panes = _PANES[study.step](state, study)
    bar = title_bar(_title_line(study, state.size.width), state.size)
    page = page_with_plots([bar, *panes], state, study)
    main, _ = columns(state.size)
    return replace(page, table_width=table_width(main))
