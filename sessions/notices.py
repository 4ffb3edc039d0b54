"""Warnings: what is legal, but should be known. Each has a kind, so nothing reads its words."""

from enum import StrEnum, auto
from typing import Self

from sessions.faults import KeyNamer, Phrase, spelled


class NoticeKind(StrEnum):
    # The session
    UNUSED_STATE = auto()
    EFFECT_WITHOUT_COMPOUND = auto()
    FRACTION_OVER_ONE = auto()
    GUESS_OUTSIDE_SETS = auto()
    BASELINE_NOT_CONTROL = auto()
    LARGE_ERROR = auto()
    # A design
    UNINFORMED = auto()
    CONFOUNDED = auto()
    BARELY_DETERMINED = auto()
    NO_CV = auto()
    UNSOLVED = auto()
    SINGULAR_SETS = auto()
    BELOW_LOQ = auto()
    LOQ_NEEDED = auto()
    LIMIT_BROKEN = auto()
    POOR_TRAPEZOIDS = auto()
    POWER_WITHOUT_VARIABILITY = auto()
    NOTHING_TO_DETECT = auto()
    SPARSE_SAMPLING = auto()
    OVERTIME = auto()
    DOSED_DESPITE_ITS_NAME = auto()
    DOSED_PAST_THE_END = auto()
    LARGE_TUMOUR = auto()
    # A search
    SHARING_NOT_EXHAUSTED = auto()
    POOR_PRECISION = auto()
    TRAPEZOIDS_OUT_OF_REACH = auto()
    BLIND_TO_RICHER_MODEL = auto()
    VEHICLE_DOSED = auto()
    DOSES_OUT_OF_ORDER = auto()
    DOSE_ABOVE_PLAN = auto()
    # Summary numbers
    NUMBERS_ROUNDED = auto()
    FLIP_FLOP = auto()
    KNOWN_PK_CHANGED = auto()
    SETS_KEPT = auto()
    # A fit
    NOT_CONVERGED = auto()
    RAN_AWAY = auto()
    POORLY_DETERMINED = auto()
    VALUES_LEFT_OUT = auto()
    EXTRA_SCATTER = auto()
    BOOTSTRAP_FAILED = auto()
    SIGN_OPEN = auto()
    ERROR_KEPT = auto()
    ODD_DATA = auto()
    VARIABILITY_KEPT = auto()
    NO_VARIABILITY_FOUND = auto()
    ERROR_NOT_SEPARABLE = auto()
    BIASED = auto()


class Notice(str):
    """A warning's sentence with its kind. It is a string because the API promises strings.

    >>> Notice(NoticeKind.BELOW_LOQ, "Likely below the LOQ: at 24 h.").kind
    <NoticeKind.BELOW_LOQ: 'below_loq'>
    """

    kind: NoticeKind
    phrase: Phrase

    def __new__(cls, kind: NoticeKind, phrase: Phrase) -> Self:
        notice = super().__new__(cls, spelled(phrase))
        notice.kind = kind
        notice.phrase = phrase
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[NoticeKind, Phrase]]:
        return type(self), (self.kind, self.phrase)

    def naming(self, name_key: KeyNamer) -> Self:
        """With other words for the keys that it mentions."""
        return type(self)(self.kind, spelled(self.phrase, name_key))
