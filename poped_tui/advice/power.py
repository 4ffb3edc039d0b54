"""Where a power should not be trusted."""

from collections.abc import Iterator
from itertools import compress

from engine.expressions.tree import names_in
from engine.precision.quantities import quantities_of
from engine.runtime.monitor import Monitor
from engine.study.design import Arms
from engine.study.problem import Problem
from sessions.english import listing
from sessions.notices import Notice, NoticeKind

_Difference = tuple[str, frozenset[str]]  # a parameter, and the names in its formula


def _bearing_on(
    problem: Problem, differences: list[_Difference], name: str, monitor: Monitor
) -> list[str]:
    """The parameters in which animals could differ so as to blur this quantity."""
    gradient = quantities_of(problem, monitor).gradients[0, problem.quantities.index(name)]
    own = list(compress(problem.estimated, gradient != 0))
    changed = [target for target, used in differences if not used.isdisjoint(own)]
    return list(dict.fromkeys([*changed, *own]))


def power_notices(problem: Problem, arms: Arms, monitor: Monitor) -> Iterator[Notice]:
    if not problem.detect:
        return
    distinct = dict.fromkeys(difference for arm in arms for difference in arm.differs)
    differences = [(target, frozenset(names_in(tree))) for target, tree in distinct]
    for name, null in problem.detect.items():
        monitor.check()
        value = quantities_of(problem, monitor).values[0, problem.quantities.index(name)]
        bearing = _bearing_on(problem, differences, name, monitor)
        if value == null:
            yield Notice(
                NoticeKind.NOTHING_TO_DETECT,
                f"The guess of {name} is {null:g}, the very value that it should differ from: "
                "guess the smallest difference that matters.",
            )
        elif bearing and not set(bearing) & set(problem.varying):
            in_model = [own for own in bearing if own in problem.system.parameters] or bearing
            yield Notice(
                NoticeKind.POWER_WITHOUT_VARIABILITY,
                f"The power for {name} is too high. It assumes no variability in "
                f"{listing(in_model, 'or')} between animals: give one.",
            )
