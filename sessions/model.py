"""A session's model as the engine's equations, with the units that go with it."""

from engine.errors import InputError
from engine.models import library
from engine.models.equations import Disposition, Equations, State
from engine.models.system import System, build_system
from sessions.schema import CUSTOM, Session
from sessions.units import Unit, conversion, dose_per_volume, shown, unit_named


def is_absorbed(session: Session) -> bool:
    routes = {dose.route for dose in session.every_dose}
    return "ka" in session.parameters or bool(routes - {"iv", None})


def pk_equations(session: Session) -> tuple[str, tuple[State, ...], Disposition | None]:
    """The concentration, and the states that the library adds for it."""
    if session.pk.model == CUSTOM:
        return str(session.pk.concentration), (), None
    compartments = library.PK_COMPARTMENTS[session.pk.model]
    disposition = Disposition(compartments, session.pk.elimination, is_absorbed(session))
    return library.PK_CONCENTRATION, library.pk_states(disposition, session.parameters), disposition


def pd_equations(session: Session) -> tuple[str | None, tuple[State, ...]]:
    """The effect, and the states that the library adds for it besides the effect compartment."""
    if session.pd is None:
        return None, ()
    if session.pd.model == CUSTOM:
        return str(session.pd.effect), ()
    return library.pd_equations(library.PD_MODELS[session.pd.model], session.pd.link, "hill" in session.parameters)


def system_of(session: Session, converted: bool = True) -> System:
    concentration, pk_states, disposition = pk_equations(session)
    effect, pd_states = pd_equations(session)
    link = (library.EFFECT_COMPARTMENT,) if session.pd and session.pd.link else ()
    typed = [State(name, *map(str, (s.rate, s.initial, s.fraction, s.lag))) for name, s in session.states.items()]
    equations = Equations(
        concentration,
        effect,
        (*pk_states, *link, *pd_states, *typed),
        tuple((name, str(text)) for name, text in session.definitions.items()),
        tuple((name, str(m.observes)) for name, m in session.measure.items() if m.observes is not None),
        concentration_factor(session) if converted else 1.0,
        disposition,
    )
    return build_system(equations)


def natural_concentration(session: Session) -> Unit:
    """Dose over volume."""
    units = session.units
    if units.dose is None or units.volume is None:
        raise ValueError("converting to it needs both units.dose and units.volume; give them")
    return dose_per_volume(unit_named("dose", units.dose), unit_named("volume", units.volume), session.animal.weight_kg)


def concentration_factor(session: Session) -> float:
    if session.units.concentration is None:
        return 1.0
    try:
        wanted = unit_named("concentration", session.units.concentration)
        return conversion(natural_concentration(session), wanted, session.units.molar_mass)
    except ValueError as error:
        raise InputError.at("units.concentration", str(error)) from None


def unit_labels(session: Session) -> dict[str, str]:
    """For display, by kind; empty where the session names no unit."""
    units = session.units
    dose, volume = units.dose or "", units.volume or ""
    if dose.endswith("/kg") == volume.endswith("/kg"):
        natural = f"{dose.removesuffix('/kg')}/{volume.removesuffix('/kg')}"
    else:
        natural = f"({dose})/({volume})"
    labels = {
        "time": units.time or "",
        "dose": dose,
        "volume": volume,
        "concentration": units.concentration or (natural if dose and volume else ""),
        "compound": dose.removesuffix("/kg") if session.animal.weight_g else dose,
    }
    return {kind: shown(name) for kind, name in labels.items()} | {"effect": units.effect or ""}


def compound_per_dose_unit(session: Session) -> float:
    """A dose per kg becomes an amount when the body weight is known."""
    return (session.animal.weight_kg or 1.0) if (session.units.dose or "").endswith("/kg") else 1.0


def quantity_unit(session: Session, name: str) -> str:
    """Of a parameter or a built-in quantity; empty if any part of it is unknown."""
    built_in = {"AUC": "{time}·{concentration}", "Cmax": "{concentration}", "Tmax": "{time}", "half_life": "{time}"}
    if name in session.parameters:
        pattern = library.PARAMETERS[name].unit if name in library.PARAMETERS else ""
    else:
        pattern = built_in.get(str(session.derived.get(name, name)).strip(), "")
    try:
        return pattern.format_map({kind: label for kind, label in unit_labels(session).items() if label})
    except KeyError:
        return ""


def measurement_unit(session: Session, name: str) -> str:
    return unit_labels(session).get({"pk": "concentration", "pd": "effect"}.get(name, ""), "")
