"""app."""

from pathlib import Path

import click

from allstable.cli import flags
from allstable.cli.terminal import note, say
from allstable.io import limits


@click.command()
@click.argument("files", nargs=-1, type=click.Path(path_type=Path), metavar="[FILE]...")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default a free one."
)
@flags.switch("--no-browser", help="Only print the address.")
def app(files: tuple[Path, ...], port: int, no_browser: bool) -> None:
    """A page in your browser that leads from spreadsheets to an allocation."""
    from allstable.app.launch import serve

    def ready(address: str) -> None:
        say(address)
        note("The app is at that address, for this computer only. Ctrl-C stops it and forgets all.")

    serve(files, port, not no_browser, limits.FILE_BYTES, ready)
