"""The best design by trying them all, scored as the contract defines it.

Only the model's predictions come from the engine. The limits are written out again here.
"""

import itertools
import tomllib
from collections import Counter
from functools import cache

import numpy as np

import poped_tui
from engine.models.predictor import predictor_for
from engine.runtime.monitor import Monitor
from sessions.storage.session_files import session_text
from sessions.translate.designs import arms_of
from sessions.translate.problem import problem_of

SUMMARIES = {"mean": np.mean, "worst": np.min, "median": np.median}


def visits_of(lists):
    """Time and measurements of each visit, from a list of times for each measurement."""
    counts = {name: Counter(times) for name, times in lists.items()}
    return [
        (time, tuple(name for name in lists if counts[name][time] > repeat))
        for time in sorted(set(itertools.chain(*lists.values())))
        for repeat in range(max(own[time] for own in counts.values()))
    ]


class Oracle:
    def __init__(self, session):
        self.session = session
        self.problem = problem_of(session)
        self.groups = session.start_design.groups
        self.times = sorted(session.search.times)
        self.prediction = cache(self._prediction)
        self.information = cache(self._information)

    def best_score(self):
        informations, compounds = zip(*map(self._options, range(len(self.groups))), strict=True)
        total = informations[0]
        compound = compounds[0]
        for information, own_compound in zip(informations[1:], compounds[1:], strict=True):
            total = (total[:, None] + information).reshape(-1, *total.shape[1:])
            compound = np.add.outer(compound, own_compound).ravel()
        return self._scores(total[compound <= (self.session.search.max_compound or np.inf)]).max()

    def _prediction(self, group, amounts):
        arm = arms_of(self.session, self.session.start_design)[group].with_amounts(amounts)
        predictor = predictor_for(self.problem)
        return predictor.predict(self.problem.sets, arm.doses, np.array(self.times), Monitor(1))

    def _options(self, index):
        """The information and the compound of everything that one group may be."""
        group = self.groups[index]
        search = self.session.search
        levels = [search.doses if "doses" in search.vary else [dose.amount] for dose in group.doses]
        informations = []
        compounds = []
        for amounts, visits in itertools.product(itertools.product(*levels), self._visits(group)):
            cohorts = [[visit] for visit in visits] if group.sampling == "terminal" else [visits]
            information = sum(self.information(index, amounts, tuple(own)) for own in cohorts)
            informations.append(group.animals * information)
            ends = [time for time, _ in visits] if group.sampling == "terminal" else [np.inf]
            given = [
                a
                for a, dose in zip(amounts, group.doses, strict=True)
                for end in ends
                if dose.time < end
            ]
            compounds.append(group.animals * sum(given))
        return np.array(informations), np.array(compounds)

    def _visits(self, group):
        search = self.session.search
        is_serial = group.sampling == "serial"
        repeats = not is_serial if search.repeats is None else search.repeats
        is_spaced = is_serial and search.min_gap
        choose = itertools.combinations
        if repeats and not is_spaced:
            choose = itertools.combinations_with_replacement
        names = list(self.session.measure)
        is_shared = isinstance(group.times, tuple)
        start = [group.times] if is_shared else [group.times[name] for name in names]
        by_list = [choose(self.times, search.samples or len(times)) for times in start]
        for lists in itertools.product(*by_list):
            if not all(set(search.keep) <= set(times) for times in lists):
                continue
            visits = visits_of(dict(zip(names, itertools.cycle(lists), strict=False)))
            gaps = np.diff([time for time, _ in visits])
            if is_spaced and gaps.min(initial=np.inf) < search.min_gap:
                continue
            if not is_serial or self._is_within_blood_limit(visits):
                yield visits

    def _is_within_blood_limit(self, visits):
        animal = self.session.animal
        if not animal.sample_ul:
            return True
        bleeds = sum(any(self.session.measure[name].blood for name in names) for _, names in visits)
        blood_ul = animal.weight_g * animal.blood_ml_per_kg
        return 100 * bleeds * animal.sample_ul / blood_ul <= animal.blood_limit_pct

    def _information(self, group, amounts, visits):
        """Jᵀ·V⁻¹·J of one animal, as [set, parameter, parameter]."""
        problem = self.problem
        prediction = self.prediction(group, amounts)
        samples = [(name, self.times.index(time)) for time, names in visits for name in names]
        readouts = [list(problem.system.readouts).index(name) for name, _ in samples]
        when = [index for _, index in samples]
        values = prediction.values[:, readouts, when]
        gradients = prediction.gradients.swapaxes(2, 3)[:, readouts, when]
        measures = [self.session.measure[name] for name, _ in samples]
        variances = (values * [own.error_pct / 100 for own in measures]) ** 2
        variances += [own.error_abs**2 for own in measures]
        covariance = variances[:, :, None] * np.eye(len(samples))
        for name, parameter in self.session.parameters.items():
            if parameter.variability_pct:
                theta = problem.named(problem.sets)[name]
                loading = theta[:, None] * gradients[:, :, problem.differentiated.index(name)]
                omega_squared = np.log(1 + (parameter.variability_pct / 100) ** 2)
                covariance += omega_squared * loading[:, :, None] * loading[:, None, :]
        jacobian = gradients[:, :, : len(problem.estimated)]
        return jacobian.swapaxes(1, 2) @ np.linalg.solve(covariance, jacobian)

    def _focus_gradients(self):
        """As [set, quantity, parameter]. The one derived quantity known here is k = CL/V1."""
        problem = self.problem
        names = list(problem.estimated)
        sets = problem.named(problem.sets)
        gradients = np.zeros((len(problem.sets), len(problem.focus), len(names)))
        for row, name in enumerate(problem.focus):
            if name == "k":
                gradients[:, row, names.index("CL")] = 1 / sets["V1"]
                gradients[:, row, names.index("V1")] = -sets["CL"] / sets["V1"] ** 2
            else:
                gradients[:, row, names.index(name)] = 1
        return gradients

    def _scores(self, informations):
        focus = self._focus_gradients()
        if self.problem.block_rule:
            _, scores = np.linalg.slogdet(focus @ informations @ focus.swapaxes(1, 2))
        else:
            norms = np.sqrt(np.einsum("dsii->dsi", informations)) + 1e-300
            scaled = informations / norms[..., None] / norms[..., None, :]
            regular = informations[(np.linalg.eigvalsh(scaled)[..., 0] > 1e-14).all(axis=1)]
            _, log_det = np.linalg.slogdet(focus @ np.linalg.inv(regular) @ focus.swapaxes(1, 2))
            scores = -log_det
        return SUMMARIES[self.problem.summary](scores, axis=1)


def best_score(session):
    return _best_score(session_text(session))


@cache
def _best_score(text):
    """Several tests put the same problem to different searches."""
    return Oracle(poped_tui.from_dict(tomllib.loads(text))).best_score()
