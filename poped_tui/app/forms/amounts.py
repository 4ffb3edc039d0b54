"""Reading numbers that may be typed with a unit, and are kept in the field's own."""

from contextlib import suppress
from dataclasses import replace

from engine.models.parameters import CONCENTRATION
from engine.study.design import tidy
from poped_tui.app.forms import typed
from sessions.english import listing
from sessions.faults import BadValue, Key
from sessions.schema.formulas import names_used
from sessions.schema.tables import Session
from sessions.units.conversion import conversion, unit_named
from sessions.units.inference import dimensions_of
from sessions.units.own_units import read_amount, read_in_study_units

_GRAMS = {"g": 1, "kg": 1000}
_MICROLITRES = 1e-6


def grams(text: str) -> float:
    """
    >>> grams("3.5 kg"), grams("250")
    (3500.0, 250.0)
    """
    value, unit = read_amount(text)
    if unit is None:
        return value
    if unit.lower() not in _GRAMS:
        remedy = f"give it in {listing(_GRAMS, 'or')}"
        raise BadValue(f"{unit} is not a unit of body weight", remedy)
    return tidy(value * _GRAMS[unit.lower()])


def microlitres(text: str) -> float:
    """
    >>> microlitres("0.15 mL")
    150.0
    """
    value, unit = read_amount(text)
    if unit is None:
        return value
    volume = unit_named("volume", unit)
    if volume.per_kg:
        raise BadValue(f"{unit} is not a unit of one sample", "give it in µL or mL")
    return tidy(value * volume.size / _MICROLITRES)


def concentration(session: Session, text: str) -> float:
    return read_in_study_units(session, text, CONCENTRATION, "concentration")


def compound(session: Session, text: str) -> float:
    """For all animals together, so never per kg."""
    value, unit = read_amount(text)
    if unit is None:
        return value
    if session.units.dose is None:
        remedy = ("give ", Key("units", "dose"), ", or the number alone")
        raise BadValue("the study has no unit of dose to convert it to", remedy)
    given = unit_named("dose", unit)
    if given.per_kg:
        raise BadValue(f"{unit} is not a unit of all the compound", "leave out /kg")
    wanted = replace(unit_named("dose", session.units.dose), per_kg=False)
    return tidy(value * conversion(given, wanted, session.units.molar_mass))


def level(session: Session, measurement: str, text: str) -> float:
    dimension = dimensions_of(session).measurements[measurement]
    return read_in_study_units(session, text, dimension, "this measurement")


def level_or_formula(session: Session, measurement: str, text: str) -> str | float:
    """`2 ng/mL` is a level; `2/V1` and `2 Rtot` are formulas, right or wrong."""
    unit = None
    with suppress(BadValue):
        unit = read_amount(text).unit
    if unit is None or names_used(text) or names_used(unit) & session.parameters.keys():
        return typed.formula(text)
    return level(session, measurement, text)


def readable(session: Session, number: float) -> float:
    """After a fit, which gives more digits than it determines, it is shown with three."""
    return float(f"{number:.3g}") if session.goal.sets else number
