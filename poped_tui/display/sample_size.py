"""How few animals will show a difference, in words and a chart."""

from poped_tui.display.already_done import already_reached
from poped_tui.display.counting_chart import counting_charts
from poped_tui.display.document import Caution, Document
from poped_tui.display.power import power_assumptions, power_sentences, power_text, split_text
from poped_tui.display.verdict import counting_sentence
from poped_tui.tasks.recommendation import least_power
from poped_tui.tasks.results import DesignResult
from poped_tui.tasks.sample_size import SampleSize
from sessions.english import counted, listing, quoted


def _against_the_start(animals: int, start: DesignResult) -> str:
    saved = start.cost.animals - animals
    if not saved:
        return f"That is as many as in {quoted(start.name)}."
    return f"That is {abs(saved)} {'fewer' if saved > 0 else 'more'} than in {quoted(start.name)}."


def _answer(size: SampleSize) -> str:
    target = f"{size.target_power:g} % power"
    if size.design:
        animals = size.design.cost.animals
        split = split_text(size.session, size.design.design)
        answer = f"{counted(animals, 'animal')} will do for {target}: {split}."
        return f"{answer} {_against_the_start(animals, size.start)}"
    if size.closest is None:
        lost = listing(name for name, power in size.start.power.items() if power is None)
        start = quoted(size.start.name)
        return f"No number of animals will do: {start} cannot estimate {lost or 'it'}."
    animals = size.closest.cost.animals
    return f"{target} is out of reach with the {counted(animals, 'animal')} that the limits allow."


def _already_reached(size: SampleSize) -> list[str]:
    if size.done is None or least_power(size.done) < size.target_power:
        return []
    figure = f"it has {power_text(least_power(size.done))} %"
    return [already_reached(size.session, f"{size.target_power:g} % power", figure, "more power")]


def sample_size_document(size: SampleSize) -> Document:
    session = size.session
    result = size.design or size.closest or size.start
    kept = f"The doses and times are those of {quoted(size.start.name)}."
    return [
        *_already_reached(size),
        _answer(size),
        *power_sentences(session, result),
        power_assumptions(session, result),
        f"{kept} {counting_sentence(session, result.design)}".strip(),
        *(Caution(str(warning)) for warning in result.warnings),
        *counting_charts(size.power_by_animals, "animals in all", "Power %", size.target_power),
    ]
