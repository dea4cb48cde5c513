"""`record` and `replay`."""

import math
import queue
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scoresync.cli import key_options, options
from scoresync.cli.joining import watching
from scoresync.cli.option_groups import Hosting, spread
from scoresync.cli.remote import Server, wait_for, warn_of_missing_ink
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.net.node_thread import NodeThread
    from scoresync.protocol.sync import Listing
    from scoresync.rig.playback import Rerun
    from scoresync.rig.recording import Recorder, Recording
    from scoresync.session.log.session_log import Entry, Snapshot

_WRITE_SECONDS, _MARK_SECONDS = 0.05, 1.0


def record(
    server: Server = "localhost",
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="F.take", help="It must be new.")],
    seconds: Annotated[float | None, Option(min=0, help="Stop after this long.")] = None,
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Record all that happens in a session, until Ctrl+C."""
    from scoresync.rig.recording import SUFFIX, Recorder

    if output.suffix != SUFFIX:
        raise ScoresyncError(f"{output}: the name must end in {SUFFIX}")
    if output.exists():
        raise ScoresyncError(f"{output} is there already, and a recording is never written over")
    news: queue.SimpleQueue[tuple[Entry | Snapshot, float]] = queue.SimpleQueue()
    with (
        watching(server, "Recorder", key, key_file, data, lambda *each: news.put(each)) as node,
        output.open("xb") as stream,
    ):
        if news.empty():
            raise ScoresyncError("an iPad leads that session, so it has no log to record")
        recorder, session = Recorder(stream), node.session_view.states[-1].session
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        print(f"Recording to {output}. Ctrl+C ends it.")
        marked_at, is_over = -math.inf, False
        while not is_over:
            try:
                time.sleep(_WRITE_SECONDS)
            except KeyboardInterrupt:
                deadline = -math.inf
            batch, is_over = [news.get() for _ in range(news.qsize())], time.monotonic() > deadline
            if node.session_view.states[-1].session != session:
                raise ScoresyncError(
                    f"another session has taken that one's place, so {output} ends here"
                )
            for each in batch:
                recorder.log(*each)
            _gather(node, recorder)
            if batch or is_over or time.monotonic() > marked_at + _MARK_SECONDS:
                recorder.mark(node.session_view.clock.read(node.clock()))
                marked_at = time.monotonic()
        _gather_last_ink(node, recorder)
        print(f"Wrote {output}.")


@spread
def replay(
    path: Annotated[Path, Argument(metavar="F.take", help="From `scoresync record`.")],
    wait: Annotated[float, Option(min=0, max=3600, help="Seconds for the stands to join.")] = 5,
    *,
    hosting: Hosting,
) -> None:
    """Lead a session that does again what a recorded one did."""
    from scoresync.cli.launch import Launch, running
    from scoresync.cli.serve_and_play import invite
    from scoresync.formats.numbers import clock_text
    from scoresync.session.config import StartingPoint
    from scoresync.session.log.changes import applied
    from scoresync.session.log.state import State

    with suppress(KeyboardInterrupt), reporting(), _unpacked(path) as (recording, folder):
        recorded = recording.recorded
        state = applied(State(), recorded.entries[0].change, recorded.start - wait)
        launch = Launch(
            paths=tuple(folder.glob("*.dsz")),
            data=folder,
            is_server=True,
            is_replay=True,
            starting_point=lambda data, scores: StartingPoint(
                state, recorded.start - wait, recorded=recorded
            ),
        )
        with running(hosting.of(launch)) as node:
            length = clock_text(recorded.end - recorded.start)
            print(
                f"Listening on port {node.config.port}. "
                f"The replay lasts {length}, and starts in {wait:g} s.\n"
            )
            invite(node)
            print("To stop serving: Ctrl+C")
            while not node.session_view.fatal:
                time.sleep(0.5)


@contextmanager
def rerun_of(path: Path) -> Iterator["Rerun"]:
    from scoresync.formats.score_files import zip_files
    from scoresync.renderer.loading import open_opus
    from scoresync.rig.playback import Rerun

    with _unpacked(path) as (recording, folder):
        renderers = {
            listing: renderer
            for listing in recording.listings
            for renderer in open_opus(zip_files(folder / f"{listing.digest}.dsz")).renderers
            if renderer.score.index == listing.index
        }
        yield Rerun(recording.recorded, renderers)


@contextmanager
def _unpacked(path: Path) -> Iterator[tuple["Recording", Path]]:
    from scoresync.rig.recording import read_recording

    recording = read_recording(path)
    if recording.remark:
        print(f"scoresync: warning: {recording.remark}", file=sys.stderr)
    if not recording.listings:
        raise ScoresyncError(f"{path}: it ended before any score had been fetched")
    with tempfile.TemporaryDirectory(prefix="scoresync-", ignore_cleanup_errors=True) as folder:
        for digest, data in recording.packages.items():
            Path(folder, f"{digest}.dsz").write_bytes(data)
        yield recording, Path(folder)


def _gather(node: "NodeThread", recorder: "Recorder") -> None:
    """What the log only names, as it reaches this device."""
    session_view = node.session_view
    listing = session_view.states[-1].listing
    if listing and listing.digest not in recorder.kept and node.packages.renderer(listing):
        recorder.package(listing.digest, _pieces(node, listing))
    for blobs in (session_view.blobs, session_view.ink.segments):
        for digest in blobs.held.keys() - recorder.kept:
            recorder.blob(digest, blobs.held[digest])
    recorder.edits(session_view.journal)


def _gather_last_ink(node: "NodeThread", recorder: "Recorder") -> None:
    """A short recording may end before a great deal of ink has arrived."""
    try:
        wait_for(node, lambda view: not (view.awaits_ink and view.ink.has_segments))
    except (ScoresyncError, KeyboardInterrupt):
        print("scoresync: warning: some ink had not arrived, and is missing", file=sys.stderr)
    warn_of_missing_ink(node.session_view)
    _gather(node, recorder)


def _pieces(node: "NodeThread", listing: "Listing") -> Iterator[bytes]:
    from scoresync.rig.recording import PIECE_BYTES

    offsets = range(0, listing.size, PIECE_BYTES)
    return (node.packages.read(listing.digest, offset, PIECE_BYTES) for offset in offsets)
