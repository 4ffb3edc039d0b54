"""The smallest calls that get the search's kernels compiled, with the types of real calls."""

import numpy as np

from engine.kernels.lanes import BLOCK, LANES
from engine.kernels.searching.exchange import merits_of
from engine.kernels.searching.gathering import Tables
from engine.kernels.searching.merit import merit_scratch, merits_of_known, score_designs
from engine.kernels.searching.moving import exchange_scratch
from engine.kernels.searching.slots import Slots
from engine.kernels.searching.summary import MEAN, Scoring
from engine.kernels.searching.trapezoids import no_pools


def tables_of_one_sample() -> Tables:
    zero = np.zeros(1, np.int64)
    one = np.ones(1, np.int64)
    yes = np.ones(1, bool)
    slots = Slots(
        list_of=zero,
        leader=zero,
        first=zero,
        first_free=zero,
        end=one,
        arm=zero,
        measurements=one,
        offered=yes[None],
        excludes=yes[None],
        spaced=yes,
        near_from=zero,
        near_to=one,
        animals=np.ones(1),
        correlated=~yes,
    )
    scoring = Scoring(
        known=np.zeros((1, 1, 1, LANES)),
        effects=0,
        nuisance=0,
        one_by_one=False,
        summary=MEAN,
        first_set=np.arange(2),
        weights=np.ones(1),
        penalised_below=-1.0,
    )
    return Tables(np.ones((1, 1, 1, 1, 1, BLOCK)), slots, scoring, no_pools())


def score_nothing_known() -> None:
    merits_of_known(tables_of_one_sample().scoring)


def score_one_design() -> None:
    tables = tables_of_one_sample()
    scratch = merit_scratch(tables.slots, tables.scoring)
    score_designs(tables, np.zeros((1, 1), np.int64), scratch, np.zeros(1))


def exchange_nothing() -> None:
    tables = tables_of_one_sample()
    merits_of(tables, np.zeros((1, 1), np.int64), exchange_scratch(tables.slots, tables.scoring))
