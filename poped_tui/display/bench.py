"""The dosing and sampling sheet of a design."""

from engine.errors import listing
from engine.monitor import Monitor
from engine.search.windows import EFFICIENCY, MOST_VISITS
from poped_tui.display.comparison import dose_text
from poped_tui.display.document import Document, Heading
from poped_tui.display.tables import simple_table
from poped_tui.tasks.bench import BenchSheet, Step, bench_sheet
from poped_tui.tasks.evaluation import DesignResult
from poped_tui.wording import counted, heading, time_text
from sessions.model import unit_labels
from sessions.schema import Session
from sessions.translate import arms_of


def _clock_window(sheet: BenchSheet, step: Step) -> str:
    """To whole minutes, rounded inward so that the window never grows."""
    if step.window is None or sheet.clock_at_zero is None:
        return ""
    minute = 1 / 60 / sheet.hours_per_unit
    early, late = (int(abs(end - step.time) / minute + 1e-6) * minute for end in step.window)
    first, last = (sheet.clock(time).split()[-1] for time in (step.time - early, step.time + late))
    return f"{first} to {last}" if early or late else "on time"


def _row(session: Session, sheet: BenchSheet, step: Step) -> list[str]:
    action = (
        f"dose {dose_text(session, step.dose, with_schedule=False)}"
        if step.dose
        else f"sample {listing(step.measurements)}"
    )
    window = ""
    if step.window:
        window = (
            " to ".join(time_text(end, session.units.time) for end in step.window)
            if step.window[0] < step.window[1]
            else "on time"
        )
    note = f"{listing(step.below_loq)} likely below LOQ" if step.below_loq else ""
    return [
        time_text(step.time, session.units.time),
        sheet.clock(step.time),
        action,
        window,
        _clock_window(sheet, step),
        note,
    ]


def bench_document(session: Session, result: DesignResult, monitor: Monitor) -> Document:
    sheet, unit = bench_sheet(session, result, monitor), unit_labels(session)["time"]
    headers = [heading("Time", unit), "Clock", "Action", heading("Window", unit), "Clock window", "Note"]
    document: Document = []
    for number, (arm, steps) in enumerate(zip(arms_of(session, result.design), sheet.groups, strict=True), start=1):
        sampling = f"{arm.animals} for each sample (terminal)" if arm.terminal else "each gives every sample"
        document += [
            Heading(f"{result.name}, group {number}: {counted(arm.animals_used, 'animal')}, {sampling}", 3),
            simple_table(headers, [_row(session, sheet, step) for step in steps]),
        ]
    if any(step.window for steps in sheet.groups for step in steps):
        windows = (
            f"With every sample anywhere in its window, the design keeps {100 * EFFICIENCY:g} % of its efficiency."
        )
    else:
        windows = f"Windows need a design that identifies its parameters, with at most {MOST_VISITS} samples."
    return [*document, f"{windows} Record the actual times. A sample at the time of a dose is taken just before it."]
