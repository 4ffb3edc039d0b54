"""The curves behind the plots."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.design import Arm, Regimen
from engine.information import design_rows, information, sample_rows
from engine.models.predictor import predictor_for
from engine.monitor import Monitor
from engine.noise import standard_deviation
from engine.problem import Problem
from engine.quantities import quantities_of
from sessions.schema import Design, Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.problem import problem_of

_DRAWN_SETS = 8
_SHARP_DOSES = 200


@dataclass(frozen=True)
class Profile:
    times: Floats
    guess: Floats
    sd: Floats  # of one observation
    others: Floats  # [set, time]


def plot_times(doses: Regimen, samples: list[float], end: float) -> Floats:
    """Even steps, and finer ones after each dose, where the curve turns fastest."""
    events = np.array([time + offset for dose in doses for time in dose.times for offset in {0.0, dose.duration}])
    events = events[events < end][:_SHARP_DOSES]
    after = events[:, None] + end * np.r_[0, 1e-7, np.geomspace(3e-4, 0.02, 10 if len(events) < 20 else 2)]
    times = np.unique(np.r_[np.linspace(0, end, 160), after.ravel(), samples])
    return times[times <= end]


def profiles_of(problem: Problem, doses: Regimen, times: Floats, monitor: Monitor) -> dict[str, Profile]:
    """For C, E and all else that the model gives, whether it is measured or not."""
    uncertain = not np.array_equal(problem.sets, problem.guess[None])
    thetas = problem.guess_and_sets[: 1 + _DRAWN_SETS * uncertain]
    predictor = predictor_for(problem, sensitivities=False)
    prediction = predictor.predict(thetas, doses, times, monitor)
    values = prediction.values.copy()
    values[list(prediction.failures)] = np.nan
    spreads = {
        m.name: standard_deviation(problem, m, thetas[:1], values[:1, predictor.readouts.index(m.name)])[0]
        for m in problem.measurements
    }
    return {
        name: Profile(times, values[0, index], spreads.get(name, np.zeros(len(times))), values[1:, index])
        for index, name in enumerate(predictor.readouts)
    }


def information_over_time(
    session: Session, design: Design, arm: Arm, times: Floats, monitor: Monitor
) -> dict[str, Floats]:
    """How much a sample of `arm` at each time would tell about each quantity, given the whole design; peak 1.

    For a quantity with gradient a this is (aᵀ·M⁻¹·r)², the rate at which that sample lowers its variance.
    """
    problem = problem_of(session)
    arms, guess = arms_of(session, design) + earlier_arms(session, design), problem.guess[None]
    rows = design_rows(problem, guess, arms, monitor).rows[0]
    norms = np.maximum(np.linalg.norm(rows, axis=1), 1e-100)
    inverse = np.linalg.pinv(information(rows / norms[:, None]), 1e-12, hermitian=True)
    weights = quantities_of(problem).gradients[0] / norms @ inverse / norms
    prediction, total = (
        predictor_for(problem).predict(guess, arm.doses, times, monitor),
        np.zeros((len(weights), len(times))),
    )
    for name in {name for schedule in arm.schedules for name in schedule.measurements if schedule.times}:
        total += np.nan_to_num(weights @ sample_rows(problem, guess, arm, name, prediction)[0]).clip(-1e150, 1e150) ** 2
    return dict(zip(problem.quantities, total / np.maximum(total.max(axis=1, keepdims=True), 1e-300), strict=True))
