"""Loading the slow parts of the program in a worker, while the first screen is already up.

Every worker goes in by the same door, because numba cannot be imported by two threads at once.
"""

import gc
from functools import cache
from importlib import import_module


@cache
def _load(module: str) -> None:
    """What has been loaded stays, so it is spared from every later garbage collection."""
    import_module(f"poped_tui.app.{module}")
    gc.freeze()


def load_study_modules() -> None:
    _load("actions.of_a_study")
    _load("screens.steps")


def load_engine() -> None:
    load_study_modules()
    _load("services.numbers")
    _load("services.drawing")


def get_ready() -> None:
    """At the start: load the engine, and have it compiled if it never was."""
    load_engine()
    import_module("engine.kernels.compiling.prebuild").start_in_the_background()
