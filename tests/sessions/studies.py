"""Sessions that several of these tests share."""

from tests.support import ROOT, session_with

FIXTURES = ROOT / "tests" / "sessions"
FORMAT_1 = sorted(FIXTURES.glob("format_1/*.toml"))
SAVED_BY_1_1 = FIXTURES / "saved_by_1.1.0" / "every-new-key.toml"
UNITS = {"time": "h", "dose": "mg/kg", "volume": "L/kg"}


def with_effect(effect, **guesses):
    """The oral study in `UNITS`, with a typed effect that is measured."""
    changes = {f"parameters.{name}": value for name, value in guesses.items()}
    changes["units"] = UNITS
    changes["pd"] = {"model": "custom", "effect": effect}
    changes["measure.pd"] = {"error_abs": 0.1}
    return session_with(changes)
