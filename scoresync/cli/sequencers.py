"""`link` and `midi`. Each is a process of its own, so a fault in a driver costs no stand."""

import asyncio
import importlib
import time
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from scoresync.cli import key_options, options
from scoresync.cli.joining import watching
from scoresync.cli.remote import Server
from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label

if TYPE_CHECKING:
    from scoresync.net.node_thread import NodeThread
    from scoresync.rig.beat_position import BeatPosition
    from scoresync.session.session_view import Moment

Tempo = Annotated[
    float, Option(min=20, max=999, metavar="BPM", help="For a score that has no beats of its own.")
]
_LINK_SECONDS, _MIDI_SECONDS = 0.01, 0.002


def link(
    server: Server = "localhost",
    lead: Annotated[
        bool, Option("--lead/--follow", help="Whether the score leads Link, or follows it.")
    ] = False,
    tempo: Tempo = 120,
    quantum: Annotated[float, Option(min=1, max=64, help="The beats in Link's bar.")] = 4,
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Keep a session in time with Ableton Link."""
    from scoresync.rig import ableton

    aalink = _extra("aalink", "link")

    async def run(node: "NodeThread") -> None:
        peer, peers = aalink.Link(_playhead(node, tempo)[0].tempo), None
        peer.quantum, peer.start_stop_sync_enabled, peer.enabled = quantum, True, True
        follower = ableton.LinkFollower(peer, lambda given: node.send(given.address, *given.args))
        while True:
            playhead, moment = _playhead(node, tempo)
            if lead:
                ableton.lead(peer, playhead)
            elif peer.num_peers:
                follower.follow(playhead, moment, node.session_view.connection.delay or 0.0)
            if peer.num_peers != peers:
                peers = peer.num_peers
                print(f"{'Leading' if lead else 'Following'} Link; other peers: {peers}.")
            await asyncio.sleep(_LINK_SECONDS)

    with watching(server, "Link", key, key_file, data) as node:
        asyncio.run(run(node))


def midi(
    server: Server = "localhost",
    to: Annotated[str, Option(metavar="NAME", help="The MIDI output, or part of its name.")] = "",
    clock: Annotated[bool, Option(help="Send clock, start, stop and song position.")] = True,
    mtc: Annotated[bool, Option(help="Send time code.")] = True,
    fps: Annotated[int, Option(help="Of the time code: 24, 25 or 30.")] = 25,
    tempo: Tempo = 120,
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Send a session's time as MIDI clock and time code."""
    from scoresync.rig.midi import FRAME_RATES, MidiClock, TimeCode

    if fps not in FRAME_RATES or not (clock or mtc):
        raise ScoresyncError("--fps is 24, 25 or 30; and one of --clock and --mtc must be on")
    mido = _extra("mido", "midi")
    sources: list[MidiClock | TimeCode] = [*[MidiClock()] * clock, *[TimeCode(fps)] * mtc]
    with _output(mido, to) as port, watching(server, "MIDI", key, key_file, data) as node:

        def send(playhead: "BeatPosition") -> float:
            dues = [source.due(playhead) for source in sources]
            for each in (each for messages, _ in dues for each in messages):
                port.send(mido.Message.from_bytes(each))
            return min(wait for _, wait in dues)

        print(f"Sending to {label(port.name)}.")
        try:
            while True:
                started = node.clock()
                wait = min(send(_playhead(node, tempo)[0]), _MIDI_SECONDS)
                time.sleep(max(started + wait - node.clock(), 0))
        finally:
            send(_playhead(node, tempo)[0]._replace(is_playing=False))


def _playhead(node: "NodeThread", tempo: float) -> tuple["BeatPosition", "Moment"]:
    from scoresync.rig.beat_position import beat_position_of

    moment = node.session_view.at(node.clock())
    listing = moment.state.listing
    return beat_position_of(
        moment, node.packages.renderer(listing) if listing else None, tempo
    ), moment


def _extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ScoresyncError(
            f"this needs {module}: in scoresync's folder, run pip install '.[{extra}]'"
        ) from None


def _output(mido: ModuleType, wanted: str) -> Any:
    try:
        names = mido.get_output_names()
        found = [n for n in names if n == wanted] or [
            n for n in names if wanted.lower() in n.lower()
        ]
        if len(found) == 1:
            return mido.open_output(found[0])
    except ImportError:
        raise ScoresyncError(
            "this needs python-rtmidi: in scoresync's folder, run pip install '.[midi]'"
        ) from None
    except Exception as error:  # each backend has errors of its own
        raise ScoresyncError(f"MIDI is not available: {label(str(error), 200)}") from None
    listed = ", ".join(map(repr, names))
    raise ScoresyncError(
        f"choose one MIDI output with --to: {listed}" if names else "there is no MIDI output"
    )
