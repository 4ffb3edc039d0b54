"""Seeded problems for `whole_designs`."""

import numpy as np

import poped_tui
from tests.support import dose, session_with

KNOCKOUT = {"differs": {"CL": "CL*ratio"}}


def _group(animals, given, times, **more):
    return {"animals": animals, "doses": [given], "times": times, **more}


def _session(seed, groups, search, time_count=6):
    """The aim, the focus and the variability take turns."""
    chance = np.random.default_rng(seed)
    guesses = {"CL": 1, "V1": 4}
    if any(group["doses"][0]["route"] == "oral" for group in groups):
        guesses["ka"] = 1.5
    if any("differs" in group for group in groups):
        guesses["ratio"] = 0.6
    parameters = {name: {"value": own * chance.uniform(0.7, 1.4)} for name, own in guesses.items()}
    if seed % 3:
        for name in parameters.keys() - {"ratio"}:
            parameters[name]["variability_pct"] = {"CL": 30, "V1": 20, "ka": 45}[name]
    times = np.geomspace(0.2, 16, time_count) * chance.uniform(0.9, 1.1, time_count)
    goal = {"aim": "each" if seed % 2 else "joint"}
    if seed % 4 > 1:
        goal["focus"] = list(guesses)[-2:]
    return session_with(
        {
            "parameters": parameters,
            "measure.pk": {"error_pct": 15, "error_abs": 0.05},
            "goal": goal,
            "designs.0.groups": groups,
            "search": {"times": times.round(2).tolist(), **search},
        }
    )


def serial_allocation(seed):
    groups = [
        _group(3, dose(10, "oral"), [0.5, 2, 9]),
        _group(4, dose(2), [0.3, 6]),
        _group(3, dose(5, "oral"), [1, 4, 12], **KNOCKOUT),
    ]
    search = {"vary": ["animals"], "least_animals": 1 + seed % 2, "animals": 12 + seed % 5}
    if seed % 3 == 1:
        search["max_compound"] = 60
    return _session(seed, groups, search)


def allocation_with_times(seed):
    groups = [_group(2, dose(10, "oral"), [1, 4]), _group(3, dose(4), [1, 4], **KNOCKOUT)]
    return _session(seed, groups, {"vary": ["animals", "times"], "animals": 7}, time_count=5)


def allocation_with_doses(seed):
    groups = [
        _group(3, dose(10, "oral"), [0.5, 2, 9]),
        _group(3, dose(3), [0.3, 6], **KNOCKOUT),
        _group(2, dose(1, "oral"), [1, 5], keep_doses=True),
    ]
    search = {"vary": ["animals", "doses"], "doses": [2, 5, 20], "max_compound": 50 + 5 * seed}
    return _session(seed, groups, search)


def ordered_doses(seed):
    """The largest group starts lowest, so the order costs something. Two start equal."""
    groups = [
        _group(1, dose(8, "oral"), [0.5, 9]),
        _group(4, dose(2, "oral"), [2, 12]),
        _group(1, dose(0, "oral"), [2]),
        _group(2, dose(8 if seed % 2 else 4, "oral"), [0.3, 4], keep_doses=seed == 4),
    ]
    search = {"vary": ["doses"], "doses": [0, 1, 2, 4, 8, 20], "keep_dose_order": True}
    if seed % 3:
        search["max_compound"] = 25 + 8 * seed
    return _session(seed, groups, search)


def ordered_doses_with_animals(seed):
    groups = [_group(3, dose(2, "oral"), [0.5, 2, 9]), _group(3, dose(5, "oral"), [1, 5])]
    search = {"vary": ["animals", "doses"], "doses": [1, 3, 6, 12], "keep_dose_order": True}
    return _session(seed, groups, search | {"max_compound": 20 + 9 * seed})


def terminal_allocation(seed):
    """Every other one keeps its own times."""
    groups = [
        _group(2, dose(10, "oral"), [0.5, 2, 9], sampling="terminal"),
        _group(3, dose(5), [0.3, 6], sampling="terminal", **KNOCKOUT),
    ]
    vary = ["animals", "times"] if seed % 4 in (0, 3) else ["animals"]
    return _session(seed, groups, {"vary": vary, "animals": 13 + seed % 3}, time_count=4)


def mixed_allocation(seed):
    groups = [_group(2, dose(10, "oral"), [1, 4], sampling="terminal"), _group(3, dose(4), [1, 4])]
    return _session(seed, groups, {"vary": ["animals", "times"], "animals": 9}, time_count=4)


def infusions(seed):
    groups = [_group(3, dose(10, duration=1), [1, 4]), _group(2, dose(4, "oral"), [1, 4])]
    search = {"vary": ["times", "durations", "doses"], "durations": [0.1, 1, 6], "doses": [3, 12]}
    return _session(seed, groups, search | {"max_compound": 45}, time_count=5)


def same_times(seed):
    groups = [
        _group(3, dose(10, "oral"), [1, 2, 4]),
        _group(2, dose(4), [1, 2, 4], sampling="terminal" if seed % 3 == 0 else "serial"),
    ]
    vary = ["times", "animals"] if seed % 4 == 1 else ["times"]
    return _session(seed, groups, {"between_groups": "same", "vary": vary}, time_count=7)


def different_times(seed):
    groups = [_group(3, dose(10, "oral"), [1, 4]) for _ in range(3)]
    return _session(seed, groups, {"between_groups": "different"}, time_count=8)


def good_trapezoids(seed):
    groups = [_group(3, dose(10, "oral"), [1, 2, 3, 4, 5])]
    return _session(seed, groups, {"nca_within_pct": 4 + seed % 5}, time_count=13)


def pooled_trapezoids(seed):
    """Two groups are pooled, and a third stands alone."""
    groups = [_group(3, dose(10, "oral"), [1, 4]) for _ in range(2)] + [_group(2, dose(4), [1, 4])]
    return _session(seed, groups, {"nca_within_pct": 10 + seed % 5}, time_count=8)


def bolus_trapezoids(seed):
    """No candidate comes near the peak, and none needs to."""
    times = [1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24]
    return _session(seed, [_group(3, dose(10), [1, 2, 3])], {"nca_within_pct": 2, "times": times})


def rival_phases(seed):
    session = _session(seed, [_group(3, dose(10), [1, 2, 3, 4, 5])], {}, time_count=11)
    own = {name: entry.model_dump(exclude_none=True) for name, entry in session.parameters.items()}
    richer = own | {"V1": {"value": 1.5}, "Q1": {"value": 1.5, "variability_pct": 20}, "V2": 2.5}
    rival = {"name": "two phases", "pk": {"model": "2-compartment"}, "parameters": richer}
    return session_with({"rivals": [rival]}, poped_tui.to_dict(session))
