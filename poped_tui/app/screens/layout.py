"""Sharing out a screen among panes."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from poped_tui.app.panes import Area, Frame, Pane, Placed, Text
from poped_tui.app.state.dialogs import Size
from poped_tui.app.styled import trailing_off

SMALLEST = Size(40, 12)
_ROOMY = 34  # lines from which each pane has a box of its own
_LEFT_WIDTHS = range(80, 93)


@dataclass(frozen=True)
class Claim:
    """A pane, and the lines that it asks for inside its frame."""

    pane: Pane
    _: KW_ONLY
    wanted: int | None = None  # all of its body, unless given
    least: int = 1
    floor: int = 1  # under this it is of no use
    rank: int = 5  # the lowest gives way first
    is_optional: bool = False  # it goes altogether, rather than have less than `least`
    grows: bool = False
    is_bare: bool = False  # it may do without a frame, at the top of a short screen
    is_prose: bool = False  # so an ellipsis shows where it is cut


def body_area(size: Size) -> Area:
    """Between the title bar and the footer."""
    return Area(0, 1, max(size.width, SMALLEST.width), max(size.height, SMALLEST.height) - 2)


def columns(size: Size) -> tuple[Area, Area | None]:
    """The main column, and on a wide terminal the one beside it."""
    whole = body_area(size)
    if not size.is_wide:
        return whole, None
    left = min(max(whole.width * 11 // 20, _LEFT_WIDTHS[0]), _LEFT_WIDTHS[-1])
    return whole._replace(width=left), whole._replace(x=left, width=whole.width - left)


def is_roomy(area: Area) -> bool:
    return area.height + 2 >= _ROOMY


def _frames(claims: Sequence[Claim], area: Area) -> list[Frame]:
    if is_roomy(area) or len(claims) == 1:
        return [Frame.BOX] * len(claims)
    if claims[0].is_bare:
        return [Frame.NONE, *_frames(claims[1:], area)]
    return [Frame.TOP, *[Frame.MIDDLE] * (len(claims) - 2), Frame.BOTTOM]


def _heights(claims: Sequence[Claim], area: Area) -> list[int] | None:
    """Inside each frame; None if a pane has to go."""
    room = area.height - sum(frame.height for frame in _frames(claims, area))
    heights = [min(max(claim.wanted or claim.pane.body.height, 1), room) for claim in claims]
    while sum(heights) > room:
        giver = _next_to_give(claims, heights)
        if giver is None:
            return None
        heights[giver] -= 1
    growing = [index for index, claim in enumerate(claims) if claim.grows] or [len(claims) - 1]
    for turn in range(room - sum(heights)):
        heights[growing[turn % len(growing)]] += 1
    return heights


def _next_to_give(claims: Sequence[Claim], heights: list[int]) -> int | None:
    """By rank, down to what each needs at least. After that the tallest, down to its floor."""
    optional_ranks = [claim.rank for claim in claims if claim.is_optional]
    able = [index for index, claim in enumerate(claims) if heights[index] > claim.least]
    if able:
        giver = min(able, key=lambda index: (claims[index].rank, -heights[index]))
        return None if any(rank < claims[giver].rank for rank in optional_ranks) else giver
    able = [index for index, claim in enumerate(claims) if heights[index] > claim.floor]
    if optional_ranks or not able:
        return None
    return max(reversed(able), key=heights.__getitem__)


def _cut_to(claim: Claim, height: int, width: int) -> Pane:
    """The rest stays, since the wheel scrolls to it."""
    body = claim.pane.body
    if not (claim.is_prose and isinstance(body, Text) and body.height > height):
        return claim.pane
    lines = list(body.lines)
    lines[height - 1] = trailing_off(lines[height - 1], width)
    return replace(claim.pane, body=replace(body, lines=lines))


def stacked(claims: Sequence[Claim], area: Area) -> list[Placed]:
    """One above the other, filling `area`."""
    claims = list(claims)
    while (heights := _heights(claims, area)) is None:
        claims.remove(min(reversed(claims), key=_need))
    placed: list[Placed] = []
    y = area.y
    for claim, frame, height in zip(claims, _frames(claims, area), heights, strict=True):
        own = area._replace(y=y, height=height + frame.height)
        closes_focus = any(
            above.pane.is_focused and not above.frame.is_closed for above in placed[-1:]
        )
        width = own.width - 1 if frame is Frame.NONE else own.text_width
        pane = _cut_to(claim, height, width)
        placed.append(Placed(pane, own, frame, closes_focus=closes_focus))
        y += own.height
    return placed


def _need(claim: Claim) -> tuple[bool, bool, int]:
    return claim.pane.is_focused, not claim.is_optional, claim.rank
