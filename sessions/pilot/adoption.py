"""Pilot data as the engine's observations, and as a finished design of the session."""

from collections import Counter

import numpy as np

from engine import capacity
from engine.arrays import Ints
from engine.errors import InputError
from engine.fitting.observations import Layout, Observations
from sessions.pilot.dosing import Doses
from sessions.pilot.reading import Pilot
from sessions.schema import Data, Session, as_data
from sessions.translate.designs import regimen_of


def observations_of(session: Session, pilot: Pilot) -> tuple[Layout, Observations, Ints]:
    """The last array tells the animals apart; where the file does not, each sample is an animal of its own."""
    samples, names = pilot.samples, list(session.measure)
    dosings: dict[Doses, int] = {}
    animals: dict[object, int] = {}
    regimen = np.array([dosings.setdefault(sample.doses, len(dosings)) for sample in samples])
    owners = [
        (sample.animal, dosing) if sample.animal else row
        for row, (sample, dosing) in enumerate(zip(samples, regimen.tolist(), strict=True))
    ]
    layout = Layout(
        tuple(map(regimen_of, dosings)),
        regimen,
        np.array([names.index(sample.measurement) for sample in samples]),
        np.array([sample.time for sample in samples]),
    )
    values, censored = np.array([[s.value for s in samples]]), np.array([[s.censored for s in samples]])
    return (
        layout,
        Observations(values, censored, np.ones_like(values)),
        np.array([animals.setdefault(o, len(animals)) for o in owners]),
    )


def groups_of(session: Session, pilot: Pilot) -> list[Data]:
    """The fewest groups that hold exactly the pilot's samples: one for each dosing and number of repeats."""
    groups: dict[tuple[Doses, int], dict[str, list[float]]] = {}
    for (doses, name, time), animals in Counter((s.doses, s.measurement, s.time) for s in pilot.samples).items():
        groups.setdefault((doses, animals), {measured: [] for measured in session.measure})[name].append(time)
    if len(groups) > capacity.GROUPS or any(
        len(t) > capacity.SAMPLES_PER_LIST for g in groups.values() for t in g.values()
    ):
        raise InputError.at("designs", "the pilot has too many dosings or times to be a design; accept without it")
    made = []
    for (doses, animals), times in groups.items():
        lists = {name: sorted(own) for name, own in times.items()}
        shared = len(set(map(tuple, lists.values()))) == 1
        made.append(
            {
                "animals": animals,
                "doses": list(map(as_data, doses)),
                "times": next(iter(lists.values())) if shared else lists,
            }
        )
    return made
