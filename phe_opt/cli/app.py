"""The `phe-opt` command."""

import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

import typer

from phe_opt.cli import commands
from phe_opt.cli.progress import showing_steps
from phe_opt.cli.run import COMMAND_LINE, UNITS, print_json
from phe_opt.errors import CaseError, PheOptError
from phe_opt.files.writing import lacks_room
from phe_opt.report.display import Display
from phe_opt.solver.interrupts import stopping_signals

app = typer.Typer(
    help="Design the chevron plate heat exchanger with the least area, or rate a given one.\n\n"
    "Start with: phe-opt example > case.toml && phe-opt design case.toml",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.callback()(commands.program)
for command in (*commands.ALL, commands.serve):
    app.command()(command)

INTERRUPTED = 130


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    COMMAND_LINE.set(arguments)
    UNITS.set("si")
    # Pyomo and Dask log the exceptions that pass through them, even Ctrl-C. The command reports each failure once.
    logging.disable(logging.CRITICAL)
    try:
        with showing_steps(as_json="--json" in arguments):
            return app(args=list(arguments) or ["--help"], prog_name="phe-opt", standalone_mode=False) or 0
    except PheOptError as error:
        return _fail(error, arguments)
    except (typer.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except Exception as error:
        # Typer's releases differ in where their usage errors live, so those are known by their method.
        if not hasattr(error, "format_message"):
            raise
        return _fail(CaseError.at("", f"{error.format_message()} See `phe-opt --help`."), arguments)
    finally:
        logging.disable(logging.NOTSET)


def _fail(error: PheOptError, arguments: Sequence[str]) -> int:
    if "--json" in arguments:
        print_json(error.to_dict())
    else:
        from phe_opt.report.messages import in_units
        from phe_opt.report.render.terminal import harmless

        opening = "error: " if isinstance(error, CaseError) else ""
        for line in error.lines():
            print(harmless(opening + in_units(line, Display(UNITS.get())), sys.stderr), file=sys.stderr)
    return error.exit_code


def main() -> None:
    # Each ends a command as Ctrl-C does, so that no temporary file or worker is left behind.
    for number in stopping_signals():
        signal.signal(number, signal.default_int_handler)
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        _discard(sys.stdout)
        code = 0
    except OSError as error:
        if not lacks_room(error):
            raise
        code = _fail_without_room(error)
    sys.exit(code)


def _fail_without_room(error: OSError) -> int:
    """A named output reports its own failure. This one is of a standard stream, or of a library's temporary file."""
    message = f"error: the output or a temporary file cannot be written ({error.strerror}). Make room and run again."
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)
    _discard(sys.stdout)
    _discard(sys.stderr)
    return CaseError.exit_code


def _discard(stream: TextIO) -> None:
    """Python flushes the stream once more as it ends, and would report the same failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
