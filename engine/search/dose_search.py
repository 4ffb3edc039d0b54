"""The default search: every dose combination where they are few, a restarted exchange of doses otherwise."""

from dataclasses import replace
from itertools import islice

from engine.search.dose_space import Amounts
from engine.search.proof import Prover
from engine.search.state import Candidate, Search
from engine.search.time_search import TimeSearch

EXHAUSTIVE_UP_TO = 512
_CONTENDERS = 6
_WEAK_PROOF = 0.8  # an exchange misses the optimum mostly where the bound is this loose
_DOSE_STARTS = 12
_COMBINATION_BUDGET = 400


def search_designs(search: Search, prover: Prover | None) -> None:
    times = TimeSearch(search)
    # The worst case and the median have corners, which trap an exchange far more often than the mean does.
    effort = 1 if search.criterion.summary == "mean" or len(search.criterion.thetas) == 1 else 4
    exhaustive = search.doses.size <= EXHAUSTIVE_UP_TO
    tried = _try_every_combination(search, times) if exhaustive else _exchange_doses(search, times)
    tried.sort(key=lambda candidate: -candidate.merit)

    def contend(candidate: Candidate) -> Candidate:
        borrowed = times.climb(replace(candidate, placement=search.best.placement))
        start = max(candidate, borrowed, key=lambda found: found.merit)
        return times.climb(start, restarts=4 * effort, kicks=2 * effort, label=candidate.combination)

    # More samples mean more local optima.
    rounds = effort * min(4, 1 + int(search.times.free_slots.sum()) // 8)
    done = 0.7 if len(tried) > 1 else 0
    times.refine(rounds, restart=True, monitor=search.monitor.part(done, 0.8))
    if prover:
        prover.cut_briefly(effort)
    if not (times.is_exhaustive or (prover and prover.efficiency == 1)):
        open_to_doubt = (c for c in tried if len(tried) > 1 and not (prover and prover.rules_out(c.combination)))
        contenders = list(islice(open_to_doubt, _CONTENDERS * (2 if prover else 1) + len(tried) // 16))
        for found in list(search.monitor.map(contend, contenders)):
            search.offer(found)
        times.refine(rounds, restart=False, monitor=search.monitor.part(0.85, 1))
    if prover and (prover.efficiency or 1) < _WEAK_PROOF:
        prover.cut_briefly(6 * effort)
    search.try_best_times_at([candidate.combination for candidate in tried[: 64 if exhaustive else _CONTENDERS]])


def _try_every_combination(search: Search, times: TimeSearch) -> list[Candidate]:
    combinations, tried = search.doses.combinations(), []

    def climb(combination: Amounts) -> Candidate:
        found = times.climb(replace(search.start, combination=combination))
        return times.climb(found, restarts=1) if len(combinations) > 1 and not times.is_exhaustive else found

    for found in search.monitor.map(climb, combinations):
        tried.append(found)
        search.offer(found)
        if len(combinations) > 1:
            search.monitor.report(0.7 * len(tried) / len(combinations), "Trying doses")
    return tried


def _exchange_doses(search: Search, times: TimeSearch) -> list[Candidate]:
    """Change one dose at a time, moving the samples to suit it, until no change helps; then start afresh."""
    doses, random = search.doses, search.random("doses")
    tried: dict[Amounts, Candidate] = {}
    expected = max(_COMBINATION_BUDGET, 3 * sum(map(len, doses.levels)))

    def best_of(combinations: list[Amounts], current: Candidate) -> Candidate:
        fresh = [replace(current, combination=c) for c in dict.fromkeys(combinations) if c not in tried]
        for found in search.monitor.map(times.climb, fresh):
            tried[found.combination] = found
            search.offer(found)
            search.monitor.report(0.7 * min(1, len(tried) / expected), "Trying doses")
        for combination in combinations:
            current = tried[combination] if search.is_better(tried[combination], current) else current
        return current

    for attempt in range(_DOSE_STARTS):
        drawn = tuple(levels[random.integers(len(levels))] for levels in doses.levels)
        first = (_within_limits(search, drawn) or doses.lowest) if attempt else search.start.combination
        current = best_of([first], replace(search.best, merit=-float("inf")))
        current = tried[first] = times.climb(current, restarts=2, label=attempt)
        entry, unmoved = 0, 0
        while unmoved < len(doses.levels) and (attempt == 0 or len(tried) < _COMBINATION_BUDGET):
            moved = best_of(_neighbours(search, current.combination, entry), current)
            current, unmoved = moved, unmoved + 1 if moved is current else 1
            entry = (entry + 1) % len(doses.levels)
        search.offer(current)
        if len(tried) >= _COMBINATION_BUDGET:
            break
    return list(tried.values())


def _neighbours(search: Search, combination: Amounts, entry: int) -> list[Amounts]:
    changed = [(*combination[:entry], level, *combination[entry + 1 :]) for level in search.doses.levels[entry]]
    return [allowed for other in changed if (allowed := _within_limits(search, other, fixed=entry))]


def _within_limits(search: Search, combination: Amounts, fixed: int | None = None) -> Amounts | None:
    """Lower the largest doses, other than the `fixed` one, until the limits hold."""
    amounts, levels = list(combination), search.doses.levels
    while not search.doses.allows(tuple(amounts)):
        reducible = [entry for entry, amount in enumerate(amounts) if entry != fixed and amount > levels[entry][0]]
        if not reducible:
            return None
        entry = max(reducible, key=amounts.__getitem__)
        amounts[entry] = levels[entry][levels[entry].index(amounts[entry]) - 1]
    return tuple(amounts)
