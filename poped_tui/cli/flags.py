"""The arguments of the app and of each command."""

from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

from engine.capacity import HEAVIEST_G, LIGHTEST_G
from poped_tui.cli.flag_values import labelled, number, pair
from poped_tui.version import __version__

_SESSION = "a session file, or the name of a bundled example"


def add_ascii(parser: ArgumentParser) -> None:
    parser.add_argument("--ascii", action="store_true", help="draw with ASCII characters only")


def _add_threads(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--threads",
        metavar="N",
        type=number(int, least=1, wanted="a whole number, 1 or more"),
        help="default: the cores allowed, up to 4",
    )


def _add_session(parser: ArgumentParser) -> None:
    parser.add_argument("session", metavar="SESSION", help=_SESSION)
    _add_threads(parser)


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _add_save(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--save", metavar="FILE", type=Path, help="save the session with the result in it"
    )


def of_app(parser: ArgumentParser) -> None:
    parser.add_argument("session", metavar="SESSION", nargs="?", help=_SESSION)
    parser.add_argument(
        "--theme", choices=["dark", "light", "terminal"], help="terminal uses its own 16 colours"
    )
    _add_threads(parser)
    parser.add_argument("--version", action="version", version=f"poped-tui {__version__}")


def of_evaluate(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)


def of_optimize(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)
    _add_save(parser)
    parser.add_argument(
        "--prove",
        metavar="SECONDS",
        type=number(float, least=0, wanted="seconds, 0 or more"),
        default=0.0,
        help="time to tighten the proof",
    )


def of_fewest(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)
    _add_save(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--cv",
        metavar="PCT",
        type=number(float, least=1e-9, wanted="a percentage above 0"),
        help="the CV to reach, in percent",
    )
    target.add_argument(
        "--power",
        metavar="PCT",
        type=number(float, least=1e-9, wanted="a percentage above 0"),
        help="the chance of showing the difference in goal.detect, in percent",
    )


def of_guess(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)
    _add_save(parser)
    parser.add_argument(
        "numbers",
        metavar="NAME=VALUE",
        type=pair,
        nargs="+",
        help='a parameter or derived quantity, such as "CL=25 mL/min/kg" "Tmax=45 min"',
    )
    parser.add_argument(
        "--from-weight",
        metavar="GRAMS",
        type=number(
            float,
            least=LIGHTEST_G,
            most=HEAVIEST_G,
            wanted=f"a body weight from {LIGHTEST_G} to {HEAVIEST_G:,} g",
        ),
        help="scale the numbers by allometry from animals of this weight",
    )


def of_fit(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)
    _add_save(parser)
    parser.add_argument("data", metavar="DATA", type=Path, help="a CSV, TSV or xlsx file")
    parser.add_argument(
        "--add-pilot",
        action="store_true",
        help="with --save: add the pilot as a design that is done",
    )
    parser.add_argument(
        "--take-error",
        action="store_true",
        help="with --save: replace the session's error by the one found",
    )
    _add_data_options(parser)


def _add_data_options(parser: ArgumentParser) -> None:
    reading = parser.add_argument_group("reading the data")

    def add_repeated(flag: str, form: str, meaning: str, read: Callable[[str], object]) -> None:
        reading.add_argument(
            flag, metavar=form, type=read, action="append", default=[], help=meaning
        )

    add_repeated(
        "--column",
        "ROLE=HEADER",
        "which column is the time, value, subject, dose, route, ...",
        pair,
    )
    add_repeated("--where", "HEADER=VALUE", "keep the rows with this value", pair)
    add_repeated(
        "--measurement", "LABEL=NAME", "which measurement a label is; no NAME leaves it out", pair
    )
    add_repeated("--missing", "TEXT", "a cell text that means no value", str)
    add_repeated("--below", "TEXT", "a cell text that means below the LOQ", str)
    reading.add_argument("--compound", metavar="NAME", help="keep the rows of this compound")
    add_repeated(
        "--route", "[LABEL=]ROUTE", "the route of doses that have none, or as in 1=oral", labelled
    )
    add_repeated(
        "--dose", "[LABEL=]DOSE", 'for a file without doses, as in "G1=2 mg/kg iv"', labelled
    )
    add_repeated("--unit", "ROLE=UNIT", "the unit of the time, value, dose or weight", pair)
    reading.add_argument(
        "--loq",
        type=number(float, least=1e-100, wanted="a number above 0"),
        help="the LOQ of values that have none",
    )
    reading.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,"
    )
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def of_simulate(parser: ArgumentParser) -> None:
    _add_session(parser)
    _add_json(parser)
    parser.add_argument(
        "--runs",
        metavar="N",
        type=number(int, least=2, wanted="a whole number, 2 or more"),
        help="default 500",
    )


def _add_export(parser: ArgumentParser, endings: str) -> None:
    _add_session(parser)
    parser.add_argument(
        "--out", metavar="FILE", type=Path, required=True, help=f"ending in {endings}"
    )
    parser.add_argument("--design", metavar="NAME", help="default: the recommended one")


def of_report(parser: ArgumentParser) -> None:
    _add_export(parser, ".md, .html or .csv")


def of_sheet(parser: ArgumentParser) -> None:
    _add_export(parser, ".csv or .xlsx")


def of_examples(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?")
