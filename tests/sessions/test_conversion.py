"""A change of unit converts the whole study, and relabelling changes no number."""

import contextlib
import random

import pytest

import poped_tui
from engine.expressions.evaluation import evaluate
from engine.expressions.parser import parse
from sessions.edits import animal, doses, search
from sessions.edits.editing import edited
from sessions.edits.guesses import set_guess
from sessions.edits.measurements import set_further_measurement, set_loq
from sessions.edits.model import open_as_equations
from sessions.edits.units import CannotConvert, convert, relabel, set_molar_mass
from sessions.faults import Key
from sessions.schema.tables import DoseAt, GroupAt, Table
from sessions.translate.plan import grid_times
from tests.sessions.studies import FIXTURES, UNITS, with_effect
from tests.support import CASES, changed, dose, example, first_result, session_with

STUDIES = [*sorted(CASES.glob("*.toml")), *sorted(FIXTURES.glob("*/*.toml")), *poped_tui.examples()]
OTHER_UNITS = {
    "time": ["s", "min", "d", "wk"],
    "dose": ["ug/kg", "nmol/kg", "mg", "umol"],
    "volume": ["mL/kg", "L", "uL"],
    "concentration": ["ng/mL", "pM", "g/dL"],
}
LIBRARY = poped_tui.load(FIXTURES / "format_1" / "library.toml")


def with_all_units(study):
    data = poped_tui.to_dict(poped_tui.load(study))
    data["units"] = UNITS | {"molar_mass": 412.5} | data.get("units", {})
    data["animal"] = {"weight_g": 230} | data.get("animal", {})
    for measure in data["measure"].values():
        measure.setdefault("loq", 1e-6)  # its own, so that it is converted with the rest
    return poped_tui.from_dict(data)


def every_cv(session):
    """At the guess and in the worst parameter set, wherever there is one."""
    return {
        (result.name, where, name): cv
        for result in poped_tui.evaluate(session).designs
        for where, cvs in {"guess": result.cv, "worst": result.cv_worst}.items()
        for name, cv in cvs.items()
        if cv is not None
    }


def assert_same_cvs(converted, original):
    assert every_cv(converted) == pytest.approx(every_cv(original), rel=1e-3)


def takes_a_logarithm(session):
    text = str(poped_tui.to_dict(session))
    return "log10(" in text or "log(" in text


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: getattr(study, "stem", study))
def test_no_cv_depends_on_a_conversion(study):
    chance = random.Random(getattr(study, "stem", study))
    original = with_all_units(study)
    converted = original
    for kind in chance.sample(list(OTHER_UNITS), k=len(OTHER_UNITS)):
        try:
            converted = edited(converted, convert(kind, chance.choice(OTHER_UNITS[kind])))
        except CannotConvert:
            assert takes_a_logarithm(original) or original.pk.concentration == "dose"
    assert converted.units != original.units
    assert_same_cvs(converted, original)


@pytest.mark.parametrize("name", poped_tui.examples())
@pytest.mark.parametrize("kind", OTHER_UNITS)
def test_there_and_back_gives_what_was_typed(name, kind):
    original = with_all_units(name)
    for unit in OTHER_UNITS[kind]:
        there = edited(original, convert(kind, unit))
        assert edited(there, convert(kind, getattr(original.units, kind))) == original


def test_every_time_follows_the_unit_of_time():
    minutes = edited(LIBRARY, convert("time", "min"))
    pilot, main = (design.groups[0] for design in minutes.designs)
    search = minutes.search
    assert pilot.times == (120, 120, 360)
    assert (pilot.doses[0].time, pilot.doses[0].duration) == (60, 30)
    assert main.times == {"pk": (30, 120, 480), "pd": (60, 1440)}
    assert main.doses[0].every == 720
    assert (search.times.first, search.times.to, search.times.step) == (30, 1800, 30)
    assert (search.min_gap, search.keep, search.blocked) == (30, (1440,), ((180, 240),))
    assert minutes.parameters["tlag"].value == 6
    assert minutes.parameters["ka"].value == 0.025
    assert minutes.parameters["V1"] == LIBRARY.parameters["V1"]


def test_the_end_of_a_search_follows_the_unit_of_time():
    session = session_with({"units": UNITS, "search.until": 36})
    assert edited(session, convert("time", "d")).search.until == 1.5


