"""Units as they are shown beside a number. A label is empty where the session names no unit."""

import math
from dataclasses import asdict, astuple

from engine.models.parameters import CONCENTRATION, DOSE, VOLUME, Dimension, ModelParameter
from engine.models.system import PD, PK
from engine.study.problem import EXPOSURES
from sessions.schema.tables import Session
from sessions.translate.model import system_of
from sessions.units.conversion import shown
from sessions.units.inference import dimensions_of
from sessions.units.study_units import concentration_factor

_C_OVER_ITS_PARTS = CONCENTRATION * VOLUME / DOSE


def unit_labels(session: Session) -> dict[str, str]:
    """By kind: the keys of `[units]`, and `compound` for what all animals get together."""
    units = session.units
    dose = units.dose or ""
    volume = units.volume or ""
    labels = {
        "time": units.time or "",
        "dose": dose,
        "volume": volume,
        "concentration": units.concentration or _dose_over_volume(dose, volume),
        "compound": dose.removesuffix("/kg") if session.animal.weight_g else dose,
    }
    return {kind: shown(name) for kind, name in labels.items()} | {"effect": units.effect or ""}


def _dose_over_volume(dose: str, volume: str) -> str:
    if not dose or not volume:
        return ""
    if dose.endswith("/kg") != volume.endswith("/kg"):
        return f"({dose})/({volume})"
    return f"{dose.removesuffix('/kg')}/{volume.removesuffix('/kg')}"


def dimension_label(session: Session, dimension: Dimension) -> str:
    """Such as `L/kg/h`; empty if any part of it is unknown."""
    labels = unit_labels(session)
    powers = {kind: power for kind, power in asdict(dimension).items() if power}
    if not powers or not all(labels[kind] for kind in powers):
        return ""
    above = [_raised(labels[kind], power) for kind, power in powers.items() if power > 0]
    text = "·".join(above) or "1"
    for kind, power in reversed(powers.items()):
        if power == -1 and kind != "time":
            text += f"/({labels[kind]})"
        elif power < 0:
            text += f"/{_raised(labels[kind], -power)}"
    return text


def _raised(label: str, power: float) -> str:
    if power == 1:
        return label
    return f"{label}^{power:.3g}" if label.isalpha() else f"({label})^{power:.3g}"


def described_parameter(session: Session, name: str) -> ModelParameter | None:
    """What the model declares of it.

    A typed parameter has the library's meaning of its name only if its dimension allows that.
    """
    declared = system_of(session, converted=False).declared
    return declared.get(name) or dimensions_of(session).meanings.get(name)


def parameter_meaning(session: Session, name: str) -> str:
    """In the session's own words, or else the model's; empty if neither has any."""
    described = described_parameter(session, name)
    return session.parameters[name].meaning or (described.meaning if described else "")


def quantity_unit(session: Session, name: str) -> str:
    """Of a parameter, a derived quantity or a built-in one."""
    if declared := system_of(session, converted=False).declared.get(name):
        return dimension_label(session, declared.dimension)
    if name in session.parameters or name in session.derived:
        inferred = dimensions_of(session).certain.get(name)
        return dimension_label(session, _simplest(session, inferred)) if inferred else ""
    return dimension_label(session, EXPOSURES[name]) if name in EXPOSURES else ""


def _simplest(session: Session, dimension: Dimension) -> Dimension:
    """While C is plain dose over volume, the CL of `CL*C` reads L/h and not mg/h/(mg/L)."""
    if not math.isclose(concentration_factor(session), 1):
        return dimension
    equals = (dimension, dimension * _C_OVER_ITS_PARTS, dimension / _C_OVER_ITS_PARTS)
    return min(equals, key=lambda equal: sum(map(abs, astuple(equal))))


def measurement_unit(session: Session, name: str) -> str:
    kind = {PK: "concentration", PD: "effect"}.get(name)
    if kind is None and dimensions_of(session).measurements.get(name) == CONCENTRATION:
        kind = "concentration"
    return unit_labels(session)[kind] if kind else ""
