"""Why a field's text cannot be used, in the words of the form rather than those of the file."""

from dataclasses import dataclass, replace

from poped_tui.app.field_names import field_name, worded
from poped_tui.app.forms.fields import Field
from sessions.faults import BadValue, InputError, Key

_WORDS_FOR_KEYS = {
    Key("units", "molar_mass"): "it in the next field,",
    Key("units", "time"): "the unit of time in Model",
    Key("units", "dose"): "a dose unit",
    Key("units", "volume"): "a volume unit",
    Key("animal", "weight_g"): "the animal's weight in Search",
    Key("animal", "species"): "the species",
    Key("animal", "blood_ml_per_kg"): "the blood volume",
    Key("search", "first_dose_at"): "it in the next field",
    Key("search", "first_dose_on"): "the day of the first dose",
    Key("goal", "detect"): "Show a difference, in Guesses",
    Key("rivals"): "the key w in Results",
    Key("pd", "link"): "delayed",
}


@dataclass(frozen=True)
class Pending:
    """Text that is not valid yet, and why."""

    step: int
    text: str
    error: str
    column: int | None = None  # of the fault in the text, counted from 1


def name_key(key: Key) -> str:
    return _WORDS_FOR_KEYS.get(key) or field_name(key)


def pending_from(error: BadValue | InputError, typed: Field, text: str, step: int = 0) -> Pending:
    """With the field's own fault if it has one, or else the first, with its place."""
    if isinstance(error, BadValue):
        return Pending(step, text, error.at(None).sentence(name_key))
    for fault in error.faults:
        offset = typed.offset_of(fault.place, text) if isinstance(fault.place, Key) else None
        if offset is not None:
            column = None if fault.column is None else fault.column + offset
            return Pending(step, text, replace(fault, column=column).sentence(name_key), column)
    return Pending(step, text, worded(error.faults[0]))
