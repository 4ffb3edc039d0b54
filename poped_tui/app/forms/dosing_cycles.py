"""Doses on some days of each week. The session holds one for each day; the table shows one row."""

from dataclasses import replace

from poped_tui.app.forms.doses import dose_cells
from poped_tui.app.forms.fields import Cells, Field
from sessions.edits import doses
from sessions.edits.edit import Edit
from sessions.schema.tables import DoseAt, Group, GroupAt, Session


def cycle_cells(session: Session, at: GroupAt, group: Group, text: str) -> Cells:
    """Those of the first dose, but standing for all."""

    def for_all(field: Field) -> Field:
        return replace(field, to_edit=lambda typed: doses.for_every_dose(at, field.to_edit(typed)))

    first = dose_cells(session, DoseAt(at, 0), group.doses[0])
    repeats = first["repeats"]
    assert isinstance(repeats, Field)

    def reschedule(typed: str) -> Edit:
        return doses.for_the_first_dose_alone(at, repeats.to_edit(typed))

    cells = {name: for_all(own) if isinstance(own, Field) else own for name, own in first.items()}
    cells["time"] = "0"
    cells["repeats"] = replace(repeats, text=text, to_edit=reschedule, width=len(text) + 1)
    return cells
