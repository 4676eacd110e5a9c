"""The `surveyadj` command. Each subcommand is a module with `configure(parser)` and `run(arguments)`."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from surveyadj.common.errors import InputError, SurveyAdjError
from surveyadj.common.notices import notices_to
from surveyadj.version import VERSION

COMMANDS = {
    "adjust": "adjust a line or a network",
    "grids": "find the EPSG code of a map grid",
    "calibrate": "calibrate a distance meter, or design a test line",
    "register": "keep instruments and their calibrations",
    "stats": "statistics of repeated readings",
    "fit": "fit a line, a polynomial or any linear model",
    "propagate": "propagate uncertainty through formulas",
    "compare": "compare two results",
    "workbench": "run the readings, formulas, fits and comparisons saved in a project",
}
GARBAGE_THRESHOLD = 500_000
CANNOT_SOLVE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    # BLAS threads slow the small fronts of the solver, and starting them slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except SurveyAdjError as error:
        _say(str(error))
        return BAD_INPUT if isinstance(error, InputError) else CANNOT_SOLVE
    except KeyboardInterrupt:
        _say("Interrupted. No partial file was left.")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough. Without this, Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except MemoryError:
        _say("There is not enough memory. Close other programs, or split the job.")
        return CANNOT_SOLVE
    except Exception as error:
        if os.environ.get("SURVEYADJ_TRACEBACK"):
            raise
        _say(
            f"This is a fault in surveyadj, not in your data ({type(error).__name__}: {error}). "
            "Please report it; set SURVEYADJ_TRACEBACK=1 for the details."
        )
        return CANNOT_SOLVE


def _say(message: str) -> None:
    shown = "".join(character if character.isprintable() or character == "\n" else " " for character in message)
    print(f"surveyadj: {shown}", file=sys.stderr)


def _dispatch(words: list[str]) -> int:
    if words and words[0] in COMMANDS:
        # Reading and writing make millions of small objects and no cycles, which the collector would keep rescanning.
        gc.set_threshold(GARBAGE_THRESHOLD)
        command = import_module(f"{__name__}.{words[0]}")
        parser = argparse.ArgumentParser(f"surveyadj {words[0]}", description=command.__doc__, allow_abbrev=False)
        command.configure(parser)
        with notices_to(_say):
            command.run(parser.parse_args(words[1:]))
        sys.stdout.flush()
        return 0
    listing = "\n".join(f"  {name:<11}{purpose}" for name, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "surveyadj",
        usage="surveyadj [FILE]\n       surveyadj COMMAND [--help] ...",
        description="Survey adjustment with correlated instrument errors. Without a command, it opens the window.",
        epilog=f"commands:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a file to open in the window")
    parser.add_argument("--version", action="version", version=f"surveyadj {VERSION}")
    if words and not words[0].startswith("-") and not Path(words[0]).exists():
        raise InputError(f"'{words[0]}' is neither a file nor a command. The commands are: {', '.join(COMMANDS)}.")
    file = parser.parse_args(words).file
    from surveyadj.cli.window import open_window

    return open_window(file)
