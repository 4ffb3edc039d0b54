"""What scripts rely on. Each release adds its own names here, and none may ever be removed."""

import inspect
import json
from contextlib import redirect_stdout
from dataclasses import fields
from io import StringIO
from typing import NamedTuple

import pytest

import poped_tui
from poped_tui.cli import main as entry_point
from poped_tui.cli.arguments import COMMANDS, app_parser, command_parser
from poped_tui.cli.main import main
from tests.support import case, session_with


class Release(NamedTuple):
    """What it added. Names have spaces between them."""

    calls: dict[str, str]  # the arguments of each function and method; later ones have defaults
    classes: dict[str, str]  # the attributes of each class of the API
    parts: dict[str, str]  # the attributes of what those hold
    flags: dict[str, str]
    examples: str
    design_keys: str  # of any design in JSON
    keys: dict[str, str]  # by the name of a run and a path in its JSON; a list gives its first


COST = "samples animals compound duration blood_pct"
SIMULATED = "name cv_predicted cv_observed bias failed_fits verdict"
RELEASE_1_0 = Release(
    calls={
        "evaluate": "session * threads=None",
        "examples": "",
        "fewest": "session cv * threads=None",
        "fit": "session data options=None * threads=None",
        "from_dict": "data",
        "load": "path",
        "optimize": "session * prove=0.0 threads=None",
        "report": "session out * threads=None",
        "save": "session path",
        "simulate": "session runs=500 * threads=None",
        "to_dict": "session",
        "Evaluation.efficiency": "self result",
        "Fit.accepted": "self add_pilot=False",
    },
    classes={
        "DataOptions": "columns where compound measurements missing route loq decimal sheet",
        "DesignResult": "design values cv cv_worst doubtful log_det score cost below_loq warnings "
        "name identifiable as_dict",
        "Evaluation": "designs focus is_focused efficiency as_dict",
        "Fewest": "target_cv samples design closest animals cv_by_samples cv_by_animals session "
        "as_dict",
        "Fit": "estimates cv doubtful residual_error sets converged warnings pilot session "
        "accepted as_dict",
        "InputError": "faults source",
        "Optimum": "design efficiency_at_least seconds session stopped search_warnings as_dict",
        "Session": "format title notes units animal pk pd definitions states parameters derived "
        "measure goal designs search planned every_dose given_values start_design",
        "Simulation": "designs runs as_dict",
    },
    parts={
        "DesignResult.cost": COST,
        "Simulation.designs": SIMULATED,
        "Fit.pilot": "samples missing columns notes summary",
        "Fit.pilot.samples": "animal doses measurement time value censored",
        "InputError.faults": "key message",
    },
    flags={
        "evaluate": "--json --threads",
        "optimize": "--json --threads --save --prove",
        "fewest": "--json --threads --save --cv",
        "fit": "--json --threads --save --add-pilot --column --where --measurement "
        "--compound --missing --route --loq --decimal --sheet",
        "simulate": "--json --threads --runs",
        "report": "--threads --out",
        "examples": "",
    },
    examples="dog-potency mouse-composite rat-iv-oral receptor renal",
    design_keys="name groups cv cv_worst doubtful log_det score identifiable cost warnings",
    keys={
        "evaluate.designs.cost": COST,
        "optimize": "design efficiency_at_least seconds",
        "fewest": "samples design closest animals cv_by_samples cv_by_animals",
        "fewest.cv_by_samples": "samples cv",
        "fewest.cv_by_animals": "animals cv",
        "simulate": "designs runs",
        "simulate.designs": SIMULATED,
        "fit": "estimates cv residual_error converged data warnings",
        "fit.data": "values censored missing notes",
    },
)

