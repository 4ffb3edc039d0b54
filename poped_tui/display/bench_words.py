"""Times and doses as the bench sheet writes them. Only a time of day looks like a clock."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from string import ascii_uppercase

from engine.models.system import PD, PK
from poped_tui.display.elapsed import SECONDS, elapsed_text
from poped_tui.display.study_words import effect_word, way_in
from poped_tui.formatting import figure, heading, inert, with_unit
from poped_tui.tasks.bench import Step, instant
from sessions.english import listing
from sessions.schema.tables import Dose, Group, Session
from sessions.units.conversion import HOURS
from sessions.units.labels import measurement_unit, unit_labels
from sessions.units.study_units import compound_per_dose_unit

_MINUS = "\u2212"  # a hyphen would start a formula in a spreadsheet
_ROUND_LEEWAYS = {  # the largest first
    "d": (7, 3, 2, 1),
    "h": (12, 6, 4, 3, 2, 1),
    "min": (45, 30, 20, 15, 10, 5, 3, 2, 1),
    "s": (30, 20, 10, 5, 2, 1),
}
_ROUNDING = 1 + 1e-6


def first_few(words: list[str], most: int) -> list[str]:
    return words if len(words) <= most else [*words[:most], f"{len(words) - most} more"]


def _round_length(leeway: float, unit: str) -> tuple[int, str]:
    """A count and its unit, never more than `leeway`."""
    seconds = leeway * _ROUNDING * 3600 * HOURS[unit]
    for name, counts in _ROUND_LEEWAYS.items():
        for count in counts:
            if count * SECONDS[name] <= seconds:
                return count, name
    return 0, "s"


def _round_leeway(leeway: float, unit: str | None) -> str:
    """Never more than `leeway`; empty where that leaves nothing."""
    if unit is None:
        leeway *= _ROUNDING
        power = 10 ** math.floor(math.log10(leeway))
        return figure(next(each * power for each in (5, 2, 1) if each * power <= leeway))
    count, name = _round_length(leeway, unit)
    return f"{count} {name}" if count else ""


def minutes_early_allowed(step: Step, unit: str) -> float:
    """By the window as the sheet prints it."""
    if not step.window:
        return 0
    count, name = _round_length(instant(step.time) - instant(step.window[0]), unit)
    return count * SECONDS[name] / 60


def leeway_text(step: Step, unit: str | None) -> str:
    """How early and how late a sample may be, rounded inward so that its window never grows.

    >>> leeway_text(Step(1, 3, window=(0.9, 1.1)), "h")
    '±5 min'
    >>> leeway_text(Step(30, 3, window=(29, 33)), "d")
    '−1 d to +3 d'
    """
    if not step.window:
        return ""
    sides = (abs(instant(end) - instant(step.time)) for end in step.window)
    early, late = (_round_leeway(side, unit) if side else "" for side in sides)
    if not early and not late:
        return "predose" if step.is_predose else "on time"
    if early == late:
        return f"±{early}"
    return f"{_MINUS + early if early else 0} to {'+' + late if late else 0}"


def measured_word(session: Session, name: str) -> str:
    return {PK: "drug", PD: effect_word(session)}.get(name, name)


def measured_words(session: Session, names: Iterable[str]) -> list[str]:
    return [measured_word(session, name) for name in names]


def animals_text(names: Sequence[str]) -> str:
    """Of one group, in order.

    >>> animals_text(["A1", "A2", "A3", "A5", "A6"])
    'A1 to A3, A5, A6'
    """

    def offset(entry: tuple[int, str]) -> int:
        position, name = entry
        return int(name.lstrip(ascii_uppercase)) - position

    parts = []
    for _, entries in groupby(enumerate(names), key=offset):
        run = [name for _, name in entries]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts)


def _material(session: Session, group: Group, name: str) -> str:
    if session.measure[name].blood:
        volume = session.animal.sample_ul
        return f"blood {figure(volume)} µL" if volume else "blood"
    return "tissue" if group.sampling == "terminal" else ""


def collected_text(session: Session, group: Group, step: Step) -> str:
    """Such as `blood 20 µL, tissue`; `blood for drug` where blood could be for more than that."""
    by_material: dict[str, list[str]] = {}
    for name in session.measure:
        by_material.setdefault(_material(session, group, name), []).append(name)
    parts = []
    for material, names in by_material.items():
        taken = [measured_word(session, name) for name in names if name in step.collected]
        if len(taken) == len(names) and (material or len(session.measure) == 1):
            parts.append(material)
        elif taken:
            parts.append(f"{material} for {listing(taken)}".strip())
    return ", ".join(parts)


def reading_text(session: Session, name: str) -> str:
    """Such as `size (mm3)`."""
    return inert(heading(measured_word(session, name), measurement_unit(session, name)))


def has_own_amounts(session: Session) -> bool:
    """Whether a dose per kg can be given as the amount for one animal."""
    return session.units.dose_is_per_kg and session.animal.weight_g is not None


def dose_at_the_bench(session: Session, dose: Dose) -> str:
    """Such as `5 mg/kg iv over 30 min (1.25 mg)`."""
    units = unit_labels(session)
    amount = with_unit(figure(dose.amount, 4), units["dose"]) if dose.amount else "vehicle"
    words = [amount, *way_in(dose)]
    if dose.fixed_duration:
        words.append(f"over {elapsed_text(dose.fixed_duration, session.units.time)}")
    if dose.amount and has_own_amounts(session):
        own = figure(dose.amount * compound_per_dose_unit(session), 4)
        words.append(f"({own} {units['compound']})")
    return inert(" ".join(words))


def regimen_at_the_bench(session: Session, dose: Dose) -> str:
    """With when it is given."""
    unit = session.units.time
    text = dose_at_the_bench(session, dose)
    if dose.time:
        text += f" at {elapsed_text(dose.time, unit)}"
    if dose.every:
        text += f", {dose.count} times, every {elapsed_text(dose.every, unit)}"
    return text
