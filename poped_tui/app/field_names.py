"""A session's keys as the app names them, since its user never sees the file."""

from sessions.faults import Argument, Fault, Key, KeyNamer

_LABELS = {
    "search": {
        "start": "Start from",
        "vary": "what may change",
        "samples": "the samples per animal or times per group",
        "times": "Possible times",
        "until": "the latest time",
        "doses": "Possible doses",
        "keep_dose_order": "keep their order (Doses of the groups)",
        "durations": "the possible infusion lengths",
        "animals": "the most animals in all",
        "least_animals": "the least in a group",
        "between_groups": "the rule for times between groups",
        "repeats": "Repeat a time",
        "min_gap": "Least gap",
        "keep": "Always sample at",
        "blocked": "Never between",
        "first_dose_on": "the day of the first dose",
        "first_dose_at": "the time of the first dose",
        "stagger_min": "Stagger",
        "working_hours": "Working hours",
        "working_days": "Working days",
        "nca_within_pct": "NCA within",
        "max_concentration": "Highest safe C",
        "max_compound": "Compound available",
    },
    "goal": {
        "focus": "What matters most",
        "detect": "Show a difference",
        "alpha": "the level of the test",
        "exposure_group": "AUC and Cmax of group",
        "summary": "Design should be good",
        "subset_rule": "Other parameters are",
        "draws": "Guesses to try",
        "sets": "the ranges of the guesses",
    },
    "animal": {
        "weight_g": "the animal's weight",
        "sample_ul": "the volume of one sample",
        "blood_limit_pct": "Blood limit",
        "blood_ml_per_kg": "the blood volume",
    },
    "pk": {"model": "PK model"},
    "pd": {"model": "PD model", "link": "delayed"},
}
_WORDS = {
    "designs": "design",
    "groups": "group",
    "doses": "dose",
    "rivals": "rival",
    "states": "equations",
    "definitions": "equations",
    "measure": "measurement",
    "derived": "Also give a CV for",
    "pk": "PK",
    "pd": "PD",
    "loq": "LOQ",
    "below_loq": "below the LOQ",
    "error_pct": "error",
    "error_abs": "constant error",
    "uncertainty_pct": "Off by",
    "variability_pct": "Animals differ",
    "fixed": "Known",
    "molar_mass": "molar mass",
}
# The command line's arguments. Most faults say enough without one.
ARGUMENT_LABELS = {
    "out": "",
    "design": "",
    "data": "",
    "numbers": "",
    "cv": "",
    "prove": "",
    "runs": "",
    "where": "",
    "compound": "",
    "measurement": "",
    "power": "The power",
    "from_weight_g": "The weight",
    "column": "The column",
    "unit": "The unit",
    "route": "The route",
    "dose": "The dose",
    "sheet": "The sheet",
}
_TABLES_OF_NAMES = ("parameters", "states", "definitions", "measure", "derived")


def field_name(key: Key) -> str:
    """
    >>> field_name(Key("search", "min_gap")), field_name(Key("designs", 0, "groups", 1, "times"))
    ('Least gap', 'design 1, group 2, times')
    """
    table, *rest = key.path
    if table in _LABELS and rest:
        return _LABELS[str(table)].get(str(rest[0]), f"the {_in_words(rest[0])}")
    parts = [_in_words(table)]
    if table in _TABLES_OF_NAMES and rest:
        parts.append(str(rest.pop(0)))  # the user's own name, as it was typed
    for step in rest:
        if isinstance(step, int):
            parts[-1] += f" {step + 1}"
        else:
            parts.append(_in_words(step))
    return ", ".join(parts)


def _in_words(step: str | int) -> str:
    return _WORDS.get(str(step), str(step).replace("_", " "))


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _argument_label(argument: Argument) -> str:
    """One that is not listed is a number that the user gave by name, such as Tmax."""
    label = ARGUMENT_LABELS.get(argument.name, argument.name)
    return f"{label} for {argument.entry}" if label and argument.entry else label


def worded(fault: Fault, name_key: KeyNamer = field_name) -> str:
    """The fault with its place, where it is not shown under its own field.

    >>> worded(Fault(Argument("column", "time"), "there is none"))
    'The column for time: there is none'
    """
    sentence = fault.sentence(name_key)
    place = fault.key
    if isinstance(fault.place, Key):
        place = _capitalised(field_name(fault.place))
    elif isinstance(fault.place, Argument):
        place = _argument_label(fault.place)
    return f"{place}: {sentence}" if place else sentence
