"""The exact path for library PK models with linear elimination."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import Failure
from engine.expressions.derivative import gradient
from engine.expressions.evaluation import evaluate
from engine.expressions.tree import ZERO, Node, names_in
from engine.kernels.solving import superposition
from engine.kernels.solving.superposition import Absorption, Doses, superpose
from engine.models.equations import Depot, Disposition
from engine.models.latest_dose import latest_dose
from engine.models.system import CONCENTRATION, PK, System
from engine.study.design import Regimen


class Modes(NamedTuple):
    """Arrays are [set, mode], and derivatives are by the name of the parameter."""

    rates: Floats
    weights: Floats
    rate_derivatives: dict[str, Floats]
    weight_derivatives: dict[str, Floats]


@cache
def _patterns(compartment_count: int) -> Floats:
    """As [parameter, compartment]: of the clearance, each flow to a tissue, and each volume."""
    compartments = np.eye(compartment_count)
    central = compartments[0]
    return np.vstack([central, central - compartments[1:], compartments])


def disposition_modes(
    values: Mapping[str, Floats], disposition: Disposition, clearance: str
) -> Modes:
    """After a unit bolus C = Σ weight·exp(−rate·t).

    With K the symmetric matrix of flows and V the diagonal of volumes, the modes solve
    K·u = rate·V·u with uᵀVu = 1, and weight = u₁². Each parameter adds a multiple of p·pᵀ to K or
    to V, for its own *pattern* p, and the derivatives are first-order perturbations by that.
    Rates come slowest first and are always distinct, since they interlace with the tissues' own.
    """
    flow_names = (clearance, *disposition.flows)
    count = len(flow_names)  # of compartments too
    patterns = _patterns(count)
    flows = np.array([values[name] for name in flow_names]).T
    root_volumes = np.sqrt([values[name] for name in disposition.volumes]).T
    scaled_patterns = patterns[:count] / root_volumes[:, None, :]
    symmetric = (scaled_patterns.mT * flows[:, None, :]) @ scaled_patterns
    if not np.isfinite(symmetric).all():
        symmetric = np.nan_to_num(symmetric)
    rates, vectors = np.linalg.eigh(symmetric)
    vectors /= root_volumes[:, :, None]
    gaps = rates[:, :, None] - rates[:, None, :]
    inverse_gaps = np.divide(1.0, gaps, out=np.zeros_like(gaps), where=gaps != 0)

    # These are [set, parameter, mode], the flows and then the volumes.
    along = patterns @ vectors
    overlaps = along * vectors[:, :1]
    of_rates = along**2
    of_weights = 2 * overlaps * (overlaps @ inverse_gaps.mT)
    of_rates[:, count:] *= -rates[:, None]
    of_weights[:, count:] *= -rates[:, None]
    of_weights[:, count:] -= overlaps[:, count:] ** 2
    names = (*flow_names, *disposition.volumes)
    return Modes(
        rates,
        weights=vectors[:, 0] ** 2,
        rate_derivatives=dict(zip(names, of_rates.swapaxes(0, 1), strict=True)),
        weight_derivatives=dict(zip(names, of_weights.swapaxes(0, 1), strict=True)),
    )


def _absorption(depot: Depot | None, values: Mapping[str, Floats], sets: int) -> Absorption:
    absorption = Absorption(rates=np.ones(sets), fractions=np.ones(sets), lags=np.zeros(sets))
    if depot:
        absorption.rates[:] = values[depot.rate]
        if depot.fraction:
            absorption.fractions[:] = values[depot.fraction]
        if depot.lag:
            absorption.lags[:] = values[depot.lag]
    return absorption


def _absorption_rows(depot: Depot | None) -> dict[str | None, int]:
    """The row of `superpose` that holds the derivative by each parameter of absorption."""
    if depot is None:
        return {}
    return {
        depot.rate: superposition.BY_ABSORPTION_RATE,
        depot.fraction: superposition.BY_FRACTION,
        depot.lag: superposition.BY_LAG,
    }


class LinearSolver:
    """Predictions where C is in closed form and every readout is a function of C."""

    accuracy = 1e-14

    @staticmethod
    def handles(system: System) -> bool:
        disposition = system.equations.disposition
        if disposition is None or disposition.saturable or not disposition.has_closed_form:
            return False
        if system.durations:
            return False
        return names_in(*system.readouts.values()).isdisjoint(system.states)

    def __init__(
        self, system: System, parameters: tuple[str, ...], estimated: tuple[str, ...]
    ) -> None:
        disposition = system.equations.disposition
        assert disposition is not None and disposition.clearance is not None
        self._disposition = disposition
        self._clearance = disposition.clearance
        self._concentration_factor = system.equations.concentration_factor
        self._uses_latest_dose = system.uses_latest_dose
        self._parameters = parameters
        self._estimated = estimated
        # Each further readout, its derivative by C, and those by the parameters at a fixed C.
        self._further_readouts = [
            [tree, *gradient(tree, (CONCENTRATION, *estimated))]
            for name, tree in system.readouts.items()
            if name != PK
        ]

    def solve(
        self, thetas: Floats, doses: Regimen, times: Floats, out: Floats, stop: bytearray
    ) -> dict[int, Failure]:
        """Fill `out[set, readout, block, time]`. A closed form is too brief to stop or to fail."""
        values = dict(zip(self._parameters, thetas.T, strict=True))
        concentration = out[:, 0]
        with np.errstate(all="ignore"):
            concentration[:] = self._concentration(values, doses, times)
            known = {name: column[:, None] for name, column in values.items()}
            known |= {"t": times, CONCENTRATION: concentration[:, 0]}
            if self._uses_latest_dose:
                known |= latest_dose(doses, times)
            for readout, trees in enumerate(self._further_readouts, start=1):
                _apply_chain_rule(trees, known, concentration, out[:, readout])
        return {}

    def _concentration(self, values: Mapping[str, Floats], doses: Regimen, times: Floats) -> Floats:
        """As [set, block, time]: each block is a weighted sum of the modes' responses."""
        modes = disposition_modes(values, self._disposition, self._clearance)
        sets, mode_count = modes.rates.shape
        responses = np.zeros((sets, superposition.ROWS, mode_count, times.shape[1]))
        superpose(
            np.ascontiguousarray(modes.rates),
            _absorption(self._disposition.depot, values, sets),
            self._single_doses(doses),
            times,
            responses,
        )
        terms = superposition.ROWS * mode_count
        weights = self._weights_of_responses(modes)
        return weights.reshape(sets, -1, terms) @ responses.reshape(sets, terms, -1)

    def _single_doses(self, doses: Regimen) -> Doses:
        depot = self._disposition.depot
        singles = [dose for dose in doses for _ in range(dose.count)]
        intervals = [
            dose.every if dose.steady and repeat == 0 else 0.0
            for dose in doses
            for repeat in range(dose.count)
        ]
        return Doses(
            times=np.array([time for dose in doses for time in dose.times], float),
            amounts=np.array([dose.amount * self._concentration_factor for dose in singles], float),
            durations=np.array([dose.duration for dose in singles], float),
            absorbed=np.array([depot and dose.state == depot.state for dose in singles], bool),
            earlier_every=np.array(intervals, float),
        )

    def _weights_of_responses(self, modes: Modes) -> Floats:
        """As [set, block, row, mode]."""
        sets, mode_count = modes.rates.shape
        absorption_rows = _absorption_rows(self._disposition.depot)
        weights = np.zeros((sets, 1 + len(self._estimated), superposition.ROWS, mode_count))
        weights[:, 0, superposition.RESPONSE] = modes.weights
        for block, name in enumerate(self._estimated, start=1):
            if name in modes.rate_derivatives:
                through_rates = modes.weights * modes.rate_derivatives[name]
                weights[:, block, superposition.BY_MODE_RATE] = through_rates
                weights[:, block, superposition.RESPONSE] = modes.weight_derivatives[name]
            elif name in absorption_rows:
                weights[:, block, absorption_rows[name]] = modes.weights
        return weights


def _apply_chain_rule(
    trees: list[Node], known: Mapping[str, Floats], concentration: Floats, out: Floats
) -> None:
    """Fill one readout's `out[set, block, time]` from the same of the concentration."""
    _, _, *direct_trees = trees
    value, by_concentration, *direct = evaluate(trees, known)
    out[:, 0] = value
    has_finite_slope = np.isfinite(by_concentration).all()
    for block, (tree, term) in enumerate(zip(direct_trees, direct, strict=True), start=1):
        out[:, block] = by_concentration * concentration[:, block]
        if not has_finite_slope:  # as C·ln C has before a dose, when no parameter moves C
            out[:, block][concentration[:, block] == 0] = 0
        if tree is not ZERO:
            out[:, block] += term