def test_amounts_follow_the_dose_unit_and_the_stock_is_never_per_kg():
    per_animal = edited(LIBRARY, convert("dose", "ug"))  # of 250 g
    assert per_animal.designs[1].groups[0].doses[0].amount == 2500
    assert (per_animal.search.doses.first, per_animal.search.doses.to) == (250, 5000)
    assert per_animal.parameters["Vmax"].value == 125
    assert per_animal.search.max_compound == 100_000
    assert per_animal.measure == LIBRARY.measure


def test_concentrations_follow_their_unit():
    by_mass = edited(LIBRARY, convert("concentration", "ng/mL"))  # of 412.5 g/mol
    assert by_mass.parameters["EC50"].value == 82.5
    assert (by_mass.measure["pk"].loq, by_mass.measure["pk"].error_abs) == (0.825, 0.20625)
    assert by_mass.search.max_concentration == 20625
    assert by_mass.measure["pd"] == LIBRARY.measure["pd"]


def test_a_concentration_with_no_unit_of_its_own_follows_dose_and_volume():
    session = session_with({"units": UNITS, "search": {"times": [1, 2], "doses": [1, 3]}})
    assert edited(session, convert("dose", "ug/kg")).measure["pk"].loq == 1
    assert edited(session, convert("volume", "mL/kg")).measure["pk"].loq == 1e-6
    assert edited(session, convert("concentration", "ng/mL")).measure["pk"].loq == 1
    assert edited(session, convert("dose", "ug/kg")).search.doses == (1000, 3000)
    assert edited(session, convert("time", "min")).search.times == (60, 120)


def test_a_trough_stays_before_its_dose_and_a_grid_keeps_its_points():
    minutes = session_with(
        {
            "units": UNITS | {"time": "min"},
            "parameters": {"CL": 0.1, "V1": 4},
            "designs.0.groups.0.doses": [dose(5, time=10, every=20, count=9)],
            "designs.0.groups.0.times": [10, 30, 70, 130, 170],
            "search.times": {"from": 10, "to": 600, "step": 20},
        }
    )
    converted = minutes
    for unit in ("h", "d", "wk", "min"):
        converted = edited(converted, convert("time", unit))
        grid = grid_times(converted.search.times)
        assert_same_cvs(converted, minutes)
        assert len(grid) == len(grid_times(minutes.search.times))
        assert set(converted.designs[0].groups[0].times) <= set(grid)


def test_library_models_convert_alike_as_equations():
    typed = edited(LIBRARY, open_as_equations("pk"), open_as_equations("pd"))
    for kind, units in OTHER_UNITS.items():
        change = convert(kind, units[0])
        assert edited(typed, change).parameters == edited(LIBRARY, change).parameters
        assert edited(typed, change).states == typed.states


@pytest.mark.parametrize(
    ("effect", "kind", "unit", "rewritten"),
    [
        ("a*C + b*max(0, t - 2)", "time", "min", "a*C + b*max(0, t - 120)"),
        ("a + b*C/(5 + C)", "concentration", "ug/L", "a + b*C/(5000 + C)"),
        ("a + b*C*exp(-0.25*t)", "time", "d", "a + b*C*exp(-6*t)"),
        ("a + b*log10(C/1)", "dose", "ug/kg", "a + b*log10(C/1000)"),
        ("a + b*C^1.5/(2 + C^1.5)", "volume", "dL/kg", "a + b*C^1.5/(0.06324555320337 + C^1.5)"),
        ("a*2^(-b*t)*C", "time", "min", "a*2^(-b*t)*C"),
        ("a + b*t + 100*C", "concentration", "ug/L", "a + b*t + 0.1*C"),
        ("a + 2*sqrt(b*C)", "concentration", "ug/L", "a + 2*sqrt(b*C)"),
        ("a/(1 + (1.5/C)^b)", "concentration", "ug/L", "a/(1 + (1500/C)^b)"),
        ("a*C^b/(3^b + C^b)", "concentration", "ug/L", "a*C^b/(3000^b + C^b)"),
        ("a + b*log10(C)", "time", "min", "a + b*log10(C)"),
    ],
)
def test_a_typed_number_that_carries_a_unit_is_rewritten(effect, kind, unit, rewritten):
    original = with_effect(effect, a=2, b=1.5)
    converted = edited(original, convert(kind, unit))
    assert converted.pd.effect == rewritten
    assert_same_cvs(converted, original)
    assert edited(converted, convert(kind, UNITS.get(kind))) == original


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"pd.effect": "a + b*log10(C)"}, Key("pd", "effect")),
        ({"pd.effect": "a*C^b"}, Key("pd", "effect")),
        ({"pd.effect": "a + b*(C + t)"}, Key("pd", "effect")),
        ({"pd.effect": "a + b + C", "units.effect": "mg/L"}, Key("pd", "effect")),
        ({"definitions.x": "exp(C)", "pd.effect": "a + b*x"}, Key("definitions", "x")),
        ({"derived.d": "Cmax^b"}, Key("derived", "d")),
        ({"derived.d": "ln(Cmax)"}, Key("derived", "d")),
        ({"measure.x": {"observes": "ln(C)", "error_abs": 1}}, Key("measure", "x", "observes")),
    ],
)
def test_what_cannot_be_converted_exactly_is_refused_by_name(changes, key):
    session = session_with(changes, poped_tui.to_dict(with_effect("a + b*C", a=2, b=1.5)))
    with pytest.raises(CannotConvert, match="relabel") as caught:
        edited(session, convert("concentration", "ng/mL"))
    assert caught.value.faults[0].place == key


