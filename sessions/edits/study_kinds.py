"""The kinds of study that one can start from. Each is a file in `templates`, less its animal."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from sessions.checks.validation import session_from
from sessions.edits import typical
from sessions.schema.plain_data import every_group
from sessions.schema.tables import Animal, Data, Session

_FOLDER = Path(__file__).parents[1] / "templates"
_ILLUSTRATIVE = "Any value that you have not replaced is illustrative."
_RODENTS = ("mouse", "rat")
_NON_RODENTS = ("dog", "monkey", "minipig", "rabbit")
_SMALLER_SAMPLES_UL = (100, 50, 30, 20, 15, 10)
_MICROSAMPLE_UL = 20  # an assay has less to work with, so its LOQ is taken to be twice as high


@dataclass(frozen=True)
class StudyKind:
    title: str
    summary: str  # a few words that tell it from the others
    key: str  # chooses it from a list
    species: tuple[str, ...]  # in which it is done, the usual one first


_ANY_SPECIES = ("rat", "mouse", *_NON_RODENTS)
_FOR_ANTIBODIES = ("monkey", *_RODENTS, "minipig")
STUDY_KINDS = {
    "iv-oral": StudyKind("IV + oral PK", "clearance and bioavailability", "i", _ANY_SPECIES),
    "composite": StudyKind("Composite PK", "a few bleeds from each mouse", "c", _RODENTS),
    "crossover": StudyKind(
        "Oral and IV crossover", "both routes in the same animals", "x", _NON_RODENTS
    ),
    "two-groups": StudyKind(
        "Compare two groups", "how many animals show a knockout differs", "k", _RODENTS
    ),
    "terminal-pkpd": StudyKind(
        "Terminal PK/PD", "doses and vehicle, a tissue biomarker", "t", _RODENTS
    ),
    "plasma-brain": StudyKind("Plasma and brain", "how much reaches a tissue", "p", _RODENTS),
    "metabolite": StudyKind("Parent and metabolite", "both from one tube", "m", _ANY_SPECIES),
    "antibody": StudyKind("Antibody PK", "one IV dose, six weeks", "a", _FOR_ANTIBODIES),
    "antibody-sc": StudyKind(
        "Antibody, IV + SC", "bioavailability, eight weeks", "s", _FOR_ANTIBODIES
    ),
    "antibody-target": StudyKind(
        "Antibody with a target", "clearance that falls with dose", "w", ("monkey", *_RODENTS)
    ),
    "tumour": StudyKind("Tumour growth", "daily doses, callipers twice a week", "g", _RODENTS),
    "dose-response": StudyKind(
        "Dose-response", "which doses give the potency", "d", ("rat", "mouse")
    ),
}


def _sample_volume(data: Data, species: str) -> int:
    """The usual one, or the largest round one that the blood limit allows."""
    animal = Animal(species=species, weight_g=typical.WEIGHTS_G[species])
    assert animal.blood_per_kg and animal.weight_g
    allowed_ul = animal.blood_per_kg * animal.weight_g * animal.blood_limit_pct / 100
    serial = [group for group in every_group(data) if group.get("sampling") != "terminal"]
    bleeds = max((len(group["times"]) for group in serial), default=1)
    usual = typical.SAMPLES_UL[species]
    return next(own for own in (usual, *_SMALLER_SAMPLES_UL) if own * bleeds <= allowed_ul)


def study_of_kind(kind: str, species: str) -> Session:
    """Complete and valid. Its compound is the same per kg in every species."""
    data = tomllib.loads((_FOLDER / f"{kind}.toml").read_text("utf-8"))
    data["title"] = f"{STUDY_KINDS[kind].title} in the {species}"
    data["notes"] = f"{_ILLUSTRATIVE} {data['notes']}"
    data["animal"] = {"species": species, "weight_g": typical.WEIGHTS_G[species]}
    from_blood = [measure for measure in data["measure"].values() if measure.get("blood", True)]
    if from_blood:
        volume = _sample_volume(data, species)
        data["animal"]["sample_ul"] = volume
        for measure in from_blood:
            if volume <= _MICROSAMPLE_UL and "loq" in measure:
                measure["loq"] *= 2
    return session_from(data)
