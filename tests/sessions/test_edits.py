"""Each named edit, and how the rest of a session follows it."""

import pytest

import poped_tui
from sessions.edits import (
    about,
    animal,
    designs,
    doses,
    equations,
    goal,
    guesses,
    measurements,
    model,
    search,
    units,
)
from sessions.edits.editing import add_design, edited
from sessions.edits.new_study import new_session, with_a_design
from sessions.edits.routes import Given, give, how_given
from sessions.faults import BadValue
from sessions.schema.tables import DoseAt, GroupAt
from tests.sessions.studies import FIXTURES, UNITS
from tests.support import case, dose, example, session_with

GROUP = GroupAt(design=0, group=0)
DOSE = DoseAt(GROUP, dose=0)
AT_GROUP = "designs.0.groups.0"
AT_DOSE = f"{AT_GROUP}.doses.0"
NO_ABSORPTION = dict.fromkeys(["parameters.ka", "parameters.F", "parameters.tlag"])
LIBRARY = poped_tui.to_dict(poped_tui.load(FIXTURES / "format_1" / "library.toml"))
TYPED = poped_tui.to_dict(poped_tui.load(FIXTURES / "format_1" / "typed.toml"))


def routes_of(session):
    return [[dose.route for dose in group.doses] for group in session.designs[0].groups]


