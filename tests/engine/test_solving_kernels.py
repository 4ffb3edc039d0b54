from engine.kernels.solving import warm_up
from engine.kernels.solving.integration import integrate
from engine.kernels.solving.superposition import superpose
from tests.engine.predictions import predictions, with_effect
from tests.support import session_with


def test_warming_up_compiles_just_what_models_need():
    predictions(session_with({}), [1])
    predictions(with_effect("X", {}, {"states.X.rate": "C - X"}), [1])
    predictions(with_effect("X", {}, {"states.X.rate": "min(C, 1) - X"}), [1])
    warm_up.superpose_nothing()
    warm_up.integrate_nothing()
    warm_up.integrate_nothing(with_switches=True)
    assert len(superpose.signatures) == 1
    assert len(integrate.signatures) == 2
