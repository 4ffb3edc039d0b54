"""What an evaluation gives."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from engine.exposure.pool_reading import PoolReading
from engine.study.design import SampleId
from poped_tui.tasks.cost import Cost
from sessions.notices import Notice
from sessions.schema.tables import Design, as_data

Numbers = dict[str, float | None]
_LEAST_REGULAR_SCORE = -1e6  # only a singular set pulls a score under this


def by_name(names: Iterable[str], values: Iterable[float]) -> Numbers:
    """None stands for what is not a finite number, as JSON requires."""
    pairs = zip(names, values, strict=True)
    return {name: float(value) if math.isfinite(value) else None for name, value in pairs}


def _as_percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


@dataclass(frozen=True)
class Nca:
    """What trapezoids would read from the groups that are treated alike, against the truth."""

    groups: tuple[int, ...]  # counted from 1
    auc_bias_pct: float | None
    cmax_bias_pct: float | None
    extrapolated_pct: float
    steady_state: bool  # over the last dosing interval

    @classmethod
    def of(cls, reading: PoolReading) -> "Nca":
        return cls(
            groups=tuple(arm + 1 for arm in reading.arms),
            auc_bias_pct=_as_percent(reading.auc_bias),
            cmax_bias_pct=_as_percent(reading.cmax_bias),
            extrapolated_pct=100 * reading.extrapolated,
            steady_state=reading.is_steady_state,
        )


@dataclass(frozen=True)
class RivalResult:
    """The design, if a rival model is the true one."""

    name: str
    cv: Numbers
    doubtful: tuple[str, ...]
    log_det: float | None
    score: float
    focus: tuple[str, ...]
    warnings: tuple[Notice, ...]

    @property
    def identifiable(self) -> bool:
        return self.log_det is not None

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "identifiable": self.identifiable,
            "cv": self.cv,
            "log_det": self.log_det,
            "score": self.score,
            "warnings": list(map(str, self.warnings)),
        }


@dataclass(frozen=True)
class DesignResult:
    """CVs are percentages, and None for what cannot be identified."""

    design: Design
    values: Numbers  # of each parameter and derived quantity, at the guess
    cv: Numbers  # at the guess
    cv_worst: Numbers  # the highest across the guess and the parameter sets
    doubtful: tuple[str, ...]
    log_det: float | None
    score: float
    cost: Cost
    below_loq: tuple[SampleId, ...]
    warnings: tuple[Notice, ...]
    # These three are at the guess, and empty unless animals differ.
    cv_variability: Numbers = field(default_factory=dict)  # of each variability itself
    cv_twice_the_animals: Numbers = field(default_factory=dict)
    cv_twice_the_samples: Numbers = field(default_factory=dict)  # from the same serial animals
    power: Numbers = field(default_factory=dict)  # in percent, for each entry of `goal.detect`
    nca: tuple[Nca, ...] = ()
    rivals: tuple[RivalResult, ...] = ()
    shared_score: float | None = None  # with rivals: the mean of score/k over all the models
    cv_alone: Numbers = field(default_factory=dict)  # without the experiments done, if any are

    @property
    def name(self) -> str:
        return self.design.name

    @property
    def identifiable(self) -> bool:
        return self.log_det is not None

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        of_rivals = {
            "rivals": [rival.as_dict() for rival in self.rivals],
            "shared_score": self.shared_score,
        }
        return {
            "name": self.name,
            "groups": [as_data(group) for group in self.design.groups],
            "values": self.values,
            "cv": self.cv,
            "cv_worst": self.cv_worst,
            "cv_variability": self.cv_variability,
            "doubtful": list(self.doubtful),
            "log_det": self.log_det,
            "score": self.score,
            "identifiable": self.identifiable,
            "power": self.power,
            "nca": [asdict(own) | {"groups": list(own.groups)} for own in self.nca],
            "cost": asdict(self.cost),
            "warnings": list(map(str, self.warnings)),
            **(of_rivals if self.rivals else {}),
        }


@dataclass(frozen=True)
class Evaluation:
    designs: tuple[DesignResult, ...]
    focus: tuple[str, ...]
    is_focused: bool  # on something other than all the parameters

    @property
    def values(self) -> Numbers:
        """Of every parameter and derived quantity at the guess, in the study's units."""
        return self.designs[0].values

    def efficiency(self, result: DesignResult) -> float | None:
        """Against the best of the designs; None if some parameter set cannot be identified."""
        scores = (result.score, *(rival.score for rival in result.rivals))
        if min(scores) <= _LEAST_REGULAR_SCORE:
            return None
        best = max(map(self._score_for_each, self.designs))
        return math.exp(self._score_for_each(result) - best)

    def _score_for_each(self, result: DesignResult) -> float:
        if result.shared_score is None:
            return result.score / len(self.focus)
        return result.shared_score

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"designs": [result.as_dict() for result in self.designs], "values": self.values}
