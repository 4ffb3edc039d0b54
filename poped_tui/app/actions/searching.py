"""Running the searches, and showing what they find.

The engine is imported inside the workers, because loading numba would stall the screen.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from engine.runtime.monitor import Cancelled, Monitor
from poped_tui.app.actions.action import Action, on, until_valid, where
from poped_tui.app.actions.dialogs import ask_for_text, choose
from poped_tui.app.forms.typed import percentage
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import WIDEST_READER, Option, Render
from poped_tui.app.state.findings import Finding, Offer, basis_of
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from poped_tui.display.study_words import design_in_brief
from sessions.edits.editing import add_design, edited
from sessions.edits.rivals import add_natural_rivals, remove_rivals
from sessions.edits.search import set_start
from sessions.english import listing, quoted
from sessions.notices import Notice, NoticeKind
from sessions.schema.designs import BY_CV, BY_OPTIMISING, BY_POWER
from sessions.schema.tables import Design, Session

if TYPE_CHECKING:
    from poped_tui.display.document import Document

_LONGER = 10  # seconds
_HOW_FEW = "How many animals?"
_FOR_ETHICS = "Add this design, and its report (^x) holds a paragraph for the ethics committee."


class _Found(NamedTuple):
    session: Session  # with the design in it
    name: str
    verdict: str = ""
    warnings: tuple[Notice, ...] = ()
    offer: Offer | None = None
    plan_to_keep: str | None = None  # its name, if what was found gains too little


class _Counted(NamedTuple):
    found: _Found | None
    document: "Document"
    offer: str = "Add this design"


class _Target(NamedTuple):
    """What `How many animals?` can aim at."""

    question: str
    usual: str
    find: Callable[[Session, float, Monitor], _Counted]


def _origin(session: Session, found: Design) -> str:
    start = session.start_design
    return f"It is the same as {start.name}." if start and start.groups == found.groups else ""


def _optimum(session: Session, seconds: float, best: list[Design], monitor: Monitor) -> _Found:
    from poped_tui.display.verdict import proof_sentence
    from poped_tui.tasks.optimization import optimize_session

    optimum = optimize_session(session, monitor, seconds, best.append)
    found = optimum.design.design
    verdict = f"{proof_sentence(optimum)} {_origin(session, found)}".strip()
    offer = None
    if optimum.remedies:
        remedy = optimum.remedies[0]
        offer = Offer(remedy.sentence, searched=optimum.session, changed=remedy.session)
    warnings = optimum.search_warnings
    is_poor = any(warning.kind is NoticeKind.POOR_PRECISION for warning in warnings)
    plan = None if is_poor else _plan_to_keep(optimum.session)  # the advice must stay in view
    return _Found(optimum.session, found.name, verdict, warnings, offer, plan)


def _plan_to_keep(session: Session) -> str | None:
    from poped_tui.tasks.evaluation import evaluate_session
    from poped_tui.tasks.recommendation import recommend

    recommendation = recommend(session, evaluate_session(session, Monitor(1)))
    return recommendation.result.name if recommendation and recommendation.no_better else None


def _stopped_early(session: Session, best: Design) -> _Found:
    from poped_tui.display.verdict import STOPPED_EARLY  # the search has loaded it

    extended = add_design(session, best)
    return _Found(extended, extended.designs[-1].name, STOPPED_EARLY)


def _show(store: Store, found: _Found) -> None:
    names = [design.name for design in found.session.designs]
    study = store.study.with_session(found.session, f"the search that found {found.name}")
    study = replace(study.selecting(names.index(found.name)).at(Step.RESULTS), tab=0)
    if found.verdict:
        basis = basis_of(found.session, study.design)
        finding = Finding(found.name, basis, found.verdict, found.warnings, found.offer)
        study = replace(study, findings=(*study.findings, finding))
    if found.plan_to_keep:
        study = study.selecting(names.index(found.plan_to_keep))
    store.study = study


def _with_its_start(study: Study) -> Session:
    """Whoever has cut a study down means to search on from there. Search shows its own start."""
    design = study.design
    is_cut_down = design.found_by in (BY_CV, BY_POWER) and not design.done
    if is_cut_down and study.step is not Step.SEARCH:
        return edited(study.session, set_start(design.name))
    return study.session


def _start_remark(study: Study, searched: Session) -> str:
    """Empty if the start is the usual one, and was selected or has led to what was."""
    start = searched.start_design
    selected = study.design
    is_expected = selected == start or selected.done or selected.found_by == BY_OPTIMISING
    if start is None or (is_expected and start == study.session.start_design):
        return ""
    return f"Searched from {quoted(start.name)}. Start from, in Search, changes that."


async def search(store: Store, seconds: float = 0.0) -> None:
    session = _with_its_start(store.study)
    remark = _start_remark(store.study, session)
    best: list[Design] = []

    def best_so_far() -> str:
        return f"Best so far: {design_in_brief(session, best[-1])}" if best else ""

    work = partial(_optimum, session, seconds, best)
    try:
        found = await store.run_task("Searching", work, best_so_far)
    except Cancelled:
        if not best:
            raise
        found = _stopped_early(session, best[-1])
    _show(store, found)
    if remark:
        store.say(remark)


async def _search_after(store: Store, changed: Study) -> None:
    """One key does both, so one undo takes both back."""
    store.study = changed
    await search(store)
    workspace = replace(store.study.workspace, past=changed.workspace.past)
    store.study = store.study.with_workspace(workspace)


async def _take_offer(store: Store) -> None:
    offer = store.study.offer
    assert offer is not None
    advised = store.study.with_session(offer.changed, "the change that the search advised")
    await _search_after(store, advised)


def _fewest_for_cv(session: Session, cv: float, monitor: Monitor) -> _Counted:
    from poped_tui.display.fewest import fewest_document
    from poped_tui.tasks.fewest import find_fewest

    fewest = find_fewest(session, cv, monitor)
    document = fewest_document(fewest)
    if fewest.design:
        return _Counted(_Found(fewest.session, fewest.design.name), document)
    if fewest.animals is None:
        return _Counted(None, document)
    offer = f"Add the design with {fewest.animals_in_all} animals"
    return _Counted(_with_animals(session, fewest.animals), document, offer)


def _with_animals(session: Session, animals: int) -> _Found:
    """The start design, with so many in each group."""
    start = session.start_design
    assert start is not None
    groups = tuple(group.model_copy(update={"animals": animals}) for group in start.groups)
    extended = add_design(session, Design(name="enough animals", found_by=BY_CV, groups=groups))
    return _Found(extended, extended.designs[-1].name)


def _fewest_for_power(session: Session, power: float, monitor: Monitor) -> _Counted:
    from poped_tui.display.sample_size import sample_size_document
    from poped_tui.tasks.sample_size import find_sample_size

    size = find_sample_size(session, power, monitor)
    document = sample_size_document(size)
    if size.design is None:
        return _Counted(None, document)
    opening = list(takewhile(lambda block: isinstance(block, str), document))
    document = [*opening, _FOR_ETHICS, *document[len(opening) :]]
    return _Counted(_Found(size.session, size.design.name), document)


_TARGETS = {
    "cv": _Target(
        "Which CV, in percent, should everything that matters most reach? "
        "(To show a difference instead, start from Compare two groups in New study, "
        "or press ^p in Study for Group differs.)",
        "20",
        _fewest_for_cv,
    ),
    "power": _Target(
        "Which chance, in percent, of showing the difference?", "80", _fewest_for_power
    ),
}


async def _how_few(store: Store) -> None:
    session = store.study.session
    kind: str | None = "cv"
    if session.goal.detect:
        kind = await choose(store, _HOW_FEW, "", power="To show the difference", cv="To reach a CV")
    if kind is None:
        return
    target = _TARGETS[kind]
    typed = await ask_for_text(store, _HOW_FEW, target.question, target.usual, percentage)
    if not typed:
        return
    ascii_only = store.state.ascii_only

    def work(monitor: Monitor) -> tuple[_Counted, Render]:
        from poped_tui.app.services.drawing import renderer

        counted = target.find(session, percentage(typed), monitor)
        return counted, renderer(counted.document, ascii_only)

    counted, render = await store.run_task("Searching", work)
    answers = [Option(counted.found, counted.offer, key="enter")] if counted.found else []
    if chosen := await store.read(_HOW_FEW, render, answers, WIDEST_READER):
        _show(store, chosen)


async def _doubt_the_model(store: Store) -> None:
    await _search_after(store, store.study.edited(add_natural_rivals(), "adding rival models"))
    names = listing(rival.name for rival in store.study.session.rivals)
    store.say(f"Searched for a design that also serves {names}.")


def _forget_rivals(store: Store) -> None:
    store.study = store.study.edited(remove_rivals(), "removing the rival models")


def _why_not(store: Store) -> str:
    if store.study.session.start_design is None:
        return "every design is done; copy one first"
    return store.study.obstacle()


ACTIONS = [
    Action(
        "search", "Search", search, keys="ctrl+r", help="Find the best design", blocked=_why_not
    ),
    Action(
        "how-few",
        _HOW_FEW,
        _how_few,
        keys="ctrl+g",
        help="The fewest samples and animals that will do",
        blocked=_why_not,
    ),
    Action(
        "take-offer",
        "Apply advice",
        _take_offer,
        keys="a",
        help="Make the advised change, and search again",
        applies=where(lambda study: study.step is Step.RESULTS and study.offer),
    ),
    Action(
        "rivals",
        "What if the model is wrong?",
        _doubt_the_model,
        keys="w",
        help="Search for a design that serves richer models too",
        applies=on(Step.RESULTS),
        blocked=_why_not,
    ),
    Action(
        "forget-rivals",
        "Forget the rivals",
        _forget_rivals,
        help="Serve the study's own model alone",
        applies=where(lambda study: study.session.rivals),
        blocked=until_valid,
    ),
    Action(
        "search-longer",
        "Search longer",
        partial(search, seconds=_LONGER),
        keys="l",
        help=f"Up to {_LONGER} s, to beat or confirm the result",
        applies=on(Step.RESULTS),
        blocked=_why_not,
    ),
]