@pytest.mark.parametrize(
    ("edit", "changes"),
    [
        (about.set_title("T"), {"title": "T"}),
        (about.set_notes("N"), {"notes": "N"}),
        (animal.set_species(None), {"animal.species": None}),
        (animal.set_weight(300), {"animal.weight_g": 300}),
        (animal.set_sample_volume(50), {"animal.sample_ul": 50}),
        (animal.set_blood_volume(None), {"animal.blood_ml_per_kg": None}),
        (animal.set_blood_limit(7), {"animal.blood_limit_pct": 7}),
        (designs.set_done(0, False), {"designs.0.done": False, "search.doses": [1, 3, 10.5, 20]}),
        (designs.delete_design(0), {"designs.0": None}),
        (designs.delete_design(1), {"designs.1": None, "search.start": None} | NO_ABSORPTION),
        (designs.rename_design(0, "x"), {"designs.0.name": "x"}),
        (designs.rename_design(1, "x"), {"designs.1.name": "x", "search.start": "x"}),
        (designs.set_animals(GROUP, 5), {f"{AT_GROUP}.animals": 5}),
        (designs.set_sampling(GROUP, "serial"), {f"{AT_GROUP}.sampling": "serial"}),
        (designs.set_times(GROUP, (1, 3)), {f"{AT_GROUP}.times": [1, 3]}),
        (designs.set_times(GroupAt(1, 0), [7], "pd"), {"designs.1.groups.0.times.pd": [7]}),
        (
            designs.set_separate_times(GROUP, True),
            {f"{AT_GROUP}.times": {"pk": [2, 2, 6], "pd": [2, 2, 6]}},
        ),
        (
            designs.set_separate_times(GroupAt(1, 0), False),
            {"designs.1.groups.0.times": [0.5, 2, 8]},
        ),
        (doses.remove_dose(DOSE), {f"{AT_GROUP}.doses": []}),
        (doses.set_amount(DOSE, 4), {f"{AT_DOSE}.amount": 4}),
        (doses.set_route(DOSE, "sc"), {f"{AT_DOSE}.route": "sc"}),
        (doses.set_time(DOSE, 0.5), {f"{AT_DOSE}.time": 0.5}),
        (doses.set_duration(DOSE, None), {f"{AT_DOSE}.duration": None}),
        (doses.repeat(DOSE, count=3, every=8), {f"{AT_DOSE}.count": 3, f"{AT_DOSE}.every": 8}),
        (
            doses.give_once(DoseAt(GroupAt(1, 0), 0)),
            {"designs.1.groups.0.doses": [dose(10, "oral")]},
        ),
        (goal.set_focus("pk"), {"goal.focus": "pk"}),
        (goal.set_all_derived({**LIBRARY["derived"], "x": "2*k"}), {"derived.x": "2*k"}),
        (goal.set_all_derived({}), {"derived": None, "goal.focus": ["AUC"]}),
        (goal.set_all_derived({"x": "CL"}), {"derived": {"x": "CL"}, "goal.focus": ["AUC"]}),
        (goal.set_exposure_group(None), {"goal.exposure_group": None}),
        (goal.set_summary("median"), {"goal.summary": "median"}),
        (goal.set_draws(5), {"goal.draws": 5}),
        (goal.set_seed(9), {"goal.seed": 9}),
        (guesses.set_guess("CL", 2), {"parameters.CL.value": 2}),
        (guesses.set_guess("V1", 3), {"parameters.V1": {"value": 3, "range": [1.5, 6]}}),
        (guesses.set_known("F", False), {"parameters.F": 0.6}),
        (guesses.set_range("CL", 0.5, 3), {"parameters.CL": {"value": 1, "range": [0.5, 3]}}),
        (guesses.set_uncertainty_factor("V1", 4), {"parameters.V1.range": [0.5, 8]}),
        (
            guesses.set_uncertainty_pct("V1", 20),
            {"parameters.V1": {"value": 2, "uncertainty_pct": 20}},
        ),
        (measurements.set_error_pct("pk", None), {"measure.pk.error_pct": None}),
        (measurements.set_error_abs("pd", 2), {"measure.pd.error_abs": 2}),
        (measurements.set_loq("pd", -3), {"measure.pd.loq": -3}),
        (measurements.set_below_loq("pk", "floor"), {"measure.pk.below_loq": None}),
        (measurements.set_draws_blood("pd", False), {"measure.pd.blood": False}),
        (measurements.set_measured("pk", True), {}),
        (
            measurements.set_measured("pk", False),
            {"measure.pk": None, "designs.1.groups.0.times.pk": None},
        ),
        (
            measurements.set_further_measurement(0, "free", "C/4"),
            {"measure.free": {"observes": "C/4", "error_pct": 15}},
        ),
        (model.set_link(False), {"pd.link": False, "parameters.ke0": None}),
        (
            model.set_elimination("linear"),
            {"pk.elimination": None, "parameters.Vmax": None, "parameters.Km": None},
        ),
        (model.use_optional_parameter("hill", False), {"parameters.hill": None}),
        (model.use_optional_parameter("hill", True), {}),
        (search.set_start("pilot"), {"search.start": "pilot"}),
        (search.set_vary(["doses"]), {"search.vary": ["doses"]}),
        (search.set_samples(None), {"search.samples": None}),
        (search.set_candidate_times([1, 2]), {"search.times": [1, 2]}),
        (search.set_time_grid(1, 9, 2), {"search.times": {"from": 1, "to": 9, "step": 2}}),
        (search.set_candidate_doses([1, 2]), {"search.doses": [1, 2]}),
        (
            search.set_dose_range(1, 9, 4, "log"),
            {"search.doses": {"from": 1, "to": 9, "levels": 4}},
        ),
        (search.set_algorithm("auto"), {"search.algorithm": None}),
        (search.set_repeats(None), {"search.repeats": None}),
        (search.set_min_gap(2), {"search.min_gap": 2}),
        (search.set_kept_times([8]), {"search.keep": [8]}),
        (search.set_blocked([(1, 2)]), {"search.blocked": [[1, 2]]}),
        (search.set_first_dose_at("9"), {"search.first_dose_at": "09:00"}),
        (search.set_working_hours(("9", "5pm")), {"search.working_hours": ["09:00", "17:00"]}),
        (search.set_working_hours(None), {"search.working_hours": None}),
        (search.set_max_concentration(9), {"search.max_concentration": 9}),
        (search.set_max_compound(None), {"search.max_compound": None}),
        (units.set_molar_mass(300), {"units.molar_mass": 300}),
    ],
)
def test_an_edit_changes_this_and_nothing_else(edit, changes):
    assert edited(session_with(base=LIBRARY), edit) == session_with(changes, LIBRARY)


