"""Every parameter that some library model declares, in the order in which people list them."""

from engine.models.library.pd import EFFECT_COMPARTMENT, PD_MODELS
from engine.models.library.pk import ABSORPTION, ABSORPTION_TIME, ELIMINATIONS, LINEAR, PK_MODELS
from engine.models.parameters import ModelParameter


def _every_parameter() -> list[ModelParameter]:
    return [
        *ELIMINATIONS[LINEAR].parameters,
        *(own for model in PK_MODELS.values() for own in model.parameters),
        *(own for elimination in ELIMINATIONS.values() for own in elimination.parameters),
        *ABSORPTION.parameters,
        ABSORPTION_TIME,
        *EFFECT_COMPARTMENT.declared,
        *(own for model in PD_MODELS.values() for own in model.parameters),
    ]


def parameters_by_name() -> dict[str, ModelParameter]:
    """What a name usually means. What it means in one model is in that model's `declared`."""
    return {parameter.name: parameter for parameter in _every_parameter()}


# What is a fraction in any model.
FRACTION_NAMES = frozenset(own.name for own in _every_parameter() if own.is_fraction)
