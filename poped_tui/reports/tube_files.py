"""The tube sheet as a CSV file or a workbook."""

import io
from pathlib import Path

from engine.runtime.monitor import Monitor
from poped_tui.formatting import exact, inert
from poped_tui.reports.as_csv import csv_text
from poped_tui.reports.tubes import ACTUAL, PLANNED, VALUE, Cell, TubeSheet, tube_sheet
from poped_tui.tasks.evaluation import evaluate_session
from poped_tui.tasks.recommendation import design_named, recommend
from sessions.faults import Argument, InputError
from sessions.pilot.sheet import read_sheet
from sessions.schema.tables import Design, Session
from sessions.storage.text_files import write_atomically

_HEADER_COLOUR = "F0F3F7"
_TO_FILL_COLOUR = "FFF6E5"
_WIDEST_COLUMN = 40


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    return cell if isinstance(cell, str) else exact(cell)


def _as_csv(sheet: TubeSheet) -> bytes:
    headers = [column.header for column in sheet.columns]
    return csv_text([headers, *(list(map(_text, row)) for row in sheet.rows)]).encode()


def _as_workbook(sheet: TubeSheet) -> bytes:
    try:
        from openpyxl import Workbook
    except ImportError:
        problem = "writing Excel files needs openpyxl"
        remedy = "install the xlsx extra, or use .csv"
        raise InputError.at(Argument("out"), problem, remedy) from None
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    page = book.active
    page.title = "Tubes"
    to_fill = PatternFill("solid", fgColor=_TO_FILL_COLOUR)
    for index, column in enumerate(sheet.columns):
        contents = [column.header, *(row[index] for row in sheet.rows)]
        for number, content in enumerate(contents, start=1):
            cell = page.cell(number, index + 1)
            cell.value = inert(content) if isinstance(content, str) else content
            if isinstance(content, str):
                cell.data_type = "s"  # else text that starts with = is stored as a formula
            if column.prompt:
                cell.fill = to_fill
        header = page.cell(1, index + 1)
        header.font = Font(bold=True)
        header.fill = PatternFill("solid", fgColor=_HEADER_COLOUR)
        letter = header.column_letter
        longest = max(len(_text(content)) for content in contents)
        page.column_dimensions[letter].width = min(longest + 3, _WIDEST_COLUMN)
        if column.prompt:
            hint = DataValidation(prompt=column.prompt, showInputMessage=True)
            hint.add(f"{letter}2:{letter}{len(contents)}")
            page.add_data_validation(hint)
    page.freeze_panes = "B2"
    page.print_title_rows = "1:1"
    page.print_options.gridLines = True
    page.page_setup.orientation = "landscape"
    page.page_setup.fitToHeight = 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    content_of_file = io.BytesIO()
    book.save(content_of_file)
    return content_of_file.getvalue()


_WRITERS = {".csv": _as_csv, ".xlsx": _as_workbook}


def _design_to_run(session: Session, monitor: Monitor) -> Design:
    """The one that the report recommends; or the last, if all are done."""
    if len(session.planned) == 1:
        return session.planned[0]
    recommendation = recommend(session, evaluate_session(session, monitor))
    return recommendation.result.design if recommendation else session.designs[-1]


def _holds_results(path: Path) -> bool:
    """Whether it is a tube sheet that someone has begun to fill in."""
    if not path.is_file():
        return False
    try:
        header, *rows = read_sheet(path, None).rows
    except (InputError, ValueError):  # it is no table, or an empty one
        return False
    filled_in = [at for at, text in enumerate(header.cells) if text.startswith((ACTUAL, VALUE))]
    is_ours = any(text.startswith(PLANNED) for text in header.cells)
    return is_ours and any(row.cell(at) for row in rows for at in filled_in)


def write_tube_sheet(session: Session, path: Path, name: str | None, monitor: Monitor) -> TubeSheet:
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        problem = "the file's ending chooses the format"
        raise InputError.at(Argument("out"), problem, "use .csv or .xlsx", source=str(path))
    if _holds_results(path):
        problem = "this sheet has been filled in, and would be lost"
        raise InputError.at(Argument("out"), problem, "choose another name", source=str(path))
    design = _design_to_run(session, monitor) if name is None else design_named(session, name)
    sheet = tube_sheet(session, design)
    write_atomically(path, write(sheet))
    return sheet
