"""AUC, Cmax, Tmax and terminal half-life, each with its gradient by the estimated parameters.

Every function returns values as [set] and gradients as [set, parameter]; NaN marks what does not exist.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.design import Regimen
from engine.expressions.derivative import gradient
from engine.expressions.tree import ZERO, evaluate, number, symbol
from engine.models.equations import State
from engine.models.library import DEPOT
from engine.models.linear import disposition_modes
from engine.models.predictor import Predictor, cached_predictor, predictor_for
from engine.models.system import build_system
from engine.monitor import Monitor
from engine.problem import Problem

WithGradient = tuple[Floats, Floats]
_AREA = "area under the curve"  # the spaces keep it apart from any name of the user's


def _kinks(problem: Problem, thetas: Floats, doses: Regimen) -> Floats:
    """The times, as [set, kink], at which a dose starts or stops."""
    lags = dict(zip(problem.system.states, evaluate(problem.system.lags, problem.named(thetas)), strict=True))
    kinks = ([] if doses else [np.zeros(len(thetas))]) + [
        np.broadcast_to(time + offset + lags[dose.state], len(thetas))
        for dose in doses
        for time in dose.times
        for offset in {0.0, dose.duration}
    ]
    return np.sort(np.stack(kinks, axis=1))


def _horizon(predictor: Predictor, thetas: Floats, doses: Regimen, last: Floats, monitor: Monitor) -> Floats:
    """How long after the last dose C has fallen to 1e-10 of its peak; NaN if it never does."""
    for longest in (1e3, 1e7):
        waits = np.geomspace(1e-6, longest, 120)
        values = np.abs(predictor.predict(thetas, doses, last[:, None] + waits, monitor).values[:, 0])
        visible = values > 1e-10 * values.max(axis=1, keepdims=True)
        ended = ~visible[:, -1] & visible.any(axis=1)
        if ended.all():
            break
    return np.where(ended, waits[-1 - visible[:, ::-1].argmax(axis=1)], np.nan)


def _locate_peak(problem: Problem, thetas: Floats, doses: Regimen, monitor: Monitor) -> tuple[Floats, Floats, Floats]:
    """Tmax, Cmax, and the distance from Tmax to the nearest kink."""
    predictor, kinks = predictor_for(problem, sensitivities=False), _kinks(problem, thetas, doses)
    tail = np.nan_to_num(_horizon(predictor, thetas, doses, kinks[:, -1], monitor), nan=1e4)
    spans = np.diff(kinks, axis=1, append=(kinks[:, -1] + tail)[:, None])
    shares = np.r_[0, np.geomspace(1e-7, 1, 60 if kinks.shape[1] < 50 else 12)]
    after = kinks * (1 + 1e-10) + 1e-12 * spans  # a bolus peaks just after its own time
    times = np.sort(np.c_[kinks, (after[:, :, None] + spans[:, :, None] * shares).reshape(len(thetas), -1)])
    sets = np.arange(len(thetas))
    for _ in range(7):
        values = predictor.predict(thetas, doses, times, monitor).values[:, 0]
        best = values.argmax(axis=1)
        peak_time, peak = times[sets, best], values[sets, best]
        low, high = times[sets, np.maximum(best - 1, 0)], times[sets, np.minimum(best + 1, times.shape[1] - 1)]
        times = np.c_[np.linspace(low, peak_time, 10, axis=1), np.linspace(peak_time, high, 10, axis=1)[:, 1:]]
    return peak_time, peak, np.abs(kinks - peak_time[:, None]).min(axis=1)


def highest_concentration(problem: Problem, doses: Regimen, monitor: Monitor) -> float:
    """Over the guess and all parameter sets."""
    return float(_locate_peak(problem, problem.guess_and_sets, doses, monitor)[1].max())


def peak(problem: Problem, thetas: Floats, monitor: Monitor) -> tuple[WithGradient, WithGradient]:
    """Cmax, and Tmax counted from the dose before it. At a smooth peak C′ = 0, so ∂Cmax = ∂C and ∂Tmax = −∂C′/C″."""
    doses = problem.exposure_doses
    time, highest, room = _locate_peak(problem, thetas, doses, monitor)
    # At the end of a bolus, an infusion or a plateau the dosing sets Tmax, and there is nothing to estimate.
    beside = predictor_for(problem, sensitivities=False).predict(
        thetas, doses, time[:, None] + room[:, None] * [-1, 1], monitor
    )
    smooth = (room > 1e-6 * time + 1e-8) & (beside.values[:, 0].max(axis=1) < highest * (1 - 1e-6))
    given = np.array([moment for dose in doses if dose.amount for moment in dose.times])
    since_dose = time - np.where(given < time[:, None], given, 0).max(axis=1, initial=0)
    step = np.where(smooth, room * 2e-3, 0)
    around = predictor_for(problem).predict(thetas, doses, time[:, None] + step[:, None] * [-1, 0, 1], monitor)
    values, gradients = around.values[:, 0], around.gradients[:, 0]
    with np.errstate(all="ignore"):
        shift = -(gradients[..., 2] - gradients[..., 0]) * (step / 2 / (values @ [1, -2, 1]))[:, None]
    height = np.where(values[:, 1] > 0, values[:, 1], np.nan)
    return (height, gradients[..., 1]), (np.where(smooth, since_dose, np.nan), shift)


def _end_of_profile(problem: Problem, thetas: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
    last = _kinks(problem, thetas, problem.exposure_doses)[:, -1]
    return last, _horizon(predictor_for(problem, sensitivities=False), thetas, problem.exposure_doses, last, monitor)


def area(problem: Problem, thetas: Floats, monitor: Monitor) -> WithGradient:
    """AUC from zero to infinity."""
    disposition = problem.system.equations.disposition
    if disposition is None or disposition.elimination != "linear":
        return _integrated_area(problem, thetas, monitor)
    fractions = dict(zip(problem.system.states, problem.system.fractions, strict=True))
    entering = sum((number(dose.amount * dose.count) * fractions[dose.state] for dose in problem.exposure_doses), ZERO)
    tree = number(problem.system.equations.concentration_factor) * entering / symbol("CL")
    value, *partials = np.broadcast_arrays(*evaluate([tree, *gradient(tree, problem.estimated)], problem.named(thetas)))
    return value, np.stack(partials, axis=1)


def _integrated_area(problem: Problem, thetas: Floats, monitor: Monitor) -> WithGradient:
    """As one more state, whose name is longer than any of the user's."""
    original = problem.system.equations
    name = "A" * (1 + max(map(len, [*problem.parameters, *problem.system.states, *problem.system.definitions])))
    equations = replace(original, states=(*original.states, State(name, "C")), observed=((_AREA, name),))
    system = build_system(equations)
    predictor = cached_predictor(system, problem.parameters, problem.estimated, (1.0,) * len(system.readouts))
    last, wait = _end_of_profile(problem, thetas, monitor)
    end = predictor.predict(thetas, problem.exposure_doses, (last + 1.5 * np.nan_to_num(wait))[:, None], monitor)
    return np.where(np.isnan(wait), np.nan, end.values[:, -1, 0]), end.gradients[:, -1, :, 0]


