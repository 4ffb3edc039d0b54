"""Why a search has no design to start from."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import EngineError
from engine.limits.limit import Breach, Limit


class NoSamples(EngineError):
    """Neither the start design nor the plan gives a number of samples."""


@dataclass(eq=False)
class KeptTimeBarred(EngineError):
    time: float
    limit: Limit


@dataclass(eq=False)
class KeptTimesTooClose(EngineError):
    first: float
    second: float


@dataclass(eq=False)
class UnsafeDosing(EngineError):
    """Even the lowest doses break a limit."""

    breach: Breach
    arm: int
    doses_vary: bool


class TooFewDoseLevels(EngineError):
    """The amounts on offer cannot be given in the order that the arms must keep."""


class NoRoom(EngineError):
    """The limits do not allow this many samples."""


@dataclass(eq=False)
class TooManyKept(NoRoom):
    kept: int
    samples: int


@dataclass(eq=False)
class SamplesDoNotFit(NoRoom):
    limits: list[Limit]  # those that narrow the candidates
    room: int
    samples: int


@dataclass(eq=False)
class NotEnoughCompound(NoRoom):
    doses_vary: bool


class ArmSize(NamedTuple):
    animals: int
    times: int | None  # that each cost so many animals; None for a serial arm


@dataclass(eq=False)
class NotEnoughAnimals(NoRoom):
    needed: int
    animals_vary: bool
    allowed: int
    smallest: list[ArmSize]
    times_are_tied: bool  # so that terminal arms keep their number of them


@dataclass(eq=False)
class NoRoomBetweenArms(NoRoom):
    """Each arm's samples fit, but not together with those of the others."""

    are_tied: bool


class UnlikeLists(EngineError):
    """Arms that must have the same times do not have the same number of them."""
