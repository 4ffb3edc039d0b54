"""Designs side by side, as tabs of columns: precision, schedule, cost, robustness and more."""

from collections.abc import Callable
from dataclasses import dataclass, field

from poped_tui.display.changes import (
    cost_change,
    cv_change,
    efficiency_change,
    is_compared,
)
from poped_tui.display.nca import shows_nca, worst_nca_columns
from poped_tui.display.power import power_text
from poped_tui.display.schedule import schedule_explanation, schedule_rows, schedule_table
from poped_tui.display.tables import Block, Change, Column, Table
from poped_tui.formatting import figure, heading, inert, percent, time_text
from poped_tui.tasks.cost import Cost
from poped_tui.tasks.recommendation import baseline_of
from poped_tui.tasks.results import DesignResult, Evaluation, Numbers
from sessions.schema.tables import Design, Session
from sessions.translate.rivals import rival_sessions
from sessions.units.labels import unit_labels
from sessions.units.names import display_name


@dataclass(frozen=True)
class Tab:
    id: str
    title: str
    explanation: str  # one short line
    table: Table
    extras: list[Column] = field(default_factory=list)  # shown where there is room to spare
    row_groups: list[int | None] | None = None  # of each row, unless the rows are designs
    corner: str = ""  # over the labels, in place of the title of the columns


def marked(session: Session, name: str, evaluation: Evaluation) -> str:
    """A star shows what is in focus, unless everything estimated is."""
    is_starred = evaluation.is_focused and name in evaluation.focus
    return display_name(session, name) + ("*" if is_starred else "")


def has_worst_cvs(evaluation: Evaluation) -> bool:
    """Whether some CV, as shown, is higher for another guess."""
    return any(
        percent(cv) != percent(result.cv_worst[name])
        for result in evaluation.designs
        for name, cv in result.cv.items()
    )


def _design_label(result: DesignResult) -> str:
    name = inert(result.name)
    return f"{name} (done)" if result.design.done else name


@dataclass(frozen=True)
class _Comparison:
    """Makes columns that have a row for each design."""

    session: Session
    evaluation: Evaluation

    def table(self, *blocks: Block) -> Table:
        labels = [_design_label(result) for result in self.evaluation.designs]
        return Table(Column("Design", labels, id="design"), list(blocks))

    def _changes(self, compare: Callable[[DesignResult, DesignResult], Change]) -> list[Change]:
        baseline = baseline_of(self.session, self.evaluation)
        return [
            compare(baseline, result) if baseline and is_compared(result, baseline) else Change.SAME
            for result in self.evaluation.designs
        ]

    def _cv_column(
        self,
        id: str,
        header: str,
        name: str,
        cvs: Callable[[DesignResult], Numbers],
        doubtful: Callable[[DesignResult], tuple[str, ...]] = lambda result: result.doubtful,
    ) -> Column:
        results = self.evaluation.designs
        return Column(
            header,
            [percent(cvs(result)[name], doubtful=name in doubtful(result)) for result in results],
            numeric=True,
            id=f"{id}.{name}",
            changes=self._changes(lambda old, new: cv_change(cvs(old)[name], cvs(new)[name])),
        )

    def cv_columns(self, id: str, cvs: Callable[[DesignResult], Numbers]) -> list[Column]:
        return [
            self._cv_column(id, marked(self.session, name, self.evaluation), name, cvs)
            for name in self.evaluation.designs[0].cv
        ]

    def variability_columns(self) -> list[Column]:
        def cvs(result: DesignResult) -> Numbers:
            return result.cv_variability

        return [
            self._cv_column("variability", display_name(self.session, name), name, cvs)
            for name in cvs(self.evaluation.designs[0])
        ]

    def rival_columns(self, index: int, rival_session: Session) -> list[Column]:
        return [
            self._cv_column(
                f"rival.{index}",
                display_name(rival_session, name),
                name,
                cvs=lambda result: result.rivals[index].cv,
                doubtful=lambda result: result.rivals[index].doubtful,
            )
            for name in self.evaluation.designs[0].rivals[index].cv
        ]

    def power_column(self, name: str) -> Column:
        def compare(old: DesignResult, new: DesignResult) -> Change:
            return efficiency_change(old.power[name], new.power[name])

        header = "Power %"
        if len(self.session.goal.detect) > 1:
            header += f" {display_name(self.session, name)}"
        return Column(
            header,
            [power_text(result.power[name]) for result in self.evaluation.designs],
            numeric=True,
            id=f"power.{name}",
            changes=self._changes(compare),
            higher_is_better=True,
        )

    def cost_column(
        self, id: str, header: str, amount: Callable[[Cost], float], written: Callable[[float], str]
    ) -> Column:
        def compare(old: DesignResult, new: DesignResult) -> Change:
            return cost_change(amount(old.cost), amount(new.cost), written)

        cells = [written(amount(result.cost)) for result in self.evaluation.designs]
        return Column(header, cells, numeric=True, id=id, changes=self._changes(compare))

    def count_columns(self) -> list[Column]:
        return [
            self.cost_column("animals", "Animals", lambda cost: cost.animals, str),
            self.cost_column("samples", "Samples", lambda cost: cost.samples, str),
        ]

    def efficiency_column(self) -> Column:
        def efficiency(result: DesignResult) -> float | None:
            share = self.evaluation.efficiency(result)
            return None if share is None else 100 * share

        def compare(old: DesignResult, new: DesignResult) -> Change:
            return efficiency_change(efficiency(old), efficiency(new))

        return Column(
            "Efficiency %",
            [percent(efficiency(result)) for result in self.evaluation.designs],
            numeric=True,
            id="efficiency",
            changes=self._changes(compare),
            higher_is_better=True,
        )


