"""From pilot data to estimates, and from those to the next study's guesses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import Any

from engine.design import Arm, Schedule
from engine.fitting.pooled import PooledFit, fit_pooled
from engine.monitor import Monitor
from engine.phrases import counted, listing
from poped_tui.tasks.advice import identification
from poped_tui.tasks.evaluation import Numbers, by_name
from sessions.editing import unused_name
from sessions.pilot.adoption import groups_of, observations_of
from sessions.pilot.reading import Pilot
from sessions.schema import Session, as_data
from sessions.translate.designs import regimen_of
from sessions.translate.problem import problem_of
from sessions.validation import session_from

_POORLY_DETERMINED = 100  # CV %


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


@dataclass(frozen=True)
class Fit:
    estimates: Numbers  # of the estimated parameters and the derived quantities
    cv: Numbers
    doubtful: tuple[str, ...]  # rounding may spoil the CVs of these
    residual_error: dict[str, dict[str, float | str]]  # for each measurement, spelled as in the session
    sets: tuple[dict[str, float], ...]  # from the bootstrap
    converged: bool
    warnings: tuple[str, ...]
    pilot: Pilot
    session: Session  # the one fitted, unchanged

    def accepted(self, add_pilot: bool = False) -> Session:
        """The session with the estimates as its guesses and the bootstrap sets as its uncertainty."""
        data = as_data(self.session)
        for name, parameter in data["parameters"].items():
            if (estimate := self.estimates.get(name)) is not None:
                kept = {"uncertainty_pct": parameter.get("uncertainty_pct", 0)} if "range" not in parameter else {}
                data["parameters"][name] = {"value": _rounded(estimate), **kept}
        data.setdefault("goal", {})["sets"] = list(self.sets)
        if add_pilot:
            name = unused_name("pilot", (design.name for design in self.session.designs))
            data.setdefault("designs", []).append(
                {"name": name, "done": True, "groups": groups_of(self.session, self.pilot)}
            )
        return session_from(data)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        samples = self.pilot.samples
        return {
            "estimates": self.estimates,
            "cv": self.cv,
            "residual_error": self.residual_error,
            "converged": self.converged,
            "data": {
                "values": len(samples),
                "censored": sum(sample.censored for sample in samples),
                "missing": self.pilot.missing,
                "notes": list(self.pilot.notes),
            },
            "warnings": list(self.warnings),
        }


def _residual_error(session: Session, fit: PooledFit) -> dict[str, dict[str, float | str]]:
    found: dict[str, dict[str, float | str]] = {}
    for (name, measure), scale in zip(session.measure.items(), fit.error_scales.tolist(), strict=True):
        if math.isfinite(scale):
            additive = measure.error_abs
            scaled = _rounded(scale * additive) if isinstance(additive, float) else f"{scale:.3g}*({additive})"
            found[name] = {"error_pct": _rounded(scale * measure.error_pct), "error_abs": scaled}
    return found


def _warnings(session: Session, pilot: Pilot, fit: PooledFit, cv: Numbers) -> Iterator[str]:
    if not fit.converged:
        yield "The fit did not converge, so the estimates are not reliable: try other guesses or a simpler model."
    if fit.ran_away:
        yield f"{listing(fit.ran_away)} ran far from the guess: check the units, or choose a simpler model."
    distinct = {(sample.doses, sample.measurement, sample.time) for sample in pilot.samples}
    arms = tuple(Arm(1, regimen_of(doses), (Schedule((name,), (time,)),)) for doses, name, time in distinct)
    yield from identification(fit.problem, fit.precision, arms)
    if poor := [name for name in fit.problem.estimated if (cv[name] or 0) > _POORLY_DETERMINED]:
        yield f"The data barely determine {listing(poor)} (CV over {_POORLY_DETERMINED} %): a simpler model may do."
    if fit.uninformative:
        yield f"Left out, as the model predicts exactly 0 there: {counted(fit.uninformative, 'value')} before any dose."
    for name, scale in zip(session.measure, fit.error_scales, strict=True):
        if scale > 2:
            yield f"The {name} data scatter {scale:.1f} times more than assumed: raise the error, or check the model."
    if len(fit.bootstrap) < session.goal.draws or fit.failed_bootstraps > len(fit.bootstrap) / 4:
        tried = fit.failed_bootstraps + len(fit.bootstrap)
        yield f"{fit.failed_bootstraps} of {tried} bootstrap fits failed, so the sets understate the uncertainty."


def fit_pilot(session: Session, pilot: Pilot, monitor: Monitor) -> Fit:
    problem = problem_of(session)
    fit = fit_pooled(problem, *observations_of(session, pilot), session.goal.draws, monitor)
    cv = by_name(problem.quantities, fit.precision.cv(fit.values))
    sets = [
        dict(zip(problem.estimated, map(_rounded, row), strict=True))
        for row in fit.bootstrap[:, problem.estimated_columns]
    ]
    return Fit(
        estimates=by_name(problem.quantities, fit.values),
        cv=cv,
        doubtful=tuple(compress(problem.quantities, fit.precision.doubtful)),
        residual_error=_residual_error(session, fit),
        sets=tuple(sets),
        converged=fit.converged,
        warnings=tuple(_warnings(session, pilot, fit, cv)),
        pilot=pilot,
        session=session,
    )
