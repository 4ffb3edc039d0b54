"""The default search: a first look at the dosings, then the times, with the proof as a guide."""

from itertools import islice

from engine.search.option_search import OPTIONS_DONE, is_exhaustive, try_combinations
from engine.search.proof import Prover
from engine.search.slot_rules import leading_slots
from engine.search.state import ScoredDesign, Search
from engine.search.time_search import TimeSearch

_CONTENDERS = 6
_RETRIED_WHEN_EXHAUSTIVE = 64
_EFFORT_AT_CORNERS = 4
_WEAK_PROOF = 0.8  # an exchange misses the optimum mostly where the bound is this loose
_ROUGH_RESTARTS = 2


def search_designs(search: Search, prover: Prover | None) -> None:
    times = TimeSearch(search)
    has_corners = not search.criterion.is_smooth or search.pools.are_limited
    effort = _EFFORT_AT_CORNERS if has_corners else 1
    # More samples mean more local optima.
    samples = int(leading_slots(search.slots_for(search.start.combination)).sum())
    rounds = effort * min(4, 1 + samples // 8)

    def proven() -> float:
        return (prover and prover.efficiency) or 0

    def refine(start: float, end: float, *, restart: bool) -> None:
        patience = min(effort, 2) if prover and prover.is_strong else rounds
        times.refine(rounds, patience, search.monitor.part(start, end), restart=restart)

    tried = sorted(try_combinations(search, times), key=lambda design: -design.merit)
    if prover:
        prover.bound_the_whole()
    # Cuts do most against a good design. With one in hand they may spare every restart.
    has_good_design = prover is not None and prover.is_strong
    if prover and has_good_design:
        prover.cut_briefly(effort)
    if proven() < 1:
        refine(OPTIONS_DONE if len(tried) > 1 else 0, 0.8, restart=True)
    if prover and not has_good_design:
        prover.cut_briefly(effort)
    if not (times.is_exhaustive or proven() == 1):
        _revisit(search, times, _contenders(tried, prover), effort)
        refine(0.85, 1, restart=False)
    if prover and 0 < proven() < _WEAK_PROOF:
        prover.cut_briefly(6 * effort)
    retried = _RETRIED_WHEN_EXHAUSTIVE if is_exhaustive(search, times) else _CONTENDERS
    search.try_best_times_at([design.combination for design in tried[:retried]])


def search_roughly(search: Search) -> None:
    times = TimeSearch(search)
    try_combinations(search, times)
    search.offer(times.climb(search.best, restarts=_ROUGH_RESTARTS))


def _contenders(tried: list[ScoredDesign], prover: Prover | None) -> list[ScoredDesign]:
    """The best of the dosings that might still win with other times."""
    if len(tried) == 1:
        return []
    count = _CONTENDERS + len(tried) // 16
    if prover is None:
        return tried[:count]
    not_ruled_out = (design for design in tried if not prover.rules_out(design.combination))
    return list(islice(not_ruled_out, count + _CONTENDERS))


def _revisit(
    search: Search, times: TimeSearch, contenders: list[ScoredDesign], effort: int
) -> None:
    best = search.best

    def search_harder(design: ScoredDesign) -> ScoredDesign:
        from_best_times = times.climb_with(design.combination, like=best)
        start = max(design, from_best_times, key=lambda found: found.merit)
        return times.climb(start, design.combination, restarts=4 * effort, kicks=2 * effort)

    for design in search.monitor.map(search_harder, contenders):
        search.offer(design)
