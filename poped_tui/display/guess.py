"""The guesses that summary numbers gave, and what guesses imply."""

from collections.abc import Mapping

from poped_tui.advice.summary_numbers import spoken
from poped_tui.display.document import Caution, Document
from poped_tui.display.dosing_words import dosing_words
from poped_tui.display.tables import Header, Table, simple_table
from poped_tui.formatting import figure, with_unit
from poped_tui.tasks.guessing import Guess
from sessions.edits.summary_numbers import FREE_FACTOR, HALF_LIFE, built_in_names
from sessions.english import listing
from sessions.schema.tables import Session
from sessions.units.conversion import HOURS
from sessions.units.labels import quantity_unit
from sessions.units.names import display_name
from sessions.units.own_units import Amount, written_unit


def _amount_text(value: float, unit: str) -> str:
    """
    >>> _amount_text(0.144, "d"), _amount_text(14, "d")
    ('3.46 h', '14 d')
    """
    if unit == "d" and value < 1:
        return with_unit(figure(value * HOURS[unit]), "h")
    return with_unit(figure(value), unit)


def implied_texts(session: Session, values: Mapping[str, float | None]) -> dict[str, str]:
    """Each built-in quantity that exists, with its unit, by the name under which it is shown."""
    texts = {}
    for name in built_in_names(session):
        if (value := values.get(name)) is not None:
            shown = "t1/2" if name == HALF_LIFE else display_name(session, name)
            texts[shown] = _amount_text(value, quantity_unit(session, name))
    return texts


def _written(session: Session, name: str) -> str:
    if name not in session.parameters:
        return ""
    return with_unit(figure(session.parameters[name].value), written_unit(session, name))


def _parameters_table(guess: Guess) -> Table:
    headers = [
        Header("name", "Parameter"),
        Header("before", "Was"),
        Header("after", "Now"),
        Header("why", ""),
    ]
    reasons = dict.fromkeys(guess.given, "given") | dict.fromkeys(guess.free, "left free")
    rows = [
        {
            "name": display_name(guess.session, name),
            "before": _written(guess.before, name),
            "after": _written(guess.session, name),
            "why": reasons.get(name, "follows"),
        }
        for name, parameter in guess.session.parameters.items()
        if name in reasons or parameter != guess.before.parameters[name]
    ]
    return simple_table(headers, rows)


def _scaling_table(guess: Guess) -> Table:
    def worded(name: str, amount: Amount) -> str:
        return with_unit(figure(amount.value), amount.unit or quantity_unit(guess.session, name))

    headers = [
        Header("name", "Scaled by weight"),
        Header("typed", f"At {guess.from_weight_g:,g} g"),
        Header("exponent", "Exponent", numeric=True),
        Header("meant", f"At {guess.session.animal.weight_g:,g} g"),
    ]
    rows = [
        {
            "name": spoken(name),
            "typed": worded(name, given.typed),
            "exponent": "none" if given.exponent is None else f"{given.exponent:g}",
            "meant": worded(name, given.meant),
        }
        for name, given in guess.given.items()
    ]
    return simple_table(headers, rows)


def _freedom_sentence(guess: Guess) -> str:
    if not guess.free:
        return "No parameter was left free."
    names = listing(display_name(guess.session, name) for name in guess.free)
    return (
        f"The numbers do not settle {names}: each moves as little as it can, and is "
        f"now unsure by a factor of {FREE_FACTOR} or more."
    )


def outcome_document(guess: Guess) -> Document:
    """What matters most comes first, since a dialog may not have room for all."""
    return [*map(Caution, guess.warnings), _parameters_table(guess), _freedom_sentence(guess)]


def guess_document(guess: Guess) -> Document:
    session = guess.session
    document = outcome_document(guess)
    if implied := implied_texts(session, guess.values):
        numbers = listing(f"{name} {text}" for name, text in implied.items())
        document.append(f"These imply {numbers} {dosing_words(session)}".rstrip() + ".")
    if guess.from_weight_g:
        rule = "Exponents are the customary ones for a whole animal, at the same dose per kg."
        document += [_scaling_table(guess), rule]
    return document