def precision_tab(session: Session, evaluation: Evaluation) -> Tab:
    comparison = _Comparison(session, evaluation)
    explanation = "CV % is how uncertain each estimate will be; lower is better."
    if evaluation.is_focused:
        explanation += " * in focus"
    blocks = [Block("CV %", comparison.cv_columns("cv", lambda result: result.cv))]
    if powers := [comparison.power_column(name) for name in evaluation.designs[0].power]:
        blocks.append(Block("", powers))
    table = comparison.table(*blocks)
    return Tab("precision", "Precision", explanation, table, extras=comparison.count_columns())


def schedule_tab(session: Session, design: Design, *, in_print: bool = False) -> Tab:
    rows = schedule_rows(session, design)
    return Tab(
        "schedule",
        "Schedule",
        schedule_explanation(session, design),
        schedule_table(session, rows, in_print=in_print),
        row_groups=[row.group for row in rows],
    )


def cost_tab(session: Session, evaluation: Evaluation) -> Tab:
    def as_time(duration: float) -> str:
        return time_text(duration, session.units.time)

    comparison = _Comparison(session, evaluation)
    units = unit_labels(session)
    compound = heading("Compound", units["compound"])
    duration = heading("Duration", units["time"])
    columns = [
        *comparison.count_columns(),
        comparison.cost_column("compound", compound, lambda cost: cost.compound, figure),
        comparison.cost_column("duration", duration, lambda cost: cost.duration, as_time),
    ]
    explanation = "Totals for all groups."
    if evaluation.designs[0].cost.blood_pct is not None:
        blood = comparison.cost_column(
            "blood", "Blood %", lambda cost: cost.blood_pct or 0, percent
        )
        columns.append(blood)
        explanation += " Blood % is the most that one animal gives."
    return Tab("cost", "Cost", explanation, comparison.table(Block("", columns)))


def robustness_tab(session: Session, evaluation: Evaluation) -> Tab:
    comparison = _Comparison(session, evaluation)
    worst = Block("worst CV %", comparison.cv_columns("worst", lambda result: result.cv_worst))
    efficiency = Block("", [comparison.efficiency_column()])
    is_alone = len(evaluation.designs) == 1
    if is_alone and has_worst_cvs(evaluation):
        explanation = "The highest CV % over the range of your guesses."
        blocks = [worst]
    elif is_alone:
        explanation = "Your guesses have too little range to move the CVs."
        blocks = [worst]
    elif has_worst_cvs(evaluation):
        explanation = "Highest CV % over your guesses. Half the efficiency: twice the animals."
        blocks = [worst, efficiency]
    else:
        explanation = "At 50 % efficiency it takes twice the animals to match the best design."
        blocks = [efficiency]
    return Tab("robustness", "Robustness", explanation, comparison.table(*blocks))


def variability_tab(session: Session, evaluation: Evaluation) -> Tab | None:
    """None if all animals are taken to be alike."""
    comparison = _Comparison(session, evaluation)
    columns = comparison.variability_columns()
    if not columns:
        return None
    explanation = "How well the differences between animals will be known; lower is better."
    table = comparison.table(Block("variability CV %", columns))
    return Tab("variability", "Variability", explanation, table)


def nca_tab(session: Session, evaluation: Evaluation) -> Tab | None:
    if not shows_nca(session, evaluation):
        return None
    explanation = "How far trapezoids would be from the truth, in the group where most."
    table = _Comparison(session, evaluation).table(Block("", worst_nca_columns(evaluation)))
    return Tab("nca", "NCA", explanation, table)


def rival_tabs(session: Session, evaluation: Evaluation) -> list[Tab]:
    """One for each rival. They share an id, and so are the pages of one tab."""
    comparison = _Comparison(session, evaluation)
    tabs = []
    for index, own in enumerate(rival_sessions(session)):
        name = inert(session.rivals[index].name)
        explanation = f"CV % if the true model is: {name}."
        table = comparison.table(Block("CV %", comparison.rival_columns(index, own)))
        tabs.append(Tab("rivals", "Rivals", explanation, table, corner=f"CV %, {name}"))
    return tabs


def comparison_tabs(session: Session, evaluation: Evaluation, selected: DesignResult) -> list[Tab]:
    """The schedule is that of the selected design; the other tabs have a row for each design."""
    tabs = [
        precision_tab(session, evaluation),
        schedule_tab(session, selected.design),
        cost_tab(session, evaluation),
        robustness_tab(session, evaluation),
    ]
    if variability := variability_tab(session, evaluation):
        tabs.append(variability)
    if nca := nca_tab(session, evaluation):
        tabs.append(nca)
    return [*tabs, *rival_tabs(session, evaluation)]
