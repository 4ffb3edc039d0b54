"""The limit that keeps a low dose under a high one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

from engine.limits.limit import Breach, DosePlace, DoseStep, Limit, Profiles
from engine.study.design import Arms


def amount_at(arms: Arms, place: DosePlace) -> float:
    return arms[place.arm].doses[place.dose].amount


@dataclass(frozen=True)
class DoseOrder(Limit):
    """Doses keep the strict order that they have in `start`, and only a vehicle is of nothing.

    First doses are compared with first doses, and so on, and only if they go the same way in.
    Arms that start equal may part, but not an arm's own doses, such as those of each weekday.
    """

    start: Arms

    def allows_amount(self, place: DosePlace, amount: float) -> bool:
        return (amount > 0) == (amount_at(self.start, place) > 0)

    def same_amount_as(self, place: DosePlace) -> DosePlace:
        kinds = [(dose.amount, dose.state) for dose in self.start[place.arm].doses]
        return DosePlace(place.arm, kinds.index(kinds[place.dose]))

    def dose_steps(self) -> tuple[DoseStep, ...]:
        ladders: dict[tuple[int, str], dict[float, list[DosePlace]]] = defaultdict(dict)
        for place in self._places():
            dose = self.start[place.arm].doses[place.dose]
            if dose.amount and self.same_amount_as(place) == place:
                ladders[place.dose, dose.state].setdefault(dose.amount, []).append(place)
        return tuple(
            DoseStep(lower, higher)
            for rungs in ladders.values()
            for below, above in pairwise(sorted(rungs))
            for lower, higher in product(rungs[below], rungs[above])
        )

    def breaches(self, arms: Arms, profiles: Profiles) -> Iterator[Breach]:
        """`arms` have the entries of `start`."""
        for place in self._places():
            amount = amount_at(arms, place)
            has_parted = amount != amount_at(arms, self.same_amount_as(place))
            if has_parted or not self.allows_amount(place, amount):
                yield Breach(self, arm=place.arm, amount=amount)
        for lower, higher in self.dose_steps():
            if amount_at(arms, lower) >= amount_at(arms, higher):
                yield Breach(self, arm=lower.arm, amount=amount_at(arms, lower))

    def _places(self) -> Iterator[DosePlace]:
        for index, arm in enumerate(self.start):
            yield from (DosePlace(index, dose) for dose in range(len(arm.doses)))
