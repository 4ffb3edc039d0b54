"""The entry point: exit codes, errors and interruptions."""

import atexit
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from poped_tui.cli.arguments import COMMANDS, parse_arguments
from poped_tui.cli.console import Console
from sessions.faults import InputError

DONE = 0
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def _is_debugging() -> bool:
    return bool(os.environ.get("POPED_TUI_DEBUG"))


def _has_terminal() -> bool:
    if sys.stdin is None or os.environ.get("TERM") == "dumb":
        return False
    return sys.stdin.isatty() and sys.stdout.isatty()


def _open_app(arguments: Namespace, console: Console) -> int:
    if not _has_terminal():
        commands = ", ".join(COMMANDS)
        remedy = f"connect with ssh -t, or use a command: {commands} (see poped-tui --help)"
        raise InputError.at(None, "the app needs a terminal", remedy)
    from poped_tui.app.launch import launch

    return launch(arguments.session, console.ascii_only, arguments.theme, arguments.threads)


def _dispatch(arguments: Namespace, console: Console) -> int:
    """Each branch imports only what it needs, since the engine and the app are slow to load."""
    if arguments.command is None:
        return _open_app(arguments, console)
    if arguments.command == "examples":
        from poped_tui.cli.examples import show_examples

        show_examples(arguments.name, console)
    else:
        from poped_tui.cli.commands import run_command

        run_command(arguments, console)
    sys.stdout.flush()
    return DONE


def main(words: Sequence[str]) -> int:
    arguments = parse_arguments(words)
    console = Console(arguments.ascii)
    try:
        return _dispatch(arguments, console)
    except InputError as error:
        source = error.source or arguments.session
        prefix = f"poped-tui: {source}" if source else "poped-tui"
        for fault in error.faults:
            console.remark(f"{prefix}: {fault}")
        return BAD_INPUT
    except BrokenPipeError:
        return FAILED
    except Exception as error:
        if _is_debugging():
            raise
        console.remark(
            f"poped-tui: unexpected {type(error).__name__}: {error}. "
            "Set POPED_TUI_DEBUG=1 for the details."
        )
        return FAILED


def _interrupt(*_: object) -> None:
    """Leaves at once: an exception would be swallowed inside the compiler, and saves are atomic."""
    with suppress(OSError):
        os.write(2, b"\npoped-tui: interrupted\n")
    os._exit(INTERRUPTED)


def _exit_at_once(code: int) -> NoReturn:
    """A normal exit would wait for a worker that is compiling, and take 0.2 s to unload numba."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    atexit._run_exitfuncs()
    os._exit(code)


def run() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    if not _is_debugging():
        warnings.simplefilter("ignore")  # whatever matters to a user is said in the results
    # The matrices are tiny, so BLAS threads would only crowd a shared server.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        code = main(sys.argv[1:])
    except SystemExit as request:
        code = request.code if isinstance(request.code, int) else DONE
    _exit_at_once(code)
