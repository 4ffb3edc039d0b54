"""Doses as events that interrupt the integration."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.compiling.native_calls import call_native
from engine.kernels.solving.ode_system import (
    LATEST_AMOUNT,
    LATEST_TIME,
    VALUE,
    Functions,
    Workspace,
    clear,
    move_values,
    rates_at,
)
from engine.kernels.solving.vectors import copy_into, set_zero

# The rows of `Dosing.setup`.
INITIAL, FRACTION, LAG = range(3)
_INSTANT = 1e-30
_LONGEST_CHAIN = 9  # more instants in a row would underflow
NO_STATE = -1
NO_FORMULA = -1


class Event(NamedTuple):
    """A bolus, or the start or the end of an infusion.

    With `NO_STATE` it only notes the latest dose, for the equations that ask for it.
    """

    time: float
    state: int  # whose fraction and lag apply
    target: int = NO_STATE
    amount: float = 0.0
    rate_change: float = 0.0  # with a formula, this is yet to be divided by the duration
    formula: int = NO_FORMULA  # for the duration, by which the end comes after `time`


class Dosing(NamedTuple):
    """The events of a regimen, and the scratch space to apply them."""

    times: Floats  # [event]
    states: Ints  # [event]
    targets: Ints  # [event]
    amounts: Floats  # [event]
    rate_changes: Floats  # [event]
    formulas: Ints  # [event]
    due: Floats  # [event]: its time, with its lag
    order: Ints  # the events, by when they are due
    setup: Floats  # [initial, fraction or lag; y]
    infusions_running: Floats  # [state]


def dosing_of(events: list[Event], work: Workspace) -> Dosing:
    events = sorted(events)
    return Dosing(
        times=np.array([event.time for event in events], float),
        states=np.array([event.state for event in events], np.int64),
        targets=np.array([event.target for event in events], np.int64),
        amounts=np.array([event.amount for event in events], float),
        rate_changes=np.array([event.rate_change for event in events], float),
        formulas=np.array([event.formula for event in events], np.int64),
        due=np.zeros(len(events)),
        order=np.zeros(len(events), np.int64),
        setup=np.zeros((LAG + 1, *work.y.shape)),
        infusions_running=np.zeros(work.states),
    )


@helper
def start_undosed(functions: Functions, work: Workspace, dosing: Dosing) -> None:
    call_native(functions.setup, 0.0, work.y, work.theta, work.y, dosing.setup)
    copy_into(work.y, dosing.setup[INITIAL])
    set_zero(work.inflow)
    clear(dosing.infusions_running)


@helper
def _delay(dosing: Dosing, durations: Floats, event: int, block: int) -> float:
    """From an event's time until it is due, or in a later block the derivative of that."""
    if dosing.states[event] == NO_STATE:
        return 0.0
    delay = dosing.setup[LAG, dosing.states[event], block]
    if dosing.formulas[event] != NO_FORMULA and dosing.rate_changes[event] < 0:
        delay += durations[block, dosing.formulas[event]]
    return delay


@helper
def schedule(dosing: Dosing, durations: Floats) -> bool:
    """Order the events by when they are due. False if a lag is negative.

    They arrive nearly sorted, which suits insertion.
    """
    for event in range(dosing.due.size):
        lag = _delay(dosing, durations, event, VALUE)
        if not lag >= 0:
            return False
        dosing.due[event] = dosing.times[event] + lag
        place = event
        while place > 0 and dosing.due[dosing.order[place - 1]] > dosing.due[event]:
            dosing.order[place] = dosing.order[place - 1]
            place -= 1
        dosing.order[place] = event
    return True


@helper
def _change_infusion(work: Workspace, dosing: Dosing, durations: Floats, event: int) -> None:
    state = dosing.states[event]
    target = dosing.targets[event]
    formula = dosing.formulas[event]
    rate = dosing.rate_changes[event]
    dosing.infusions_running[target] += 1.0 if rate > 0 else -1.0
    if formula != NO_FORMULA:
        rate /= durations[VALUE, formula]
    for block in range(work.blocks):
        work.inflow[target, block] += rate * dosing.setup[FRACTION, state, block]
        if formula != NO_FORMULA and block > 0:
            lengthening = durations[block, formula] / durations[VALUE, formula]
            work.inflow[target, block] -= rate * dosing.setup[FRACTION, state, VALUE] * lengthening
        if dosing.infusions_running[target] == 0:
            work.inflow[target, block] = 0.0  # not what rounding leaves of the sum


@helper
def _rates_just_after(functions: Functions, work: Workspace, t: float, out: Floats) -> None:
    """With the states that leave zero at no speed, as Ce does, a hair's breadth on their way.

    A switch on such a state flips at the very moment of the dose. One on a state that has a speed
    is crossed afterwards, by `switches`.
    """
    at_once = work.stages[2]
    rates_at(functions, work, t, work.y, at_once)
    copy_into(work.point, work.y)
    copy_into(out, at_once)
    for _ in range(min(work.states, _LONGEST_CHAIN)):
        move_values(work.point, _INSTANT, out)
        rates_at(functions, work, t, work.point, out)
    for state in range(work.states):
        if at_once[state, VALUE] != 0:
            work.point[state, VALUE] = work.y[state, VALUE]
    rates_at(functions, work, t, work.point, out)


@helper
def give(
    functions: Functions, work: Workspace, dosing: Dosing, durations: Floats, t: float, event: int
) -> None:
    """Apply one event. If its delay is estimated, that sensitivity jumps by the drop in the rates.

    `durations` is [block, formula]. What was due before time 0 is in y already, so of that only a
    running infusion is left.
    """
    state = dosing.states[event]
    if state == NO_STATE:
        work.theta[LATEST_AMOUNT] = dosing.amounts[event]
        work.theta[LATEST_TIME] = dosing.times[event]
        return
    rates_before = work.stages[0]
    rates_at(functions, work, t, work.y, rates_before)
    if dosing.rate_changes[event] != 0:
        _change_infusion(work, dosing, durations, event)
    if dosing.due[event] < 0:
        return
    for block in range(work.blocks):
        entering = dosing.amounts[event] * dosing.setup[FRACTION, state, block]
        work.y[dosing.targets[event], block] += entering

    rates_after = work.stages[1]
    are_rates_known = False
    for block in range(1, work.blocks):
        delay = _delay(dosing, durations, event, block)
        if delay == 0:
            continue
        if not are_rates_known:
            _rates_just_after(functions, work, t, rates_after)
            are_rates_known = True
        for moved in range(work.states):
            work.y[moved, block] += delay * (rates_before[moved, VALUE] - rates_after[moved, VALUE])