@pytest.mark.parametrize(
    ("edit", "changes"),
    [
        (equations.set_concentration("A/V/2"), {"pk.concentration": "A/V/2"}),
        (equations.set_effect("R"), {"pd.effect": "R"}),
        (equations.set_state(0, "G", "-2*ka*G"), {"states.G.rate": "-2*ka*G"}),
        (equations.set_initial("R", None), {"states.R.initial": None}),
        (equations.set_fraction("G", 1), {"states.G.fraction": None, "parameters.F": None}),
        (equations.set_lag("G", 1), {"states.G.lag": 1}),
        (equations.set_definition(1, "half", "C/2"), {"definitions.half": "C/2"}),
        (doses.set_into(DOSE, "A"), {f"{AT_DOSE}.into": "A"}),
        (goal.set_subset_rule("ratio"), {"goal.subset_rule": None}),
        (guesses.forget_sets(), {"goal.sets": None}),
        (guesses.set_guess("K", 0.5), {"parameters.K": 0.5}),
        (
            guesses.set_guess("K", 4),
            {"parameters.K": 4, "goal.sets": [{"K": 2}, {"K": 8, "k": 0.5}]},
        ),
        (measurements.remove_further_measurement(0), {"measure.gut": None}),
    ],
)
def test_an_edit_of_a_typed_model_changes_this_and_nothing_else(edit, changes):
    assert edited(session_with(base=TYPED), edit) == session_with(changes, TYPED)


def test_edits_that_are_only_valid_together():
    session = session_with({"units": UNITS})
    molar = units.relabel("concentration", "nM")
    with pytest.raises(poped_tui.InputError, match="molar mass"):
        edited(session, molar)
    assert edited(session, molar, units.set_molar_mass(400)).units.concentration == "nM"


def test_an_edit_can_be_applied_again():
    edit = search.set_time_grid(1, 9, 2)
    session = session_with({"units": UNITS})
    first = edited(session, edit, units.convert("time", "min"))
    assert edited(session, edit, units.convert("time", "min")) == first


def test_removing_the_pd_model_takes_all_that_was_its_own():
    session = edited(example("receptor"), model.choose_model("pd", None))
    assert list(session.parameters) == ["ka", "CL", "V1", "Q1", "V2"]
    assert list(session.measure) == ["pk"]
    assert session.derived == {}
    assert session.goal.focus == "all"


def test_a_new_model_brings_its_parameters_and_its_measurement():
    changes = (model.choose_model("pk", "2-compartment"), model.choose_model("pd", "emax"))
    session = edited(new_session(), *changes)
    assert list(session.parameters) == ["CL", "V1", "Q1", "V2", "E0", "Emax", "EC50"]
    assert list(session.measure) == ["pk", "pd"]


def test_an_error_that_names_a_lost_parameter_becomes_a_number():
    session = edited(example("receptor"), model.choose_model("pd", "emax"))
    assert session.measure["pd"].error_abs == 1


def test_absorption_goes_with_the_last_absorbed_dose():
    by_vein = edited(session_with(), doses.set_route(DOSE, "iv"))
    assert list(by_vein.parameters) == ["CL", "V1"]


def test_a_constant_that_only_a_derived_quantity_uses_is_kept():
    session = session_with({"parameters.fu": {"value": 0.1, "fixed": True}, "derived.x": "CL/fu"})
    assert edited(session) == session


def test_a_known_parameter_leaves_the_focus_and_the_sets():
    session = edited(case("doses-receptor"), guesses.set_known("kon", True))
    assert session.goal.focus == ("koff",)
    assert "kon" not in session.goal.sets[0]


def test_a_lopsided_range_moves_only_when_the_guess_leaves_it():
    session = session_with({"parameters.CL": {"value": 1, "range": [0.5, 3]}})
    assert edited(session, guesses.set_guess("CL", 2)).parameters["CL"].range == (0.5, 3)
    assert edited(session, guesses.set_guess("CL", 4)).parameters["CL"].range == (2, 12)