def half_life(problem: Problem, thetas: Floats, monitor: Monitor) -> WithGradient:
    library = problem.system.equations.disposition is not None
    rate, slopes = _slowest_rate(problem, thetas) if library else _late_slope(problem, thetas, monitor)
    return np.log(2) / rate, -np.log(2) * slopes / rate[:, None] ** 2


def _slowest_rate(problem: Problem, thetas: Floats) -> WithGradient:
    """In the tail, saturable elimination is a clearance of Vmax/Km; slower absorption takes over (flip-flop)."""
    equations, values = problem.system.equations, problem.named(thetas)
    assert equations.disposition is not None
    clearance: Floats = np.zeros(len(thetas))
    shares: dict[str, Floats] = {}
    if equations.disposition.elimination != "michaelis-menten":
        clearance, shares["CL"] = values["CL"], np.ones(len(thetas))
    if equations.disposition.elimination != "linear":
        saturable = equations.concentration_factor * values["Vmax"] / values["Km"]
        clearance = clearance + saturable
        shares |= {"Vmax": saturable / values["Vmax"], "Km": -saturable / values["Km"]}
    rates, _, derivatives = disposition_modes(values | {"CL": clearance}, equations.disposition.compartments)
    by_name = {name: by_rate[:, 0] for name, (by_rate, _) in derivatives.items()}
    by_clearance = by_name.pop("CL")
    by_name |= {name: share * by_clearance for name, share in shares.items()}
    slopes = np.stack([by_name.get(name, np.zeros(len(thetas))) for name in problem.estimated], axis=1)
    if not any(dose.state == DEPOT and dose.amount for dose in problem.exposure_doses):
        return rates[:, 0], slopes
    flip_flop = values["ka"] < rates[:, 0]
    by_ka = np.array([name == "ka" for name in problem.estimated], float)
    return np.minimum(values["ka"], rates[:, 0]), np.where(flip_flop[:, None], by_ka, slopes)


def _late_slope(problem: Problem, thetas: Floats, monitor: Monitor) -> WithGradient:
    """The slope of ln C over the last stretch of the profile."""
    last, wait = _end_of_profile(problem, thetas, monitor)
    times = last[:, None] + np.nan_to_num(wait)[:, None] * [0.75, 0.85]
    late = predictor_for(problem).predict(thetas, problem.exposure_doses, times, monitor)
    with np.errstate(all="ignore"):
        logs, relative = np.log(late.values[:, 0]), late.gradients[:, 0] / late.values[:, :1]
        return (logs[:, 0] - logs[:, 1]) / (0.1 * wait), (relative[..., 0] - relative[..., 1]) / (0.1 * wait[:, None])
