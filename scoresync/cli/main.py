"""The `scoresync` command. Each subcommand imports what it needs, so that `send` starts at once."""

import io
import os
import signal
import stat
import sys
from typing import Annotated

import typer

from scoresync import __version__
from scoresync.cli import (
    backups,
    bars,
    check_and_pack,
    demo,
    doctor,
    editor,
    engraver,
    exporting,
    key_options,
    rates,
    recordings,
    remote,
    rendering,
    sequencers,
    serve_and_play,
)
from scoresync.errors import ScoresyncError

app = typer.Typer(
    help="Puts a score on every performer's screen and keeps them all in time.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (demo.demo, serve_and_play.serve, serve_and_play.play):
    app.command()(command)
# A negative number is an argument, not an option.
for lenient in (remote.send, editor.edit):
    app.command(context_settings={"ignore_unknown_options": True})(lenient)
for other in (
    remote.monitor,
    remote.status,
    remote.discover,
    rendering.render,
    remote.snapshot,
    check_and_pack.check,
    check_and_pack.pack,
    bars.bars,
    engraver.engrave,
    exporting.export,
    backups.backup,
    backups.restore,
    rates.rates,
    key_options.key,
    doctor.doctor,
    recordings.record,
    recordings.replay,
    sequencers.link,
    sequencers.midi,
):
    app.command()(other)
milla = typer.Typer(
    help="The formatting rules of staff notation.", no_args_is_help=True, rich_markup_mode=None
)
for tool in (engraver.check, engraver.explain, engraver.style):
    milla.command()(tool)
app.add_typer(milla, name="milla")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"scoresync {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _hang_up(*_: object) -> None:
    """The terminal has closed. Both it and its shell say so, and it can take no more words."""
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    for descriptor in (1, 2):
        if stat.S_ISCHR(os.fstat(descriptor).st_mode):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    raise KeyboardInterrupt


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, _hang_up)
    try:
        app(prog_name="scoresync")
    except ScoresyncError as error:
        sys.exit(f"scoresync: {error}")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"scoresync: {where}{error.strerror or error}")
