"""From summary numbers, such as a half-life, to guesses of the parameters."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine.exposure.matching import Match, match
from engine.expressions.tree import names_in
from engine.models.library.pk import ABSORPTION
from engine.runtime.monitor import Monitor
from engine.study.problem import EXPOSURES
from poped_tui.advice.summary_numbers import (
    contradiction,
    is_flip_flop,
    known_pk_notice,
    not_found,
    summary_notices,
)
from poped_tui.tasks.implied import problem_about, values_at_guess
from poped_tui.tasks.results import Numbers, by_name
from sessions.checks.likely_mistakes import guess_notices
from sessions.edits.editing import edited
from sessions.edits.guesses import set_known
from sessions.edits.summary_numbers import (
    HALF_LIFE,
    built_in_names,
    name_meant,
    take_parameter,
    take_solution,
)
from sessions.faults import Argument, BadValue, InputError
from sessions.notices import Notice
from sessions.schema.tables import Session
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.problem import estimated_names, problem_of
from sessions.units import allometry
from sessions.units.labels import described_parameter
from sessions.units.own_units import Amount, in_study_units, quantity_factor, read_amount

_ROUNDING = 0.02  # by which numbers that were quoted to two digits may disagree
_QUICKER_ABSORPTION = 1.25  # than the last phase, for that not to be absorption's

Written = Iterable[tuple[str, str | float]]  # names and values, as the user gave them


class Given(NamedTuple):
    typed: Amount
    meant: Amount  # for this study's animals
    exponent: float | None  # of the body weight, if it was scaled


@dataclass(frozen=True)
class Guess:
    values: Numbers  # of every parameter, and what they imply, in the study's units
    free: tuple[str, ...]  # the parameters that the numbers do not settle
    warnings: tuple[Notice, ...]
    session: Session  # with the new guesses
    given: dict[str, Given]
    before: Session
    from_weight_g: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        exponents = {name: own.exponent for name, own in self.given.items()}
        return {
            "parameters": {name: self.values[name] for name in self.session.parameters},
            "values": self.values,
            "free": list(self.free),
            "exponents": {name: own for name, own in exponents.items() if own is not None},
            "warnings": list(map(str, self.warnings)),
        }


class _Reading:
    """Takes the numbers one by one. A parameter is set at once; anything else is a target."""

    def __init__(self, session: Session, from_weight_g: float | None) -> None:
        self.session = session
        self.given: dict[str, Given] = {}
        self.targets: dict[str, float] = {}
        self._from_weight_g = from_weight_g

    def take(self, written_name: str, text: str) -> None:
        name = name_meant(self.session, written_name)
        if name in self.given:
            raise BadValue("it is given twice", "keep one")
        typed = read_amount(text)
        if name in self.session.derived or name in built_in_names(self.session):
            self._take_target(name, typed)
        else:
            self._take_parameter(name, typed)

    def _scale(self, name: str, typed: Amount) -> Amount:
        given = Given(typed, meant=typed, exponent=None)
        if self._from_weight_g:
            meant = allometry.scaled(self.session, name, typed, self._from_weight_g)
            given = Given(typed, meant, allometry.exponent_of(self.session, name))
        self.given[name] = given
        return given.meant

    def _take_target(self, name: str, typed: Amount) -> None:
        if typed.value == 0 or (typed.value < 0 and name in EXPOSURES):
            raise BadValue(f"it cannot be matched to {typed.value:g}", "give more than 0")
        factor = quantity_factor(self.session, name, typed.unit)
        self.targets[name] = factor * self._scale(name, typed).value

    def _take_parameter(self, name: str, typed: Amount) -> None:
        self.session = edited(self.session, take_parameter(self.session, name, typed))
        parameter = self.session.parameters[name]
        as_stored = Amount(parameter.value, parameter.unit)
        if (meant := self._scale(name, as_stored)) != as_stored:
            self.session = edited(self.session, take_parameter(self.session, name, meant))
        if name in _fractions(self.session) and typed.value > 1 and typed.unit is None:
            raise BadValue("it is a fraction", f"write {typed.value:g} % or {typed.value / 100:g}")


def _fractions(session: Session) -> list[str]:
    described = {name: described_parameter(session, name) for name in session.parameters}
    return [name for name, own in described.items() if own and own.is_fraction]


def _read(session: Session, numbers: Written, from_weight_g: float | None) -> _Reading:
    reading = _Reading(session, from_weight_g)
    for name, value in numbers:
        try:
            reading.take(name, str(value))
        except BadValue as error:
            raise InputError(error.at(Argument(name))) from None
    if not reading.given:
        raise InputError.at(Argument("numbers"), "there are none", "give one, such as Tmax=1")
    return reading


class _Solver:
    """Matches any part of what was given. What is neither a target nor held is free to move."""

    def __init__(self, session: Session, targets: Mapping[str, float], monitor: Monitor) -> None:
        self._session = session
        self._targets = targets
        self._monitor = monitor
        self._fractions = _fractions(session)

    def match(
        self,
        names: Collection[str],
        yielding: str | None = None,
        at_least: Mapping[str, float] | None = None,
    ) -> Match:
        targets = {name: self._targets[name] for name in names if name in self._targets}
        return match(
            problem_about(self._session, targets),
            targets,
            self._monitor,
            held=[name for name in names if name not in targets],
            fractions=self._fractions,
            at_least=at_least,
            yielding=yielding,
        )

    def match_as_usually_meant(self, names: Collection[str]) -> Match:
        """A half-life is that of elimination if it can be, unless the guesses say otherwise."""
        nearest = self.match(names)
        rate = ABSORPTION.rate.name
        half_life = nearest.values.get(HALF_LIFE)
        if rate not in nearest.moved or not is_flip_flop(nearest.moved[rate], half_life):
            return nearest
        before = values_at_guess(self._session, [HALF_LIFE], self._monitor)[HALF_LIFE]
        if is_flip_flop(in_study_units(self._session).parameters[rate].value, before):
            return nearest
        least_rate = _QUICKER_ABSORPTION * nearest.moved[rate]
        usual = self.match(names, at_least={rate: least_rate})
        return usual if self.is_met(usual) else nearest

    def is_met(self, found: Match) -> bool:
        return all(
            math.isclose(value, self._targets[name], rel_tol=_ROUNDING)
            for name, value in found.values.items()
        )

    def refusal(self, held: list[str]) -> InputError:
        """About the first target that cannot be met, and only what stands in its way."""
        others = list(held)
        *earlier, culprit = sorted(self._targets, key=self._order_of_trust)
        for name in earlier:
            if not self.is_met(self.match([*others, name])):
                culprit = name
                break
            others.append(name)
        for name in reversed(list(others)):
            without = [other for other in others if other != name]
            if not self.is_met(self.match([*without, culprit])):
                others = without
        nearest = self.match([*others, culprit], yielding=culprit).values[culprit]
        wanted = self._targets[culprit]
        if math.isclose(nearest, wanted, rel_tol=_ROUNDING):
            return InputError(not_found([*held, *self._targets]))
        return InputError(
            contradiction(self._session, culprit, others, wanted=wanted, nearest=nearest)
        )

    def _order_of_trust(self, name: str) -> int:
        order = list(dict.fromkeys([*built_in_names(self._session), *self._targets]))
        return order.index(name)


def _with_pk_to_match(session: Session) -> Session:
    """Known parameters stay, unless they are the whole PK: the numbers are then its source."""
    of_pk = problem_of(session).system.pk_parameters
    if not of_pk.isdisjoint(estimated_names(session)):
        return session
    return edited(session, *(set_known(name, known=False) for name in of_pk))


def _left_free(session: Session, reading: _Reading, found: Match) -> tuple[str, ...]:
    """Numbers about the profile stand for the whole PK, so what they leave out is free too."""
    problem = problem_about(session, reading.targets)
    concerned = set(found.involved)
    if names_in(*problem.derived.values()) & (EXPOSURES.keys() - session.parameters.keys()):
        concerned |= problem.system.pk_parameters
    settled = {*found.settled, *reading.given}
    return tuple(name for name in estimated_names(session) if name in concerned - settled)


@engine_errors_as_faults()
def guess_parameters(
    session: Session, numbers: Written, monitor: Monitor, from_weight_g: float | None = None
) -> Guess:
    """`from_weight_g` is that of the animals in which the numbers were measured, if others."""
    reading = _read(session, numbers, from_weight_g)
    guessed = reading.session
    free: tuple[str, ...] = ()
    warnings = []
    if reading.targets:
        movable = _with_pk_to_match(guessed)
        solver = _Solver(movable, reading.targets, monitor)
        found = solver.match_as_usually_meant(reading.given)
        if not solver.is_met(found):
            raise solver.refusal([name for name in reading.given if name not in reading.targets])
        free = _left_free(movable, reading, found)
        if any(guessed.parameters[name].fixed for name in (*found.moved, *free)):
            warnings.append(known_pk_notice())
        guessed = edited(guessed, take_solution(guessed, found.moved, free))

    quantities = dict.fromkeys([*built_in_names(guessed), *guessed.derived])
    implied = values_at_guess(guessed, quantities, monitor)
    reached = {name: implied[name] for name in reading.targets}
    warnings += summary_notices(guessed, reading.targets, reached)
    warnings += guess_notices(guessed)
    problem = problem_of(guessed)
    return Guess(
        values=by_name(problem.parameters, problem.guess) | implied,
        free=free,
        warnings=tuple(warnings),
        session=guessed,
        given=reading.given,
        before=session,
        from_weight_g=from_weight_g,
    )