@pytest.mark.parametrize("part", ["pk", "pd"])
def test_opening_a_model_and_choosing_it_again_gives_it_back(part):
    original = example("receptor")
    typed = edited(original, model.choose_model(part, "custom"))
    assert typed.states
    assert edited(typed, model.choose_model(part, getattr(original, part).model)) == original


def test_a_library_model_keeps_the_equations_that_the_other_part_needs():
    session = edited(session_with(base=TYPED), model.choose_model("pk", "1-compartment"))
    assert list(session.states) == ["R"]
    assert list(session.definitions) == ["block"]
    assert list(session.measure) == ["pd"]


def test_a_renamed_state_keeps_its_place_and_its_doses():
    renaming = [
        equations.set_state(0, "gut", "-ka*gut"),
        equations.set_state(1, "A", "ka*gut - CL*C"),
        measurements.set_further_measurement(0, "left", "gut"),
    ]
    session = edited(session_with(base=TYPED), *renaming)
    assert list(session.states) == ["gut", "A", "R"]
    assert session.states["gut"].lag == 0.2
    assert session.every_dose[0].into == "gut"
    assert session.measure["left"].error_pct == 20


def test_a_removed_state_or_definition_leaves_a_parameter_of_its_name():
    session = session_with(base=TYPED)
    assert "R" in edited(session, equations.remove_state(2)).parameters
    assert "block" in edited(session, equations.remove_definition(0)).parameters


@pytest.mark.parametrize(
    "edit", [equations.set_state(0, "A", "0"), measurements.set_further_measurement(0, "pk", "C")]
)
def test_a_name_that_is_taken_is_refused(edit):
    with pytest.raises(BadValue, match="already"):
        edited(session_with(base=TYPED), edit)


def test_two_arms_are_made_and_undone():
    groups = [{"doses": [dose(1, "sc")], "times": [1]}, {"times": [1]}]
    session = session_with({"designs.0.groups": groups})
    both = edited(session, give(Given.BOTH_WAYS))
    assert routes_of(both) == [["iv"], ["sc"], []]
    assert "F" in both.parameters
    assert edited(both, give(Given.ABSORBED)) == session

    by_vein = edited(both, give(Given.BY_VEIN))
    assert routes_of(by_vein) == [["iv"], []]
    assert [how_given(study) for study in (by_vein, session, both)] == list(Given)


def test_a_design_that_is_done_keeps_its_route():
    session = edited(session_with(base=LIBRARY), give(Given.ABSORBED))
    assert session == session_with(base=LIBRARY)


def test_copies_of_designs_groups_and_doses():
    adding = [designs.copy_design(0), designs.copy_design(0), designs.add_group(0)]
    session = edited(session_with(base=LIBRARY), *adding, doses.add_dose(GROUP))
    pilot, _, first_copy, second_copy = session.designs
    assert (first_copy.name, second_copy.name) == ("pilot copy", "pilot copy 2")
    assert not first_copy.done
    assert [[dose.time for dose in group.doses] for group in pilot.groups] == [[1, 9], [1]]
    assert edited(session, designs.remove_group(GROUP)).designs[0].groups == first_copy.groups


def test_a_found_design_does_not_become_the_start():
    session = session_with()
    extended = add_design(session, session.designs[0])
    assert [design.name for design in extended.designs] == ["planned", "planned 2"]
    assert extended.start_design.name == "planned"


def test_a_first_design_suits_a_typed_model():
    session = with_a_design(session_with({"designs": None}, TYPED))
    assert session.every_dose[0].into == "G"


def test_what_a_search_needs_comes_with_it():
    changes = (search.set_vary(["doses"]), search.set_working_hours(("07:00", "16:00")))
    session = edited(session_with({"units": UNITS, f"{AT_DOSE}.amount": 20}), *changes)
    assert session.search.doses == (2, 7, 20)
    assert session.search.first_dose_at == "07:00"


def test_the_weight_follows_the_species_unless_it_is_the_users_own():
    rat = edited(session_with(), animal.set_species("rat"))
    assert edited(rat, animal.set_species("mouse")).animal.weight_g == 25
    assert edited(rat, animal.set_weight(310), animal.set_species("dog")).animal.weight_g == 310
