"""The speed of searches and proofs."""

import poped_tui
from tests.benchmarks.timing import Row, cpu_seconds, seconds, shown
from tests.support import CASES, ROOT, case, dose, expected, session_with

SEARCHED = [
    path.stem for path in sorted(CASES.glob("*.toml")) if "best_known" in expected(path.stem)
]
SEARCH_TARGETS = {
    "times-renal": "100 ms",
    "times-renal-repeats": "17 ms",
    "doses-receptor": "150 ms",
    "variability-composite": "100 ms",
    "variability-turnover": "130 ms",
    "groups-terminal-allocation": "1 s",
}


def search_time(session, repeats=5):
    return seconds(lambda: poped_tui.optimize(session), repeats)


def stiff_receptor():
    sets = [
        given | {"kon": 1e3 * given["kon"], "koff": 1e3 * given["koff"]}
        for given in case("doses-receptor").goal.sets
    ]
    changes = {"parameters.kon": 2000, "parameters.koff": 500, "goal.sets": sets}
    return case("doses-receptor", changes)


def ten_doses():
    changes = {
        "designs.0.groups.0.doses": [dose(10, "oral", time) for time in range(0, 20, 2)],
        "search.doses": [0, 0.5, 1, 2, 3, 5, 10, 20, 30, 40],
    }
    return case("doses-receptor", changes)


def searches():
    for name, target in SEARCH_TARGETS.items():
        yield Row(f"Search `{name}`", shown(search_time(case(name), repeats=15)), target)
    yield Row("Search `doses-receptor` made stiff", shown(search_time(stiff_receptor())), "1 s")
    many_doses = search_time(ten_doses(), repeats=1)
    yield Row("Search ten dose events with ten levels each", shown(many_doses), "5 s")


def starting_points():
    """Every example and template, each time with guesses that no cache has seen."""
    paths = sorted((ROOT / "sessions").glob("*/*.toml"))
    for task, target in ((poped_tui.evaluate, "50 ms"), (poped_tui.optimize, "1 s")):
        duration, path = max((seconds_afresh(task, path), path) for path in paths)
        what = f"`{task.__name__}`, the slowest of {len(paths)} examples and templates"
        yield Row(what, f"{shown(duration)} (`{path.stem}`)", target)


def seconds_afresh(task, path, repeats=3):
    data = poped_tui.to_dict(poped_tui.load(path))
    name, first = next(iter(poped_tui.load(path).parameters.items()))
    values = [first.value * (1 + 1e-6 * step) for step in range(1 + repeats)]
    sessions = [session_with({f"parameters.{name}.value": value}, data) for value in values]
    return cpu_seconds(lambda: task(sessions.pop(), threads=1), repeats)


def threads():
    session = ten_doses()
    one = poped_tui.optimize(session, threads=1)
    two = poped_tui.optimize(session, threads=2)
    outcome = "the same design" if one.design.design == two.design.design else "DIFFERENT designs"
    figure = f"{one.seconds / two.seconds:.2f}×, {outcome}"
    yield Row("Two threads against one, ten dose events", figure, "1.7×")


def proofs():
    for name in SEARCHED:
        quick = poped_tui.optimize(case(name))
        proven = poped_tui.optimize(case(name), prove=10)
        figure = (
            f"{100 * quick.efficiency_at_least:.1f} % at once; "
            f"{100 * proven.efficiency_at_least:.1f} % in {shown(proven.seconds)}"
        )
        target = 99 if name.startswith("times") else 95
        yield Row(f"Proof for `{name}`", figure, f"{target} % in 10 s")
