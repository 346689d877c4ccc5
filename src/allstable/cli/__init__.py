"""The command line: each command parses, calls the library, and prints."""

import os
import sys
import warnings
from contextlib import suppress
from dataclasses import asdict

import click

from allstable.cli import (
    accounting,
    amending,
    answering,
    experimenting,
    inspecting,
    pairing,
    previewing,
    serving,
    writing,
)
from allstable.cli.terminal import escape_unencodable, note, say_json
from allstable.errors import AllstableWarning, InputError, NoStableMatching, TimeLimitExceeded
from allstable.experiments.workers import WorkersLost
from allstable.support.text import plain
from allstable.support.version import __version__

_COMMANDS = {
    "Without commands": (serving.app,),
    "Look at a market": (
        inspecting.demo,
        previewing.preview,
        inspecting.analyze,
        writing.report,
        inspecting.rotations,
        inspecting.trace,
    ),
    "Find matchings": (
        answering.match,
        answering.list_,
        answering.count,
        answering.sample,
        answering.chances,
    ),
    "Pair people within one group": (pairing.pair,),
    "Account for a result": (accounting.check, accounting.explain, writing.lottery),
    "After publishing": (amending.waiting, amending.amend),
    "Make markets": (writing.convert, experimenting.generate, experimenting.simulate),
}
_STATUS = {NoStableMatching: 1, InputError: 2, TimeLimitExceeded: 3}


class _Sections(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{each.name:9}", each.get_short_help_str(100)) for each in commands]
                )


@click.group(
    cls=_Sections,
    commands=[command for section in _COMMANDS.values() for command in section],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="allstable %(version)s")
def _allstable() -> None:
    """All the stable matchings of a two-sided market. Start with: allstable demo

    MARKET is one file with both sides, or the left side's file and then the right side's.
    """


def _as_json(error: InputError, arguments: list[str] | None) -> None:
    if "--json" in (sys.argv[1:] if arguments is None else arguments):
        problems = [
            {key: value for key, value in asdict(each).items() if value is not None}
            for each in error.problems
        ]
        answers = list(map(asdict, error.answers))
        with suppress(InputError):  # the trouble may be that nothing can be written
            say_json({"error": {"message": str(error), "problems": problems, "answers": answers}})


def _run(arguments: list[str] | None) -> None:
    try:
        # On Windows, Click would expand $ and % in a seed, and so change the lottery.
        _allstable(arguments, "allstable", standalone_mode=False, windows_expand_args=False)
    except click.Abort as abort:  # which Click also makes of an EOFError
        raise abort.__cause__ or KeyboardInterrupt from None


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 for "no", 2 for bad input, 3 out of time, 4 for a fault of ours."""
    escape_unencodable()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", AllstableWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            _run(arguments)
    except click.ClickException as error:
        error.show()
        _as_json(InputError(error.format_message()), arguments)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except WorkersLost as error:
        note(f"Error: {error}")
        _as_json(InputError(str(error)), arguments)
        sys.exit(2)
    except (NoStableMatching, InputError, TimeLimitExceeded) as error:
        note(f"Error: {error}" if isinstance(error, InputError) else str(error))
        if isinstance(error, InputError):
            _as_json(error, arguments)
        sys.exit(next(status for kind, status in _STATUS.items() if isinstance(error, kind)))
    except MemoryError:
        cause = "the memory ran out. Try a smaller market, or a machine with more."
        note(f"Error: {cause}")
        _as_json(InputError(cause), arguments)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("ALLSTABLE_DEBUG"):
            raise
        note(
            f"This is a fault in allstable {__version__}: {plain(repr(error))}. Please report it;"
            " with ALLSTABLE_DEBUG=1 the command shows where it happened."
        )
        sys.exit(4)
