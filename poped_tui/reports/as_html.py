"""A document as one HTML page that needs nothing else."""

from itertools import groupby

from poped_tui.display.charts.chart import Chart
from poped_tui.display.document import Caution, Document, Heading, Part
from poped_tui.display.tables import Change, Column, Table
from poped_tui.formatting import UNBROKEN
from poped_tui.reports.svg import escaped, render_svg

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h2 { border-bottom: 2px solid #d5dbe3; margin-top: 2.2rem; }
h3 { margin-bottom: 0; }
div { overflow-x: auto; }
table { border-collapse: collapse; margin: 0.6rem 0 1rem;
  font-variant-numeric: tabular-nums; }
.whole { break-inside: avoid; }
.form { width: 100%; }
th, td { padding: 0.25rem 0.5rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid #d5dbe3; }
td, .unbroken { white-space: nowrap; }
th { background: #f0f3f7; vertical-align: bottom; border-bottom: none; }
th.block { text-align: center; font-weight: normal; border-bottom: 1px solid #9aa5b4; }
td.prose { white-space: normal; }
.blank { width: 6rem; min-width: 4.5rem; border-left: 1px solid #9aa5b4; }
.number { text-align: right; }
.arrow { display: inline-block; width: 0.9em; }
.better { color: #12683f; }
.worse { color: #b3151c; }
.caption { color: #5b6675; font-size: 0.9em; margin-top: -0.6rem; }
.caution { border-left: 4px solid #c77700; background: #fff6e5; padding: 0.3rem 0.7rem; }
body > svg { display: block; width: 100%; margin: 1rem 0; font: 12px system-ui, sans-serif; }
@page { margin: 16mm; }
@media print {
  body { margin: 0; padding: 0; font-size: 10pt; line-height: 1.35; }
  h1 { margin-top: 0; font-size: 1.6em; }
  h2, h3 { break-after: avoid; }
  h2 { margin-top: 1rem; }
  h2.page { break-before: page; margin-top: 0; }
  div { overflow: visible; }
  tr, svg, .caution { break-inside: avoid; }
  .caption { break-before: avoid; }
}
"""
_MOST_ROWS_KEPT_TOGETHER = 16  # on one printed page
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def _element(tag: str, column: Column, text: str, row: int | None = None) -> str:
    """A cell of the given row, or else the header."""
    content = "<br>".join(map(escaped, text.split("\n")))
    if column.wraps:
        content = UNBROKEN.sub(r'<span class="unbroken">\g<0></span>', content)
    classes = ["number"] if column.numeric else []
    if column.wraps:
        classes.append("prose")
    if column.is_blank:
        classes.append("blank")
    if column.has_changes:
        arrow = "" if row is None else column.arrow(row)
        content += f'<span class="arrow">{arrow}</span>'
    if row is not None and column.change(row) is not Change.SAME:
        classes.append(column.change(row).value)
    attribute = f' class="{" ".join(classes)}"' if classes else ""
    if row is None and column.block_title:
        attribute += f' title="{escaped(column.header)}"'
    return f"<{tag}{attribute}>{content}</{tag}>"


def _header(column: Column) -> str:
    return _element("th", column, column.header.removesuffix(column.block_title).strip())


def _titles(columns: list[Column]) -> str:
    """A row that gives each block its title once, over all its columns."""
    if not any(column.block_title for column in columns):
        return ""
    cells = []
    for title, own in groupby(columns, key=lambda column: column.block_title):
        attribute = ' class="block"' if title else ""
        cells.append(f'<th colspan="{len(list(own))}"{attribute}>{escaped(title)}</th>')
    return f"<tr>{''.join(cells)}</tr>"


def _table(columns: list[Column]) -> str:
    rows = [list(map(_header, columns))]
    for row in range(len(columns[0].cells)):
        rows.append([_element("td", column, column.cells[row], row) for column in columns])
    header, *lines = (f"<tr>{''.join(cells)}</tr>" for cells in rows)
    classes = ["form"] if any(column.is_blank for column in columns) else []
    if len(lines) <= _MOST_ROWS_KEPT_TOGETHER:
        classes.append("whole")
    opening = f'<table class="{" ".join(classes)}">' if classes else "<table>"
    return "\n".join(
        [f"<div>{opening}<thead>{_titles(columns)}{header}</thead>", *lines, "</table></div>"]
    )


def _part(part: Part) -> str:
    if isinstance(part, Heading):
        attribute = ' class="page"' if part.starts_page else ""
        return f"<h{part.level}{attribute}>{escaped(part.text)}</h{part.level}>"
    if isinstance(part, Caution):
        return f'<p class="caution">{escaped(part.text)}</p>'
    if isinstance(part, Chart):
        return render_svg(part)
    if isinstance(part, Table):
        caption = [f'<p class="caption">{escaped(part.caption)}</p>'] if part.caption else []
        return "\n".join([*map(_table, part.flat()), *caption])
    return f"<p>{escaped(part)}</p>"


def render_html(document: Document) -> str:
    title = next((part.text for part in document if isinstance(part, Heading)), "")
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escaped(title)}</title>",
        f"<style>{_STYLE}</style>",
        "</head>",
        "<body>",
        *map(_part, document),
        "</body>",
        "</html>",
    ]
    return "\n".join(lines) + "\n"
