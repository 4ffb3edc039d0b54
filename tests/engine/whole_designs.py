"""The best design by trying them all, where the groups' choices depend on each other.

It covers allocation, infusion lengths, groups that differ, rivals, `aim`, `between_groups` and the
limit on trapezoids, for linear PK with one dose at time 0 and no uncertainty.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from tests.engine import linear_pk


class Choice(NamedTuple):
    group: int
    animals: int
    dose: object
    times: tuple


class Oracle:
    def __init__(self, session):
        self.session = session
        self.search = session.search
        self.groups = session.start_design.groups
        self.models = [session.parameters, *(rival.parameters for rival in session.rivals)]
        self.sample = cache(self._sample)
        self.information = cache(self._information)
        self.truth = cache(self._truth)
        self.peak = cache(self._peak)
        self.pool_is_within = cache(self._pool_is_within)

    def best_score(self):
        """For each thing in focus; −inf if no design is allowed."""
        every = itertools.product(*map(self._choices, range(len(self.groups))))
        designs = [design for design in every if self.allows(design)]
        if not designs:
            return -math.inf
        return np.mean([self._scores(model, designs) for model in range(len(self.models))], 0).max()

    def allows(self, design):
        if "animals" in self.search.vary and sum(map(self._used, design)) > self._most_animals():
            return False
        compound = sum(self._used(own) * own.dose.amount for own in design)
        if compound > (self.search.max_compound or math.inf):
            return False
        if self.search.keep_dose_order and not self._keeps_dose_order(design):
            return False
        for one, other in itertools.combinations(design, 2):
            if self.search.between_groups == "same" and one.times != other.times:
                return False
            shared = set(one.times) & set(other.times) - set(self.search.keep)
            if self.search.between_groups == "different" and shared:
                return False
        return not self.search.nca_within_pct or self._trapezoids_are_within(design)

    def choices_in(self, design):
        groups = enumerate(design.groups)
        return [Choice(index, own.animals, own.doses[0], own.times) for index, own in groups]

    def _keeps_dose_order(self, design):
        planned = [group.doses[0].amount for group in self.groups]
        pairs = list(zip(planned, (own.dose.amount for own in design), strict=True))
        if any(bool(before) != bool(after) for before, after in pairs):
            return False
        return all(
            found < other_found
            for (start, found), (other_start, other_found) in itertools.permutations(pairs, 2)
            if start < other_start
        )

    def _used(self, choice):
        is_terminal = self.groups[choice.group].sampling == "terminal"
        return choice.animals * (len(choice.times) if is_terminal else 1)

    def _most_animals(self):
        start = self.choices_in(self.session.start_design)
        return self.search.animals or sum(map(self._used, start))

    def _choices(self, index):
        group = self.groups[index]
        search = self.search
        is_terminal = group.sampling == "terminal"
        sizes = [group.animals]
        counts = [search.samples or len(group.times)]
        trades_times = "animals" in search.vary and is_terminal and search.between_groups != "same"
        if trades_times:
            counts = range(1, self._most_animals() // group.animals + 1)
        elif "animals" in search.vary and not is_terminal:
            sizes = range(search.least_animals, self._most_animals() + 1)
        lists = [group.times]
        if "times" in search.vary or trades_times:
            offered = sorted(search.times if "times" in search.vary else set(group.times))
            choose = (
                itertools.combinations_with_replacement if is_terminal else itertools.combinations
            )
            lists = [times for count in counts for times in choose(offered, count)]
            lists = [times for times in lists if set(search.keep) <= set(times)]
        every = itertools.product(sizes, self._doses(group), lists)
        return [Choice(index, *parts) for parts in every]

    def _doses(self, group):
        (dose,) = group.doses
        varied = () if group.keep_doses else self.search.vary
        amounts = self.search.doses if "doses" in varied else [dose.amount]
        lengths = (
            self.search.durations if "durations" in varied and dose.duration else [dose.duration]
        )
        every = itertools.product(amounts, lengths)
        return [dose.model_copy(update={"amount": a, "duration": length}) for a, length in every]

    def _values(self, model):
        return {name: own.value for name, own in self.models[model].items()}

    def _sample(self, model, group, dose, time):
        return linear_pk.value_and_gradient(self._values(model), self.groups[group], dose, time)

    def _information(self, model, group, dose, times):
        """For one animal, or in a terminal group one at each time."""
        if self.groups[group].sampling == "terminal" and len(times) > 1:
            return sum(self.information(model, group, dose, (time,)) for time in times)
        samples = [self.sample(model, group, dose, time) for time in times]
        values, jacobian = map(np.array, zip(*samples, strict=True))
        measure = self.session.measure["pk"]
        covariance = np.diag((measure.error_pct / 100 * values) ** 2 + measure.error_abs**2)
        for column, own in enumerate(self.models[model].values()):
            loading = own.value * jacobian[:, column]
            covariance += math.log1p((own.variability_pct / 100) ** 2) * np.outer(loading, loading)
        return jacobian.T @ np.linalg.solve(covariance, jacobian)

    def _scores(self, model, designs):
        """Over k."""
        informations = np.array(
            [
                sum(
                    own.animals * self.information(model, own.group, own.dose, own.times)
                    for own in design
                )
                for design in designs
            ]
        )
        norms = np.sqrt(np.einsum("dii->di", informations)) + 1e-300
        scaled = informations / norms[:, :, None] / norms[:, None, :]
        regular = np.linalg.eigvalsh(scaled)[:, 0] > 1e-12
        names = list(self.models[model])
        focus = names if self.session.goal.focus == "all" else self.session.goal.focus
        columns = [names.index(name) for name in focus]
        covariances = np.linalg.inv(informations[regular])[:, columns][:, :, columns]
        scores = np.full(len(designs), -math.inf)
        if self.session.goal.aim == "each":
            scores[regular] = -np.log(np.einsum("dii->di", covariances)).sum(axis=1)
        else:
            scores[regular] = -np.linalg.slogdet(covariances).logabsdet
        return scores / len(focus)

    def _trapezoids_are_within(self, design):
        pools = {}
        for own in design:
            treatment = (own.dose, tuple(self.groups[own.group].differs.items()))
            pools.setdefault(treatment, []).append(own)
        return all(
            self.pool_is_within(
                pool[0].group, pool[0].dose, frozenset(time for own in pool for time in own.times)
            )
            for pool in pools.values()
        )

    def _truth(self, group, dose, time):
        values = linear_pk.own_values(self._values(0), self.groups[group])
        return np.real(linear_pk.concentration_and_area(values, dose, time))

    def _peak(self, group, dose):
        return linear_pk.peak(linear_pk.own_values(self._values(0), self.groups[group]), dose)

    def _pool_is_within(self, group, dose, times):
        if len(times) < 2:
            return False
        times = sorted(times)
        values, areas = zip(*(self.truth(group, dose, time) for time in times), strict=True)
        peak = self.peak(group, dose)
        auc_bias = linear_pk.trapezoids(times, values, is_bolus=peak is None) / areas[-1] - 1
        cmax_bias = max(values) / peak - 1 if peak else 0
        _, whole_area = self.truth(group, dose, 1e4)
        is_unbiased = (
            round(100 * max(abs(auc_bias), abs(cmax_bias)), 2) <= self.search.nca_within_pct
        )
        return is_unbiased and areas[-1] >= 0.8 * whole_area
