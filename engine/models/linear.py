"""The exact path for library PK models with linear elimination."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.design import Regimen
from engine.expressions.derivative import gradient
from engine.expressions.tree import ZERO, evaluate, names_in
from engine.kernels.superposition import BY_F, BY_KA, BY_LAG, BY_RATE, RESPONSE, superpose
from engine.models.library import DEPOT
from engine.models.system import CONCENTRATION, System

_ABSORPTION = {"ka": (BY_KA, 1.0), "F": (BY_F, 1.0), "tlag": (BY_LAG, 0.0)}  # row, and value when absent


def disposition_modes(
    values: Mapping[str, Floats], compartments: int
) -> tuple[Floats, Floats, dict[str, tuple[Floats, Floats]]]:
    """After a unit bolus C = Σ weight·exp(−rate·t). Returns both as [set, mode], and their derivatives by name.

    With K the symmetric matrix of flows and V the diagonal of volumes, the modes solve K·u = rate·V·u
    with uᵀVu = 1, and weight = u₁². The derivatives are first-order perturbations of that problem.
    Rates come slowest first and are always distinct, since they interlace with the tissues' own.
    """
    volumes = np.stack([values[f"V{n + 1}"] for n in range(compartments)], axis=1)
    unit = np.eye(compartments)
    links = {"CL": unit[0]} | {f"Q{n}": unit[0] - unit[n] for n in range(1, compartments)}
    flows = sum(values[name][:, None, None] * np.outer(link, link) for name, link in links.items())
    root = np.sqrt(volumes)
    rates, vectors = np.linalg.eigh(np.nan_to_num(flows / root[:, :, None] / root[:, None, :]))
    vectors /= root[:, :, None]
    central = vectors[:, 0]
    gaps = rates[:, :, None] - rates[:, None, :]
    inverse_gaps = np.divide(1.0, gaps, out=np.zeros_like(gaps), where=gaps != 0)

    derivatives = {}
    for name, link in (links | {f"V{n + 1}": unit[n] for n in range(compartments)}).items():
        along = link @ vectors
        mixed = 2 * central * along * (inverse_gaps @ (along * central)[:, :, None])[:, :, 0]
        if name in links:
            derivatives[name] = (along**2, mixed)
        else:
            derivatives[name] = (-rates * along**2, -rates * mixed - (central * along) ** 2)
    return rates, central**2, derivatives


class LinearSolver:
    """Predictions where C is in closed form and every readout is a function of C."""

    accuracy = 1e-14

    @staticmethod
    def handles(system: System) -> bool:
        disposition = system.equations.disposition
        closed_form = disposition is not None and disposition.elimination == "linear"
        return closed_form and not names_in(*system.readouts.values()) & set(system.states)

    def __init__(self, system: System, parameters: tuple[str, ...], estimated: tuple[str, ...]) -> None:
        assert system.equations.disposition is not None
        self._compartments = system.equations.disposition.compartments
        self._factor = system.equations.concentration_factor
        self._parameters, self._estimated = parameters, estimated
        self._absorption = [name for name in _ABSORPTION if name in system.pk_parameters]
        further = list(system.readouts.values())[1:]
        self._readouts = [[tree, *gradient(tree, (CONCENTRATION, *estimated))] for tree in further]

    def solve(self, thetas: Floats, doses: Regimen, times: Floats, out: Floats) -> None:
        values = dict(zip(self._parameters, thetas.T, strict=True))
        with np.errstate(all="ignore"):
            self._concentration(values, doses, times, out[:, 0])
            known = {name: column[:, None] for name, column in values.items()} | {"t": times}
            for m, trees in enumerate(self._readouts, start=1):
                value, by_concentration, *direct = evaluate(trees, known | {CONCENTRATION: out[:, 0, 0]})
                out[:, m, 0] = value
                for j, term in enumerate(direct, start=1):
                    out[:, m, j] = by_concentration * out[:, 0, j]
                    if trees[j + 1] is not ZERO:
                        out[:, m, j] += term

    def _concentration(self, values: Mapping[str, Floats], doses: Regimen, times: Floats, out: Floats) -> None:
        rates, weights, derivatives = disposition_modes(values, self._compartments)
        absorption = np.empty((len(rates), 3))
        for column, (name, (_, absent)) in enumerate(_ABSORPTION.items()):
            absorption[:, column] = values[name] if name in self._absorption else absent
        given = [(t, d.amount * self._factor, d.duration, d.state == DEPOT) for d in doses for t in d.times]
        responses = np.zeros((len(rates), 5, self._compartments, times.shape[1]))
        superpose(np.ascontiguousarray(rates), absorption, np.array(given, float).reshape(-1, 4), times, responses)
        # Every row of the result is a weighted sum of the modes' responses.
        mixture = np.zeros((len(rates), out.shape[1], 5, self._compartments))
        mixture[:, 0, RESPONSE] = weights
        for j, name in enumerate(self._estimated, start=1):
            if name in derivatives:
                mixture[:, j, BY_RATE] = weights * derivatives[name][0]
                mixture[:, j, RESPONSE] = derivatives[name][1]
            elif name in self._absorption:
                mixture[:, j, _ABSORPTION[name][0]] = weights
        out[:] = mixture.reshape(*out.shape[:2], -1) @ responses.reshape(len(rates), -1, times.shape[1])
