"""The bench sheet of a design: its groups, how to follow it, and its days."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from engine.runtime.monitor import Monitor
from engine.search.windows import EFFICIENCY, MOST_VISITS
from engine.study.design import Arm
from poped_tui.display.bench_cautions import rota_cautions, timetable_cautions
from poped_tui.display.bench_days import (
    ACTION,
    LOW,
    NOTE,
    TIME,
    WINDOW,
    days_document,
    step_cells,
    visit_text,
)
from poped_tui.display.bench_weights import weights_document
from poped_tui.display.bench_words import (
    animals_text,
    dose_at_the_bench,
    first_few,
    has_own_amounts,
    measured_words,
    regimen_at_the_bench,
)
from poped_tui.display.document import Caution, Document, Heading
from poped_tui.display.elapsed import elapsed_text
from poped_tui.display.study_words import group_title
from poped_tui.display.tables import Header, Table, simple_table
from poped_tui.formatting import figure
from poped_tui.tasks.bench import BenchSheet, Step, bench_sheet, instant
from poped_tui.tasks.courses import (
    HANDLING_MIN,
    TERMINAL_HANDLING_MIN,
    Action,
    Task,
    animal_name,
)
from poped_tui.tasks.results import DesignResult
from poped_tui.tasks.sharing import rota_of
from poped_tui.tasks.timetable import MOST_ACTIONS_LISTED, Timetable, action_count, timetable_of
from sessions.edits.predose import lacks_predose
from sessions.english import counted, listing
from sessions.schema.tables import Group, Session
from sessions.translate.designs import arms_of
from sessions.translate.limits import USUAL_FIRST_DOSE_AT

_MOST_TIMES_LISTED = 30
_MOST_DOSES_LISTED = 6
_MOST_TIGHT_NAMED = 4
_PUZZLING_GAP_MIN = 15


def _animals_cell(index: int, arm: Arm) -> str:
    count = arm.animals_used
    names = [animal_name(index, number, count) for number in sorted({1, count})]
    return " to ".join(names) if count else "none"


def _cohort_lines(session: Session, index: int, actions: list[Action]) -> list[str]:
    """Which animals of a terminal group are taken at each time."""
    samples = [own for own in actions if own.group == index and own.task is Task.SAMPLE]
    samples.sort(key=lambda own: (own.time, own.animal))
    return [
        f"{elapsed_text(time, session.units.time)}: {animals_text([own.animal for own in cohort])}"
        for time, cohort in groupby(samples, key=lambda own: own.time)
    ]


def _samples_cell(session: Session, arm: Arm, cohorts: list[str]) -> str:
    lines = []
    schedules = [schedule for schedule in arm.schedules if schedule.times]
    for schedule in schedules:
        times = [elapsed_text(time, session.units.time) for time in sorted(schedule.times)]
        measured = listing(measured_words(session, schedule.measurements))
        what = f"{measured}: " if len(session.measure) > 1 else ""
        lines.append(what + ", ".join(first_few(times, _MOST_TIMES_LISTED)))
    if arm.terminal and cohorts:
        if len(schedules) > 1:
            lines.append("terminal")
        else:  # the cohorts give its times
            lines = [f"terminal, {measured}" if len(session.measure) > 1 else "terminal"]
        lines += first_few(cohorts, _MOST_TIMES_LISTED)
    elif arm.terminal:
        lines.append(f"terminal, {counted(arm.animals, 'animal')} each")
    return "\n".join(lines) or "none"


def _groups_table(session: Session, sheet: BenchSheet, actions: list[Action]) -> Table:
    rows = []
    for index, arm in enumerate(arms_of(session, sheet.design)):
        group = sheet.design.groups[index]
        doses = [regimen_at_the_bench(session, dose) for dose in group.doses]
        cohorts = _cohort_lines(session, index, actions) if arm.terminal else []
        row = {
            "group": group_title(group, index),
            "animals": _animals_cell(index, arm),
            "doses": "\n".join(first_few(doses, _MOST_DOSES_LISTED)) or "none",
            "samples": _samples_cell(session, arm, cohorts),
        }
        rows.append(row)
    has_tubes = any(step.collected for steps in sheet.groups for step in steps)
    headers = [
        Header("group", "Group"),
        Header("animals", "Animals"),
        Header("doses", "Dose", wraps=True),
        Header("samples", "Samples" if has_tubes else "Readings", wraps=True),
    ]
    caption = ""
    if has_own_amounts(session):
        caption = (
            f"The amount in brackets is for one animal of {session.animal.weight_g:g} g; "
            "scale it to each animal's own weight."
        )
    return simple_table(headers, rows, caption)


def _pace(starts_min: list[float]) -> str:
    gaps = {instant(later - earlier) for earlier, later in pairwise(starts_min)}
    round_text = elapsed_text(starts_min[-1] / 60, "h")
    if gaps == {0}:
        return "together"
    if 0 in gaps:
        return f"over {round_text}, some together"
    apart = f"{elapsed_text(min(gaps), 'min')} apart"
    return apart if len(gaps) == 1 else f"at least {apart}, over {round_text}"


def _staffing_sentence(timetable: Timetable) -> str:
    allowed = f"{HANDLING_MIN} min a procedure"
    if any(action.handling_min == TERMINAL_HANDLING_MIN for action in timetable.actions):
        allowed += f" and {TERMINAL_HANDLING_MIN} min a terminal sample"
    if timetable.people == 1:
        return f"One person can do it all, at {allowed} (illustrative)."
    return (
        f"The work is shared out under Who, at {allowed} (illustrative). "
        "Where the clock allows, each person has a share of every group, and keeps their animals."
    )


def _organisation(session: Session, sheet: BenchSheet, timetable: Timetable) -> str:
    if sheet.calendar is None:
        return "With a unit of time, the sheet would have clock times and stagger the animals."
    sentences = []
    if session.search.first_dose_at is None:
        sentences.append(f"The first dose is taken to be at {USUAL_FIRST_DOSE_AT}.")
    if len(timetable.starts_min) > 1:
        sentences.append(
            f"Animals start {_pace(timetable.starts_min)}, and each keeps its own time: "
            "if its dose is late, take its samples as much later."
        )
        gaps = (later - earlier for earlier, later in pairwise(timetable.starts_min))
        if session.search.stagger_min is None and max(gaps) >= _PUZZLING_GAP_MIN:
            sentences.append("A long wait between starts keeps the animals' samples from clashing.")
        sentences.append(_staffing_sentence(timetable))
    if any(action.is_by_group for action in timetable.actions):
        sentences.append("On a day of doses alone, each group is dosed in one go.")
    return " ".join(sentences)


def _before_dosing(session: Session, sheet: BenchSheet) -> Iterator[str]:
    groups = sheet.design.groups
    if any(dose.steady for group in groups for dose in group.doses):
        yield (
            "Time 0 is at steady state: dosing starts well before it, and those earlier doses "
            "are neither listed nor counted here."
        )
    if any(lacks_predose(session, group) for group in groups if not group.is_vehicle):
        yield (
            "A predose blank is usual, but is not listed, nor counted in samples or blood. "
            "To have one, add time 0 to the group's sampling times."
        )


def _by_group(session: Session, sheet: BenchSheet) -> Document:
    """For a study with too many actions to list."""
    problem = f"With {action_count(sheet):,} doses and samples, animals are not listed one by one"
    document: Document = [Caution(f"{problem} here; the tube sheet lists them.")]
    if sum(map(len, sheet.groups)) > MOST_ACTIONS_LISTED:
        return document

    def row(group: Group, step: Step) -> dict[str, str]:
        action = visit_text(session, group, step)
        if step.dose:
            action = f"dose {dose_at_the_bench(session, step.dose)}"
        return step_cells(session, step) | {ACTION.id: action, "animals": str(step.animals)}

    headers = [TIME, ACTION, Header("animals", "Animals", numeric=True), WINDOW, NOTE]
    for index, (group, steps) in enumerate(zip(sheet.design.groups, sheet.groups, strict=True)):
        title = Heading(f"Steps of {group_title(group, index)}", level=3)
        document += [title, simple_table(headers, (row(group, step) for step in steps))]
    return document


def _why_windows_differ(session: Session, sheet: BenchSheet) -> str:
    tight = [
        f"{group_title(group, index)} at {elapsed_text(step.time, session.units.time)}"
        for index, (group, steps) in enumerate(zip(sheet.design.groups, sheet.groups, strict=True))
        for step in steps
        if step.has_tight_window
    ]
    text = "Windows widen with the time since the dose"
    if session.search.working_days and session.search.first_dose_on:
        text += " and keep to working days"
    if tight:
        named = listing(first_few(tight, _MOST_TIGHT_NAMED))
        text += f". They are tighter for {named}, where the result depends most on the timing"
    if session.search.working_hours:
        text += ". They are what the data allow, so one may reach past the working hours"
    return f"{text}."


def _how_to_read(session: Session, sheet: BenchSheet) -> str:
    steps = [step for own in sheet.groups for step in own]
    sentences = ["Record the actual times."]
    if len(sheet.groups) > 1 and not any(group.differs for group in sheet.design.groups):
        sentences.insert(0, "Allot the animals to the groups at random.")
    if any(step.is_predose for step in steps):
        sentences.append("What is taken at the time of a dose is taken just before it.")
    if any(step.window for step in steps):
        sentences.append(
            "A window is how early or late a sample may be: if all stay within theirs, "
            f"the study loses at most {figure(100 * (1 - EFFICIENCY))} % of its information."
        )
        sentences.append(_why_windows_differ(session, sheet))
    else:
        sentences.append(
            "Windows need a design that identifies its parameters, "
            f"with at most {MOST_VISITS} samples."
        )
    if any(step.below_loq for step in steps):
        sentences.append(f"A sample noted {LOW} is likely to be below the LOQ.")
    return " ".join(sentences)


def _groups(session: Session, sheet: BenchSheet, actions: list[Action]) -> Document:
    return [
        Heading(f"Groups of {sheet.design.name}", level=3),
        _groups_table(session, sheet, actions),
        *_before_dosing(session, sheet),
    ]


def _formulations(sheet: BenchSheet) -> Document:
    """To fill in: a session knows doses, but not what they are made up in."""
    groups = enumerate(sheet.design.groups)
    rows = [{"group": group_title(group, index)} for index, group in groups if group.doses]
    headers = [
        Header("group", "Group"),
        Header("strength", "Strength", is_blank=True),
        Header("volume", "Dose volume", is_blank=True),
    ]
    return [Heading("Formulations", level=3), simple_table(headers, rows)] if rows else []


def bench_document(session: Session, result: DesignResult, monitor: Monitor) -> Document:
    sheet = bench_sheet(session, result, monitor)
    how_to_read = _how_to_read(session, sheet)
    if action_count(sheet) > MOST_ACTIONS_LISTED:
        return [*_groups(session, sheet, actions=[]), how_to_read, *_by_group(session, sheet)]
    timetable = timetable_of(sheet, session.search.stagger_min)
    rota = rota_of(timetable.handlings, sheet.calendar) if sheet.calendar else {}
    weights = weights_document(session, sheet.calendar, timetable.actions) if sheet.calendar else []
    return [
        *_groups(session, sheet, timetable.actions),
        f"{_organisation(session, sheet, timetable)} {how_to_read}".strip(),
        *timetable_cautions(session, sheet, timetable),
        *rota_cautions(rota),
        *days_document(session, sheet, timetable.actions, rota),
        *_formulations(sheet),
        *weights,
    ]