def random_formula(chance, depth):
    """One that is positive and finite, whatever the units make of it."""
    if depth == 0:
        return chance.choice(["a", "b", "c", "V1", "C", "t", "2", "0.5"])
    shapes = ["({} + {})", "{}*{}", "{}/{}", "({})/({})", "max({}, {})", "sqrt({}*{})"]
    shapes += ["({})^2*{}", "({})^n*{}", "tanh({})*{}", "(abs({} - {}) + 3)"]
    parts = (random_formula(chance, chance.randrange(depth)) for _ in range(2))
    return chance.choice(shapes).format(*parts)


def observed_value(session):
    """Of the measurement x, at the first sample and with C at its LOQ."""
    values = {name: parameter.value for name, parameter in session.parameters.items()}
    values["t"] = session.designs[0].groups[0].times[0]
    values["C"] = session.measure["pk"].loq
    (value,) = evaluate([parse(str(session.measure["x"].observes)).tree], values)
    return value


def test_any_formula_is_converted_exactly_or_refused():
    chance = random.Random(12)
    start = session_with({"units": UNITS, "measure.pk.loq": 0.7})
    converted_count = 0
    for _ in range(300):
        observing = set_further_measurement(0, "x", random_formula(chance, depth=4))
        original = edited(start, observing, set_loq("x", 1.3))
        if "n" in original.parameters:
            original = edited(original, set_guess("n", 1.7))
        kind = chance.choice(list(OTHER_UNITS))
        unit = OTHER_UNITS[kind][0]
        with contextlib.suppress(CannotConvert):
            converted = edited(original, convert(kind, unit))
            over_loq = observed_value(converted) / converted.measure["x"].loq
            assert over_loq == pytest.approx(observed_value(original) / 1.3, rel=1e-9)
            converted_count += 1
    assert 200 < converted_count < 300


def test_a_long_chain_of_definitions_is_followed():
    chain = {f"d{number}": f"d{number - 1} + 1" for number in range(1, 199)}
    definitions = {"twice": "2*E", "d0": "C", **chain}
    changes = {"definitions": definitions, "pd.effect": "a*d198"}
    original = session_with(changes, poped_tui.to_dict(with_effect("a*C", a=1)))
    assert edited(original, convert("dose", "ug/kg")).definitions["d198"] == "d197 + 1000"


def test_a_further_measurement_takes_its_error_and_limit_along():
    free = {"observes": "C/4", "error_abs": 0.05, "loq": 0.02}
    by_volume = {"observes": "central", "error_abs": "V1/100"}
    original = session_with({"units": UNITS, "measure.free": free, "measure.amount": by_volume})
    converted = edited(original, convert("dose", "ug/kg"))
    assert (converted.measure["free"].error_abs, converted.measure["free"].loq) == (50, 20)
    assert converted.measure["amount"].error_abs == "V1/0.1"
    assert_same_cvs(converted, original)