NCA = "groups auc_bias_pct cmax_bias_pct extrapolated_pct steady_state"
RIVAL = "name identifiable cv log_det score warnings"
FURTHER_SIMULATED = (
    "cv_variability_predicted cv_variability_observed bias_variability "
    "power_predicted power_observed false_positives false_positive_notes"
)
RELEASE_1_1 = Release(
    calls={
        "fewest": "session cv=None * power=None threads=None",
        "guess": "session numbers * from_weight_g=None threads=None",
        "report": "session out * design=None threads=None",
        "sheet": "session out design=None * threads=None",
        "Fit.accepted": "self add_pilot=False take_error=False",
    },
    classes={
        "DataOptions": "routes doses units below",
        "DesignResult": "cv_variability cv_twice_the_animals cv_twice_the_samples power nca "
        "rivals shared_score",
        "Evaluation": "values",
        "Fewest": "animals_in_all best_spread cv_floor",
        "Fit": "error_kept error_ratio variability_pct cv_variability variability_kept",
        "Guess": "values free warnings session as_dict",
        "Optimum": "candidate_times candidate_doses candidate_durations most_animals remedies",
        "SampleSize": "target_power design closest start samples animals_in_all power_by_animals "
        "session as_dict",
        "Session": "rivals",
        "Simulation": "session",
    },
    parts={
        "DesignResult.nca": NCA,
        "DesignResult.rivals": RIVAL,
        "Optimum.remedies": "kind action largest_cv session",
        "Simulation.designs": FURTHER_SIMULATED,
    },
    flags={
        "fewest": "--power",
        "guess": "--json --threads --save --from-weight",
        "fit": "--take-error --below --dose --unit",
        "report": "--design",
        "sheet": "--threads --out --design",
    },
    examples="mouse-biomarker mouse-knockout",
    design_keys="values cv_variability power nca",
    keys={
        "evaluate": "values",
        "evaluate.designs": "rivals shared_score",
        "evaluate.designs.nca": NCA,
        "evaluate.designs.rivals": RIVAL,
        "optimize": "candidates remedies",
        "optimize.candidates": "times doses durations animals",
        "optimize.remedies": "kind action largest_cv",
        "fewest": "animals_in_all best_spread",
        "power": "samples design closest animals_in_all power_by_animals",
        "power.power_by_animals": "animals power",
        "guess": "parameters values free exponents warnings",
        "simulate.designs": FURTHER_SIMULATED,
        "fit": "error_kept variability_pct cv_variability variability_kept",
        "fit.data": "columns ignored_columns tables rows set_aside",
        "fit.data.tables": "layout header_row last_row title",
        "fit.data.rows": "headers values doses",
        "fit.data.set_aside": "reason count rows",
    },
)
RELEASES = {"1.0": RELEASE_1_0, "1.1": RELEASE_1_1}
EACH_RELEASE = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)

DESIGNS_IN_JSON = ("evaluate.designs", "optimize.design", "fewest.design", "power.design")
QUESTION = session_with(
    {"goal.detect": {"CL": 2}, "rivals": [{"name": "the same", "pk": {"model": "1-compartment"}}]}
)
IN_NEED_OF_A_REMEDY = case("silent-horizon")


@pytest.fixture(scope="module")
def data_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("pilot") / "data.csv"
    path.write_text("time,conc\n1,330\n2,240\n5,150\n10,115\n35,48\n50,\n75,11\n")
    return path


