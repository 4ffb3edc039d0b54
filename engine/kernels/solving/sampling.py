"""Recording the readouts at the sampling times, as the integration passes them."""

from typing import NamedTuple

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.compiling.native_calls import call_native
from engine.kernels.solving.dormand_prince import interpolate
from engine.kernels.solving.ode_system import Functions, Workspace
from engine.kernels.solving.step_control import Control


class Samples(NamedTuple):
    """Those of one parameter set."""

    times: Floats
    out: Floats  # [readout, block, time]


@helper
def _record(
    functions: Functions,
    work: Workspace,
    control: Control,
    y: Floats,
    samples: Samples,
    sample: int,
) -> None:
    call_native(functions.readouts, samples.times[sample], y, work.theta, y, control.readouts)
    readouts, blocks, _ = samples.out.shape
    for readout in range(readouts):
        for block in range(blocks):
            samples.out[readout, block, sample] = control.readouts[readout, block]


@helper
def record_until(
    functions: Functions,
    work: Workspace,
    control: Control,
    time: float,
    samples: Samples,
    sample: int,
) -> int:
    """Record y as it is for the samples up to `time`, and return the next sample."""
    while sample < samples.times.size and samples.times[sample] <= time:
        _record(functions, work, control, work.y, samples, sample)
        sample += 1
    return sample


@helper
def record_within_step(
    functions: Functions,
    work: Workspace,
    control: Control,
    t: float,
    step: float,
    samples: Samples,
    sample: int,
) -> int:
    """The same for the samples before the end of an explicit step, by interpolation."""
    while sample < samples.times.size and samples.times[sample] - t < step:
        interpolate(work, step, max(0.0, (samples.times[sample] - t) / step), work.point)
        _record(functions, work, control, work.point, samples, sample)
        sample += 1
    return sample
