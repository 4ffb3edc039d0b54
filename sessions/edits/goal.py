"""Edits of what gets a CV, what matters most, and how a design is scored."""

from collections.abc import Mapping

from sessions.edits.edit import Edit, setting
from sessions.faults import Key

_GOAL = Key("goal")


def set_focus(focus: str | list[str]) -> Edit:
    """One of `FOCUS_WORDS`, or names."""
    return setting(_GOAL / "focus", focus)


def set_all_derived(formulas: Mapping[str, str | float]) -> Edit:
    """These, in this order, take the place of all derived quantities."""
    return setting(Key("derived"), dict(formulas))


def set_exposure_group(number: float | None) -> Edit:
    """Counted from 1, as in the file."""
    return setting(_GOAL / "exposure_group", number)


def set_summary(summary: str) -> Edit:
    return setting(_GOAL / "summary", summary)


def set_subset_rule(rule: str) -> Edit:
    return setting(_GOAL / "subset_rule", rule)


def set_draws(draws: float) -> Edit:
    return setting(_GOAL / "draws", draws)


def set_seed(seed: float) -> Edit:
    return setting(_GOAL / "seed", seed)


def set_aim(aim: str) -> Edit:
    return setting(_GOAL / "aim", aim)


def set_questions(nulls: Mapping[str, float]) -> Edit:
    """Each quantity, with the value that it should be shown to differ from."""
    return setting(_GOAL / "detect", dict(nulls) or None)


def set_alpha(alpha: float) -> Edit:
    return setting(_GOAL / "alpha", alpha)
