"""What is being looked at. None of it is part of the session."""

from dataclasses import dataclass

from poped_tui.display.pick import Pick


@dataclass(frozen=True)
class View:
    design: int = 0
    pick: Pick | None = None  # the sample being moved
    more_options: bool = False
    log: bool = True
    zoom: float = 1.0  # the share of the study's duration that is plotted
    readout: int = 0  # which profile a narrow screen shows
    information: bool = False
    full_screen: bool = False
    table_page: int = 0