def test_a_state_starts_in_the_unit_that_it_has():
    bound = {"rate": "k*(C - bound)", "initial": 0.5}
    original = session_with({"units": UNITS, "states.bound": bound, "parameters.k": 1})
    assert edited(original, convert("dose", "ug/kg")).states["bound"].initial == 500


def test_what_other_edits_bring_is_converted_too():
    edits = (search.set_blocked([(1, 2)]), convert("time", "min"))
    assert edited(session_with({"units": UNITS}), *edits).search.blocked == ((60, 120),)


def test_a_state_that_is_dosed_as_a_concentration_gets_the_fraction_that_it_implied():
    original = session_with(
        {
            "units": UNITS,
            "pk": {"model": "custom", "concentration": "X"},
            "states.X": "-k*X",
            "parameters": {"k": 0.2},
            "designs.0.groups.0.doses": [{"amount": 10, "into": "X"}],
        }
    )
    converted = edited(original, convert("volume", "mL/kg"))
    assert converted.states["X"].fraction == 0.001
    assert_same_cvs(converted, original)


def test_a_conversion_asks_for_what_it_needs_and_takes_it_in_any_order():
    session = session_with({"units": UNITS})
    with pytest.raises(poped_tui.InputError) as caught:
        edited(session, convert("concentration", "nM"))
    assert caught.value.faults[0].mentions == (Key("units", "molar_mass"),)
    molar = edited(session, convert("concentration", "nM"), set_molar_mass(500))
    assert molar.measure["pk"].loq == 2

    first = DoseAt(GroupAt(0, 0), 0)
    edits = (convert("dose", "mg"), animal.set_weight(200), doses.set_amount(first, 5))
    assert edited(session, *edits).every_dose[0].amount == 1


@pytest.mark.parametrize(
    ("unit", "said"), [("IU/kg", "cannot be converted"), ("ell", "not a unit")]
)
def test_a_unit_that_will_not_do_is_refused(unit, said):
    with pytest.raises(poped_tui.InputError, match=rf"units\.dose: .*{said}"):
        edited(session_with({"units": UNITS}), convert("dose", unit))


def test_a_number_is_never_converted_out_of_range():
    with pytest.raises(CannotConvert, match="out of range"):
        edited(with_effect("a + b*C^200", a=1, b=1), convert("concentration", "pg/L"))


def test_relabelling_and_naming_a_first_unit_change_no_number():
    renal = poped_tui.to_dict(example("renal"))
    relabelled = edited(example("renal"), relabel("time", "d"))
    assert poped_tui.to_dict(relabelled) == changed(renal, {"units.time": "d"})
    named = edited(session_with(), convert("time", "min"), convert("concentration", None))
    assert named == session_with({"units.time": "min"})
    assert first_result(named).cv == first_result(session_with()).cv


def test_a_new_key_is_not_overlooked():
    """Whoever adds a key that has a unit must convert it in `sessions.edits.units`."""
    considered = {
        "Animal": "species weight_g sample_ul blood_ml_per_kg blood_limit_pct",
        "Design": "name done found_by groups",
        "Dose": "time amount route into duration every count steady",
        "DoseRange": "first to levels scale",
        "Goal": "focus aim detect alpha summary subset_rule draws seed exposure_group sets",
        "Group": "name animals sampling differs keep_doses doses times",
        "Measure": "observes error_pct error_abs loq below_loq blood",
        "Parameter": "value unit uncertainty_pct range fixed variability_pct meaning",
        "Pd": "model link effect",
        "Pk": "model elimination absorption concentration",
        "Rival": "name pk pd definitions states parameters",
        "Search": "start vary samples times doses repeats min_gap keep blocked first_dose_at "
        "until working_hours max_concentration max_compound algorithm durations animals "
        "least_animals between_groups first_dose_on working_days nca_within_pct stagger_min "
        "keep_dose_order",
        "Session": "format title notes units animal pk pd definitions states parameters derived "
        "measure goal rivals designs search",
        "State": "rate initial fraction lag",
        "TimeGrid": "first to step",
        "Units": "time dose volume concentration effect molar_mass",
    }
    for table in Table.__subclasses__():
        assert set(table.model_fields) == set(considered[table.__name__].split())
