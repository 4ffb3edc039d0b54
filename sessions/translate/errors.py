"""The engine's errors as faults of the session: the key to blame, and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager

from engine import capacity, errors
from engine.errors import Cause, EngineError, Failure, Resource, UnsolvedSet
from engine.models.equations import EquationId, Role
from engine.models.errors import EquationError
from engine.models.system import PD, PK
from sessions.english import listing
from sessions.faults import Argument, Fault, InputError, Key
from sessions.translate.equation_faults import fault_of_mistake
from sessions.translate.keys import key_of_equation
from sessions.translate.search_faults import fault_of_search_error

WHY_UNDEFINED = (
    "cannot be estimated for these guesses and doses "
    "(it is not finite, or the dosing alone sets it)"
)
_FOCUS = Key("goal", "focus")
_DRAWS = Key("goal", "draws")
_FEWER_VALUES = "use fewer animals or samples"


@contextmanager
def engine_errors_as_faults() -> Iterator[None]:
    """Put this around, or above, whatever calls the engine on a user's behalf."""
    try:
        yield
    except EquationError as error:
        raise InputError(*map(fault_of_mistake, error.mistakes)) from None
    except EngineError as error:
        raise InputError(fault_of_search_error(error) or _fault_of(error)) from None


def why_unsolved(unsolved: UnsolvedSet) -> str:
    """For a warning, which has no place of its own and so names the equation in its text."""
    key = _key_to_blame(unsolved.failure)
    return f"{_why_unsolved(unsolved)} ({key})" if key else _why_unsolved(unsolved)


def _why_unsolved(unsolved: UnsolvedSet) -> str:
    values = ", ".join(f"{name} = {value:.4g}" for name, value in unsolved.values.items())
    return f"the model cannot be solved at {values}: {_reason(unsolved.failure)}"


def _key_to_blame(failure: Failure) -> Key | None:
    if failure.equation:
        return key_of_equation(failure.equation)
    if failure.measurement == PD:
        return key_of_equation(EquationId(Role.EFFECT))
    if failure.measurement and failure.measurement != PK:
        return key_of_equation(EquationId(Role.OBSERVED, failure.measurement))
    return None


def _reason(failure: Failure) -> str:
    when = "" if failure.time is None else f" at time {failure.time:g}"
    subject = "the equation gives" if failure.equation else "the equations give"
    match failure.cause:
        case Cause.NOT_FINITE:
            return f"{subject} a value that is not a finite number{when}"
        case Cause.RUNS_AWAY:
            return f"the solution runs away or changes too fast to follow{when}"
        case Cause.CHATTERS:
            return f"a switch turns itself on and off without end{when}"
        case Cause.NEGATIVE_LAG:
            return "a dose's lag is negative"
        case Cause.BAD_DURATION:
            return "a dose's duration is not above zero"
        case Cause.NO_STEADY_STATE:
            return (
                f"there is no steady state, as {failure.state} goes on changing from dose to dose"
            )
        case Cause.CANCELLED:
            return "it was cancelled"
        case Cause.MEASUREMENT_NOT_FINITE:
            return f"{failure.measurement} is not a finite number{when}"
        case Cause.BROKEN_BY_DATA:
            return "the data's doses and times break it"


def _fault_of_guess(guess: UnsolvedSet) -> Fault:
    remedy = "check the equations, the guesses and the doses"
    if guess.failure.cause is Cause.CHATTERS:
        remedy = "make the switch gradual, as tanh(x/w) is for a small width w"
    if guess.failure.cause is Cause.NO_STEADY_STATE:
        remedy = "lower the dose or check the equations; or list the doses and leave out steady"
    place = _key_to_blame(guess.failure) or Key("parameters")
    return Fault(place, _why_unsolved(guess), remedy)


def _fault_of(error: EngineError) -> Fault:
    match error:
        case errors.TooLarge(resource, size):
            return _fault_of_size(resource, size)
        case errors.UnsolvableGuess(guess):
            return _fault_of_guess(guess)
        case errors.ErrorModelNotFinite(measurement):
            key = Key("measure", measurement, "error_abs")
            return Fault(key, "this is not finite for some guesses", "change it")
        case errors.UndefinedFocus(name):
            return Fault(_FOCUS, f"{name} {WHY_UNDEFINED}", "take it out of the focus")
        case errors.DependentFocus(names):
            problem = f"one of {listing(names)} is known or follows from the others"
            return Fault(_FOCUS, problem, "leave it out")
        case errors.TooFewValues(quantified, parameters):
            problem = f"{quantified} quantified values cannot give {parameters} parameters"
            remedy = "add data, mark parameters as known or choose a simpler model"
            return Fault(Argument("data"), problem, remedy)
    raise NotImplementedError(f"no words for {error!r}")


def _fault_of_size(resource: Resource, size: int) -> Fault:
    match resource:
        case Resource.MODEL_OPERATIONS:
            problem = f"the equations hold over {capacity.MODEL_OPERATIONS} operations"
            return Fault(Key("states"), problem, "shorten them")
        case Resource.COMPILED_OPERATIONS:
            problem = f"the derivatives need over {capacity.COMPILED_OPERATIONS} operations"
            return Fault(Key("states"), problem, "mark some parameters as known")
        case Resource.DESIGN_CELLS:
            problem = _too_many_cells("samples × parameter sets × parameters", size)
            return Fault(_DRAWS, problem, "use fewer times, groups or draws")
        case Resource.CANDIDATE_CELLS:
            factors = "times × groups × parameter sets of all models × parameters × measurements"
            remedy = "use fewer times, groups, draws or rivals"
            return Fault(Key("search", "times"), _too_many_cells(factors, size), remedy)
        case Resource.SIMULATED_CELLS:
            problem = _too_many_cells("animals × samples × parameters", size)
            return Fault(Key("designs"), problem, _FEWER_VALUES)
        case Resource.SIMULATED_VALUES:
            problem = (
                f"a study of {size:,} values is over the limit of {capacity.SIMULATED_VALUES:,} "
                "for simulating animals that differ"
            )
            return Fault(Key("designs"), problem, _FEWER_VALUES)
        case Resource.DOSE_TERMS:
            problem = "doses × times × parameter sets is over the limit"
            return Fault(_DRAWS, problem, "use fewer of one")
        case Resource.SEARCHED_SAMPLES:
            problem = f"a search places at most {capacity.SEARCHED_SAMPLES} samples in all"
            return Fault(Key("search", "samples"), problem, "take fewer")
        case Resource.WEIGHTED_GRID_POINTS:
            problem = "too many candidate times to weigh in pairs"
            return Fault(Key("search", "algorithm"), problem, "use auto or a coarser grid")


def _too_many_cells(factors: str, size: int) -> str:
    return f"{factors} comes to {size:,} numbers, over the limit of {capacity.TABLE_CELLS:,}"
