"""How a table is fitted to a terminal without clipping."""

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len

from poped_tui.display.tables import Block, Column, Table, rows_of
from poped_tui.formatting import filled, inert, wrapped_lines

_GAP = 2
_NARROWEST_WRAP = 24
_NARROWEST_YIELDING = 12
_WIDEST_LABEL = 32


@dataclass(frozen=True)
class Page:
    header: list[str]
    rows: list[list[str]]  # the lines of each row

    @property
    def lines(self) -> list[str]:
        return [*self.header, *(line for row in self.rows for line in row)]


class _Slot(NamedTuple):
    """A column's place on a page."""

    column: Column
    width: int
    gap: int  # before it

    def filled(self, text: str) -> str:
        padding = " " * (self.width - cell_len(text))
        aligned = padding + text if self.column.numeric else text + padding
        return " " * self.gap + aligned


def _lines(cell: str) -> list[str]:
    return [inert(line) for line in cell.split("\n")]


def _width(column: Column) -> int:
    return max(cell_len(line) for cell in (column.header, *column.cells) for line in _lines(cell))


def _wrapped(column: Column, width: int) -> Column:
    def wrap(cell: str) -> str:
        return "\n".join(wrapped_lines(line, width, indent=" ") for line in _lines(cell))

    if _width(column) <= width:
        return column
    return replace(column, header=wrap(column.header), cells=list(map(wrap, column.cells)))


def _columns_width(block: Block) -> int:
    """With the gap before each."""
    return sum(block.gap + _width(column) for column in block.columns)


def _block_width(block: Block) -> int:
    return _GAP + max(_columns_width(block) - block.gap, cell_len(block.title))


def _split_to_fit(block: Block, room: int) -> list[Block]:
    """The columns stand closer before any goes to another page."""
    columns = [_wrapped(column.with_arrows(), room - _GAP) for column in block.columns]
    if _block_width(replace(block, columns=columns)) > room:
        block = replace(block, gap=1)
    parts: list[list[Column]] = [[]]
    for column in columns:
        if parts[-1] and _block_width(replace(block, columns=[*parts[-1], column])) > room:
            parts.append([])
        parts[-1].append(column)
    return [replace(block, columns=part) for part in parts]


def _squeezed(block: Block, room: int) -> Block:
    """A lone column of text, wrapped to the room that is left if that is worth having."""
    column = block.columns[0]
    if block.title or column.numeric or room < _NARROWEST_WRAP:
        return block
    return Block("", [_wrapped(column, room - _GAP)])


def _on_one_page(blocks: list[Block], room: int) -> list[Block]:
    """With the columns that may wrap made narrower, the widest first, if all then fit."""
    columns = [column for block in blocks for column in block.columns]
    widths = [_width(column) for column in columns if column.wraps]
    excess = sum(map(_block_width, blocks)) - room
    if excess <= 0 or not widths:
        return blocks

    def narrowed(block: Block, most: int) -> Block:
        wrapped = [_wrapped(own, most) if own.wraps else own for own in block.columns]
        return replace(block, columns=wrapped)

    for most in range(min(max(widths), room), _NARROWEST_YIELDING - 1, -1):
        if sum(max(width - most, 0) for width in widths) >= excess:
            return [narrowed(block, most) for block in blocks]
    return blocks


def paginate(table: Table, width: int) -> list[Page]:
    """As many blocks side by side as fit; the rest go on further pages, each with the labels."""
    labels = _wrapped(table.labels, min(_WIDEST_LABEL, max(4, width // 2 - 4)))
    room = max(width - _width(labels), 8)
    pages: list[list[Block]] = [[]]
    for whole in _on_one_page(table.blocks, room):
        for block in _split_to_fit(whole, room):
            left = room - sum(map(_block_width, pages[-1]))
            block = _squeezed(block, left)
            if pages[-1] and _block_width(block) > left:
                pages.append([])
            pages[-1].append(block)
    return [_page(labels, blocks) for blocks in pages]


def _title(block: Block) -> str:
    width = _block_width(block) - _GAP
    if not block.title:
        return " " * (_GAP + width)
    return " " * _GAP + f"{block.title} ".ljust(width, "─")[:width]


def _slots(block: Block) -> list[_Slot]:
    """The first column takes up what a long title leaves spare."""
    first, *rest = (_Slot(column, _width(column), block.gap) for column in block.columns)
    spare = _block_width(block) - _columns_width(block)
    return [first._replace(width=first.width + spare), *rest]


def _row_lines(slots: list[_Slot], cells: tuple[str, ...]) -> list[str]:
    return [
        "".join(map(_Slot.filled, slots, texts)).rstrip()
        for texts in zip_longest(*map(_lines, cells), fillvalue="")
    ]


def _page(labels: Column, blocks: list[Block]) -> Page:
    slots = [_Slot(labels, _width(labels), gap=0)]
    for block in blocks:
        slots += _slots(block)
    columns = [slot.column for slot in slots]
    header = _row_lines(slots, tuple(column.header for column in columns))
    if any(block.title for block in blocks):
        titles = " " * _width(labels) + "".join(map(_title, blocks))
        header.insert(0, titles.rstrip())
    rows = [_row_lines(slots, cells) for cells in rows_of(columns)]
    return Page(header, rows)


def table_text(table: Table, width: int) -> str:
    """A grid that is too wide is turned, if it then takes fewer pages."""
    pages = paginate(table, width)
    if table.turned_header and len(pages) > 1:
        pages = min(pages, paginate(table.turned(), width), key=len)
    text = "\n\n".join("\n".join(page.lines) for page in pages)
    if table.caption:
        text += "\n" + filled(table.caption, width)
    return text
