"""The smallest call of each solver, which gets it compiled. Its types are those of real calls."""

import numpy as np

from engine.kernels.solving.dosing import dosing_of
from engine.kernels.solving.integration import Sets, empty_outcomes, integrate
from engine.kernels.solving.ode_system import Functions, workspace
from engine.kernels.solving.step_control import INTERPOLATING, control_of
from engine.kernels.solving.superposition import ROWS, Absorption, Doses, superpose
from engine.kernels.solving.switches import switches_of

_NO_CODE = 0  # with no parameter set, no address is ever called


def superpose_nothing() -> None:
    none = np.zeros(0)
    superpose(
        mode_rates=np.zeros((0, 1)),
        absorption=Absorption(rates=none, fractions=none, lags=none),
        doses=Doses(none, none, none, absorbed=np.zeros(0, bool), earlier_every=none),
        times=np.zeros((1, 1)),
        out=np.zeros((0, ROWS, 1, 1)),
    )


def integrate_nothing(*, with_switches: bool = False) -> None:
    """A model with switches has a kernel of its own."""
    work = workspace(states=1, blocks=1, parameters=1)
    switches = None
    if with_switches:
        switches = switches_of([_NO_CODE] * 3, np.zeros(1, bool), np.zeros(0, np.int64), work)
    integrate(
        functions=Functions(_NO_CODE, _NO_CODE, _NO_CODE, _NO_CODE),
        work=work,
        control=control_of(
            work,
            tolerance=1.0,
            first_method=INTERPOLATING,
            timed=False,
            floors=np.ones(1),
            stop=bytearray(1),
        ),
        dosing=dosing_of([], work),
        switches=switches,
        sets=Sets(
            thetas=np.zeros((0, 1)),
            units=np.zeros((0, 1)),
            durations=np.zeros((0, 1, 0)),
            starts=np.zeros((0, 0, 0)),
        ),
        times=np.zeros((1, 1)),
        out=np.zeros((0, 1, 1, 1)),
        outcomes=empty_outcomes(0, *work.y.shape),
    )
