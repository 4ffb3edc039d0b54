"""From an evaluation to the words and figures that the panes show. For workers only."""

from functools import partial

from poped_tui.app.state.results import Figure, Numbers, NumbersRequest, TableTab
from poped_tui.app.styled import Line, Span, group_role
from poped_tui.display.answer import answer
from poped_tui.display.power import power_sentences
from poped_tui.display.tab_layout import TabPage, tab_pages
from poped_tui.display.tables import Change
from poped_tui.display.tabs import Tab, comparison_tabs, marked
from poped_tui.display.variability import alike_sentence, samples_or_animals_sentence
from poped_tui.display.verdict import counting_sentence
from poped_tui.formatting import percent
from poped_tui.tasks.results import Evaluation

_ROLES = {Change.BETTER: "better", Change.WORSE: "worse", Change.SAME: ""}


def _row(tab: Tab, page: TabPage, index: int) -> Line:
    label, *cells = page.rows[index]
    group = tab.row_groups[index] if tab.row_groups else None
    role = "" if group is None else group_role(group)
    return [Span(label.text, role), *(Span(cell.text, _ROLES[cell.change]) for cell in cells)]


def _table_tabs(tab: Tab, width: int) -> list[TableTab]:
    return [
        TableTab(
            id=tab.id,
            title=tab.title,
            explanation=tab.explanation,
            header=[Span(cell.text, "quiet") for cell in page.header],
            rows=[_row(tab, page, index) for index in range(len(page.rows))],
            lists_designs=tab.row_groups is None,
        )
        for page in tab_pages(tab, width)
    ]


def numbers_of(request: NumbersRequest, evaluation: Evaluation) -> Numbers:
    session = request.session
    result = evaluation.designs[request.design]
    figures = [
        Figure(marked(session, name, evaluation), percent(cv, name in result.doubtful), cv)
        for name, cv in result.cv.items()
    ]
    tabs = [
        page
        for tab in comparison_tabs(session, evaluation, result)
        for page in _table_tabs(tab, request.table_width)
    ]
    alike = alike_sentence(session)
    what_helps = partial(samples_or_animals_sentence, evaluation, result, session)
    return Numbers(
        result=result,
        answer=answer(session, evaluation, result),
        figures=figures,
        power=" ".join(power_sentences(session, result)),
        counting=counting_sentence(session, result.design),
        advice=alike or what_helps(),
        brief_advice=alike or what_helps(brief=True),
        tabs=tabs,
    )
