"""How a search grows with the study, and how soon a long one shows a design or stops."""

import math
import threading
import time
import tracemalloc
from contextlib import suppress

import poped_tui
from engine.runtime.monitor import Cancelled, Monitor
from poped_tui.tasks.optimization import optimize_session
from tests.benchmarks.timing import WORKLOADS, Row, cpu_seconds, shown
from tests.support import case, dose, session_with

TIMES = [0.25, 1, 2, 4, 8, 24]
STOPPED_AFTER = (0.1, 0.3, 0.6)


def receptor(changes):
    names = case("doses-receptor").parameters
    drawn = {f"parameters.{name}.uncertainty_pct": 30 for name in names} | {"goal.sets": None}
    return case("doses-receptor", drawn | changes)


def variable_study(groups=3, **changes):
    """Two compartments, with groups given the drug by vein and by mouth in turn."""
    values = {"CL": 1, "V1": 2, "Q1": 1.5, "V2": 5, "ka": 1.5, "F": 0.5}
    parameters = {name: {"value": value, "uncertainty_pct": 30} for name, value in values.items()}
    for name in ("CL", "V1", "ka"):
        parameters[name]["variability_pct"] = 30
    planned = [
        {"animals": 3, "doses": [dose(1 + index, ("iv", "oral")[index % 2])], "times": TIMES}
        for index in range(groups)
    ]
    study = {
        "pk.model": "2-compartment",
        "parameters": parameters,
        "designs.0.groups": planned,
        "search.times": {"from": 0.25, "to": 24, "step": 0.25},
    }
    return session_with(study | changes)


def with_animals(animals):
    return variable_study(**{"search.vary": ["times", "animals"], "search.animals": animals})


def with_rivals(models):
    """Counting the study's own."""
    own = poped_tui.to_dict(variable_study())["parameters"]
    rivals = [
        {"name": f"rival {index}", "parameters": own | {"Q1": {"value": 1 + index}}}
        for index in range(1, models)
    ]
    return variable_study(rivals=rivals)


def with_varying(count):
    """Of the ten parameters of a sum of five exponentials."""
    parameters = {}
    for phase in range(5):
        parameters[f"A{phase}"] = {"value": 3.0**-phase, "uncertainty_pct": 10}
        parameters[f"k{phase}"] = {"value": 5.0 ** (1 - phase), "uncertainty_pct": 10}
    for name in list(parameters)[:count]:
        parameters[name]["variability_pct"] = 20
    times = [0.05, 0.2, 0.5, 1, 2, 5, 10, 24, 48, 96, 200, 400]
    phases = " + ".join(f"A{phase}*exp(-k{phase}*t)" for phase in range(5))
    changes = {
        "pk": {"model": "custom", "concentration": phases},
        "parameters": parameters,
        "measure.pk": {"error_pct": 2},
        "designs.0.groups": [{"animals": 12, "times": times}],
    }
    return session_with(changes)


def sizes():
    """Each thing, with a usual study and one that has ten times as much of it."""
    usual = receptor({})
    yield "grid", usual, receptor({"search.times": {"from": 0.025, "to": 24, "step": 0.025}})
    yield "sets", usual, receptor({"goal.draws": 250})
    yield "doses", usual, receptor({"search.doses": {"from": 0.5, "to": 40, "levels": 80}})
    yield "groups", variable_study(3), variable_study(30)
    yield "animals", with_animals(12), with_animals(120)
    yield "varying parameters", with_varying(1), with_varying(10)


def peak_memory(session):
    tracemalloc.start()
    poped_tui.optimize(session)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def growth_row(what, usual, larger):
    before = cpu_seconds(lambda: poped_tui.optimize(usual, threads=1), repeats=3)
    after = cpu_seconds(lambda: poped_tui.optimize(larger, threads=1), repeats=1)
    figure = f"{after / before:.1f}× time ({shown(after)}), {peak_memory(larger) / 1e6:.0f} MB"
    return Row(what, figure, "1 GB")


def scaling():
    for what, usual, larger in sizes():
        yield growth_row(f"Ten times the {what}", usual, larger)
    yield growth_row("Seven models in place of one, the most", with_rivals(1), with_rivals(7))


def first_design(session):
    """How soon a search shows one, and its efficiency against the one that it ends with."""
    shown_at = []
    started = time.perf_counter()

    def note(design):
        shown_at.append((time.perf_counter() - started, design))

    final = optimize_session(session, Monitor(), on_best=note).design
    waited, design = shown_at[0]
    data = poped_tui.to_dict(session) | {"designs": [design.model_dump(exclude_unset=True)]}
    (early,) = poped_tui.evaluate(poped_tui.from_dict(data)).designs
    return waited, 100 * math.exp((early.score - final.score) / len(final.cv))


def seconds_to_stop(session, after):
    monitor = Monitor()

    def search():
        with suppress(Cancelled):  # if it has no design yet
            optimize_session(session, monitor)

    worker = threading.Thread(target=search)
    worker.start()
    time.sleep(after)
    monitor.cancel()
    asked = time.perf_counter()
    worker.join()
    return time.perf_counter() - asked


def long_searches():
    studies = {name: poped_tui.load(WORKLOADS / f"{name}.toml") for name in ("tmdd", "fine-grid")}
    studies["thirty groups"] = variable_study(30)
    for name, session in studies.items():
        poped_tui.optimize(session)
        waited, efficiency = first_design(session)
        stop = max(seconds_to_stop(session, after) for after in STOPPED_AFTER)
        figure = f"{efficiency:.1f} % efficient after {shown(waited)}; stops in {shown(stop)}"
        yield Row(f"First design of `{name}`", figure, "1 s; 200 ms")
