"""The path for a model with no states, whose readouts are formulas of the dose and the time."""

from engine.arrays import Floats
from engine.errors import Failure
from engine.expressions.evaluation import evaluate
from engine.models.latest_dose import latest_dose
from engine.models.sensitivities import in_blocks, readout_trees
from engine.models.system import System
from engine.study.design import Regimen


class FormulaSolver:
    accuracy = 1e-14

    def __init__(
        self, system: System, parameters: tuple[str, ...], estimated: tuple[str, ...]
    ) -> None:
        self._parameters = parameters
        self._trees = in_blocks(readout_trees(system), estimated)

    def solve(
        self, thetas: Floats, doses: Regimen, times: Floats, out: Floats, stop: bytearray
    ) -> dict[int, Failure]:
        """Fill `out[set, readout, block, time]`."""
        known = dict(zip(self._parameters, thetas.T[:, :, None], strict=True))
        known |= {"t": times, **latest_dose(doses, times)}
        for place, values in enumerate(evaluate(self._trees, known)):
            block, readout = divmod(place, out.shape[1])
            out[:, readout, block] = values
        return {}
