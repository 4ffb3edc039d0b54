"""The open study: its workspace, the step shown, and what is selected."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from engine.models.system import PK
from engine.study.problem import EXPOSURES
from poped_tui.app.forms.fields import Field, FormOptions, Section
from poped_tui.app.forms.guesses import guesses_form
from poped_tui.app.forms.model import model_form
from poped_tui.app.forms.search import search_form
from poped_tui.app.forms.study import group_key, study_form
from poped_tui.app.state.findings import Finding, Offer, finding_for
from poped_tui.app.state.form import Cursor, Form
from poped_tui.app.state.steps import Step
from poped_tui.app.state.view import PlotView
from poped_tui.app.state.workspace import Workspace
from sessions.edits.edit import Edit
from sessions.edits.editing import edited
from sessions.schema.formulas import names_used
from sessions.schema.memo import once_per_session
from sessions.schema.tables import Design, Session
from sessions.translate.model import system_of
from sessions.translate.problem import focus_names, pk_names

_FORMS: dict[Step, Callable[[Session, FormOptions], list[Section]]] = {
    Step.MODEL: model_form,
    Step.GUESSES: guesses_form,
    Step.STUDY: study_form,
    Step.SEARCH: search_form,
}


@once_per_session
def _forms_of(session: Session) -> Callable[[Step, FormOptions], list[Section]]:
    """Moving the cursor makes a new study with the same form, which need not be built again."""
    return cache(lambda step, options: _FORMS[step](session, options))


@once_per_session
def _is_about_pk(session: Session) -> bool:
    """By names alone: drawing the parameter sets of a problem would stall the screen."""
    system = system_of(session)
    of_pk = {*pk_names(session, system), *EXPOSURES}
    formulas = (session.derived.get(name, name) for name in focus_names(session, system))
    return any(names_used(formula) & of_pk for formula in formulas)


@dataclass(frozen=True)
class Study:
    workspace: Workspace
    step: Step = Step.MODEL
    options: FormOptions = field(default_factory=FormOptions)
    cursors: Mapping[Step, Cursor] = field(default_factory=dict)
    plot: PlotView = field(default_factory=PlotView)
    tab: int = 0  # counts round the tabs of the table of designs
    findings: tuple[Finding, ...] = ()

    @property
    def session(self) -> Session:
        return self.workspace.session

    @property
    def label(self) -> str:
        path = self.workspace.path
        return self.session.title or (path.name if path else "New study")

    @property
    def design_index(self) -> int:
        return min(self.options.design, len(self.session.designs) - 1)

    @property
    def design(self) -> Design:
        return self.session.designs[self.design_index]

    @cached_property
    def readouts(self) -> tuple[str, ...]:
        """What can be plotted; first what is measured, and of that what the goal is about."""
        session = self.session
        names = list(system_of(session).readouts)
        if len(session.measure) > 1 and not _is_about_pk(session):
            names.sort(key=lambda name: name == PK)
        return tuple(sorted(names, key=lambda name: name not in session.measure))

    @property
    def awaits_a_search(self) -> bool:
        """Whether the design shown is the one to search from, and no search has run."""
        if self.findings or any(design.found_by for design in self.session.designs):
            return False
        return self.design == self.session.start_design

    @cached_property
    def finding(self) -> Finding | None:
        """What is known of the selected design as the result of a search."""
        return finding_for(self.findings, self.session, self.design)

    @property
    def offer(self) -> Offer | None:
        """Taking it replaces the whole session, so it lapses with any edit."""
        offer = self.finding.offer if self.finding else None
        return offer if offer and offer.searched == self.session else None

    @property
    def is_in_form(self) -> bool:
        """Whether the keys go to a field."""
        return self.step in _FORMS and self.plot.pick is None and not self.plot.full_screen

    @cached_property
    def form(self) -> Form:
        """A field that would be folded away by its new value stays until the cursor leaves it."""
        workspace = self.workspace
        options = replace(self.options, design=self.design_index)
        pending = workspace.draft.pending.items()
        own = {key: entry for key, entry in pending if entry.step == self.step}
        form = Form(_forms_of(self.session)(self.step, options), own, self._cursor)
        if workspace.typing_in is None or workspace.typing_in.key in form.fields:
            return form
        before = _forms_of(workspace.untouched.session)(self.step, options)
        return replace(form, sections=before, typed={workspace.typing_in.key: workspace.typed_text})

    @property
    def _cursor(self) -> Cursor:
        first_keys = {Step.STUDY: group_key(self.design_index, 0), Step.SEARCH: "search.vary"}
        return self.cursors.get(self.step, Cursor(first_keys.get(self.step, "")))

    def obstacle(self, before: int = len(Step)) -> str:
        """Why the step `before` cannot open yet; without it, why nothing may be computed."""
        faulty = min(
            (entry.step for entry in self.workspace.draft.pending.values()), default=before
        )
        if faulty >= before:
            return ""
        return f"first mend the field marked ! in {Step(faulty).label}, or restore it with esc"

    def with_cursor(self, cursor: Cursor) -> "Study":
        return replace(self, cursors={**self.cursors, self.step: cursor})

    def moved_to(self, cursor: Cursor) -> "Study":
        return replace(self, workspace=self.workspace.done_typing()).with_cursor(cursor)

    def typed_into(self, field: Field, text: str) -> "Study":
        workspace = self.workspace.typed_into(field, text, self.step, self.form.fields)
        return replace(self, workspace=workspace)._with_faults_in_view()

    def with_workspace(self, workspace: Workspace) -> "Study":
        """For a change other than by typing, after which the field shows its new value."""
        untouched = Cursor(self._cursor.key, self._cursor.index)
        return replace(self, workspace=workspace).with_cursor(untouched)._with_faults_in_view()

    def with_session(self, session: Session, description: str) -> "Study":
        return self.with_workspace(self.workspace.with_session(session, description))

    def edited(self, edit: Edit, description: str) -> "Study":
        session = edited(self.session, edit, own=self.workspace.draft.own)
        return self.with_session(session, description)

    def with_options(self, **changes: Any) -> "Study":
        changed = replace(self, options=replace(self.options, **changes))
        return changed.with_workspace(self.workspace.done_typing())

    def with_plot(self, **changes: Any) -> "Study":
        return replace(self, plot=replace(self.plot, **changes))

    def selecting(self, design: int) -> "Study":
        return self.with_plot(pick=None).with_options(design=design % len(self.session.designs))

    def at(self, step: Step) -> "Study":
        """On that step, at its first faulty field if it has one."""
        study = replace(self.with_plot(pick=None, full_screen=False), step=step)
        return study.with_workspace(self.workspace.done_typing()).at_first_fault()

    def at_first_fault(self) -> "Study":
        if self.step not in _FORMS or self.form.field.key in self.form.pending:
            return self
        faulty = [key for key in self.form.fields if key in self.form.pending]
        return self.moved_to(self.form.cursor_at(faulty[0])) if faulty else self

    def _with_faults_in_view(self) -> "Study":
        """A faulty field is never folded away. One that has gone takes its text with it."""
        if self.step not in _FORMS or not self.workspace.draft.pending:
            return self
        if self.form.pending.keys() <= self.form.fields.keys():
            return self
        unfolded = replace(self, options=replace(self.options, more=True))
        gone = self.form.pending.keys() - unfolded.form.fields.keys()
        if not gone:
            return unfolded
        return replace(self, workspace=self.workspace.without_pending(gone))._with_faults_in_view()