def json_of(*words):
    with redirect_stdout(StringIO()) as output:
        assert main([*map(str, words), "--json"]) == 0
    return json.loads(output.getvalue(), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def printed(data_file):
    question = data_file.with_name("question.toml")
    poor = data_file.with_name("poor.toml")
    poped_tui.save(QUESTION, question)
    poped_tui.save(IN_NEED_OF_A_REMEDY, poor)
    return {
        "evaluate": json_of("evaluate", question),
        "optimize": json_of("optimize", poor),
        "fewest": json_of("fewest", "renal", "--cv", "25"),
        "power": json_of("fewest", question, "--power", "80"),
        "guess": json_of("guess", question, "Tmax=1"),
        "simulate": json_of("simulate", "renal", "--runs", "10"),
        "fit": json_of("fit", "renal", data_file),
    }


@pytest.fixture(scope="module")
def instances(data_file):
    """One of each class of the API."""
    renal = poped_tui.load("renal")
    evaluation = poped_tui.evaluate(QUESTION)
    with pytest.raises(poped_tui.InputError) as refusal:
        poped_tui.from_dict({})
    return {
        "DataOptions": poped_tui.DataOptions(),
        "DesignResult": evaluation.designs[0],
        "Evaluation": evaluation,
        "Fewest": poped_tui.fewest(renal, 25),
        "Fit": poped_tui.fit(renal, data_file),
        "Guess": poped_tui.guess(QUESTION, {"Tmax": 1}),
        "InputError": refusal.value,
        "Optimum": poped_tui.optimize(IN_NEED_OF_A_REMEDY),
        "SampleSize": poped_tui.fewest(QUESTION, power=80),
        "Session": renal,
        "Simulation": poped_tui.simulate(renal, 10),
    }


def missing(names, present):
    return set(names.split()) - set(present)


def follow(value, path):
    """Through keys and attributes, and into the first entry of any list."""
    for step in path.split("."):
        value = value[step] if isinstance(value, dict) else getattr(value, step)
        if isinstance(value, list | tuple):
            value = value[0]
    return value


def spelled(argument):
    if argument.default is argument.empty:
        return argument.name
    return f"{argument.name}={argument.default}"


def check_signature(function, promised):
    arguments = list(inspect.signature(function).parameters.values())
    positional, _, keywords = promised.partition("*")
    by_position = [spelled(each) for each in arguments if each.kind is each.POSITIONAL_OR_KEYWORD]
    required = [each.name for each in arguments if each.default is each.empty]
    assert len(by_position) >= len(positional.split())
    for now, promised_one in zip(by_position, positional.split(), strict=False):
        assert promised_one in (now, now.partition("=")[0])  # it may have gained a default
    assert not missing(keywords, map(spelled, arguments))
    assert set(required) <= set(positional.split())


def flags_of(parser):
    every = {flag for action in parser._actions for flag in action.option_strings}
    assert "--ascii" in every
    return every - {"-h", "--help", "--ascii"}


def test_the_api_is_what_was_promised():
    promised = {"__version__"}
    for release in RELEASES.values():
        promised |= {name.partition(".")[0] for name in (*release.calls, *release.classes)}
    assert set(poped_tui.__all__) == promised
    assert all(getattr(poped_tui, name) for name in poped_tui.__all__)


@EACH_RELEASE
def test_arguments(release):
    for name, promised in release.calls.items():
        check_signature(follow(poped_tui, name), promised)


def test_the_order_of_data_options():
    promised = " ".join(release.classes["DataOptions"] for release in RELEASES.values()).split()
    assert [field.name for field in fields(poped_tui.DataOptions)][: len(promised)] == promised


@EACH_RELEASE
def test_the_fields_of_results(release, instances):
    for name, promised in release.classes.items():
        assert isinstance(instances[name], getattr(poped_tui, name))
        assert not missing(promised, dir(instances[name])), name
    for path, promised in release.parts.items():
        assert not missing(promised, dir(follow(instances, path))), path


@EACH_RELEASE
def test_commands_and_flags(release):
    for name, promised in release.flags.items():
        assert name in COMMANDS
        assert not missing(promised, flags_of(command_parser(name))), name
    assert flags_of(app_parser()) == {"--theme", "--threads", "--version"}


def test_exit_codes():
    assert entry_point.DONE == 0
    assert entry_point.FAILED == 1
    assert entry_point.BAD_INPUT == 2
    assert entry_point.INTERRUPTED == 130


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("sheet renal --out tubes.csv", 0),
        ("sheet renal --out tubes.csv --design none", 2),
        ("fewest renal --power 80", 2),  # it has no difference to show
        ("guess renal CL=-1", 2),
    ],
)
def test_how_the_commands_of_1_1_end(command, code):
    assert main(command.split()) == code


@EACH_RELEASE
def test_the_names_of_the_examples(release):
    assert not missing(release.examples, poped_tui.examples())


@EACH_RELEASE
def test_json_keys(release, printed):
    for path, promised in release.keys.items():
        assert not missing(promised, follow(printed, path)), path
    for path in DESIGNS_IN_JSON:
        assert not missing(release.design_keys, follow(printed, path)), path


def test_groups_are_spelled_as_in_the_session():
    design = json_of("evaluate", "receptor")["designs"][1]
    assert design["groups"] == poped_tui.to_dict(poped_tui.load("receptor"))["designs"][1]["groups"]
