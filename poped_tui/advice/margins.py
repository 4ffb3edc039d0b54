"""By how much two CVs must differ for a lab to care."""

from typing import NamedTuple


class Margin(NamedTuple):
    """A CV must fall under a share of the other, and by some points."""

    share: float
    points: float

    def is_passed(self, before: float, after: float) -> bool:
        return after < min(self.share * before, before - self.points)


# From 7.3 to 6.5 % changes no decision, but from 4 to 2 % may.
FOR_A_CV = (Margin(share=0.9, points=2.5), Margin(share=0.75, points=0))
FOR_A_WORST_CV = (Margin(share=0.8, points=5),)  # it rests on a single draw of the guesses
