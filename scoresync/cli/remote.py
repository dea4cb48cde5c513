"""`send`, `monitor`, `status`, `snapshot` and `discover`: looking at a session from outside."""

import json
import logging
import math
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scoresync.cli import key_options, options
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError
from scoresync.net.external import External
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.protocol.osc import Message, Value, typed_value

if TYPE_CHECKING:
    from scoresync.net.node_thread import NodeThread
    from scoresync.session.session_view import SessionView

Server = Annotated[str, Argument(metavar="HOST[:PORT]", help="The server, or any of its devices.")]

_REPLY_SECONDS = 0.2
_AWAITED_REPLY_SECONDS = 6.0
_PATIENCE_SECONDS = 8.0
_ANSWERS = {
    "/Master/GetStatus": "/Status",
    "/Renderer/GetRates": "/External/Rates",
    "/Server/GetClientList": "/Server/ClientList",
    "/Server/GetScoreList": "/Server/ScoreList",
    "/Server/LoadRequest": "/Server/LoadComplete",
}
_REFUSALS = ("/External/Error", "/Server/RequestRejected")
# An iPad drops these if they come with an int.
_TAKE_FLOATS = ("/Control/Seek", "/Control/Pause", "/Control/SetDuration")


def send(
    server: Server,
    address: Annotated[str, Argument(help="Such as /Control/Play.")],
    args: Annotated[list[str] | None, Argument(metavar="[ARG]...")] = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Send one OSC message as an external, and print the answer if there is one."""
    if not re.fullmatch(r"/(Control|Renderer|Master|Server|Edit|ITL)(/\S+)?", address):
        raise ScoresyncError(
            f"{address!r}: an external may send /Control/..., /Renderer/..., /Edit/..., "
            "/ITL/..., /Master/... and /Server/..."
        )
    outgoing = Message(address, tuple(_value(address, typed) for typed in args or ()))
    awaited = _ANSWERS.get(address)
    if outgoing.family == "Edit" and address.lower() != "/edit/show":
        awaited = "/External/Edited"
    with External(parse_endpoint(server), key_options.key_of(key, key_file)) as external:
        external.send(outgoing)
        deadline = time.monotonic() + (
            _AWAITED_REPLY_SECONDS if awaited else _REPLY_SECONDS + 2 * external.round_trip
        )
        while incoming := external.receive(deadline - time.monotonic()):
            if incoming.address in _REFUSALS:
                raise ScoresyncError(label(" ".join(map(str, incoming.args)), 400))
            if incoming.address in (awaited, "/External/Figure") or incoming.family == "ITL":
                print(_line(incoming))
            if incoming.address in (awaited, address) and incoming.family != "ITL":
                return
        if awaited:
            raise ScoresyncError(f"no {awaited} came from {external.server}")


def monitor(
    server: Server = "localhost",
    seconds: Annotated[float | None, Option(min=0, help="Stop after this long.")] = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Print all that a session sends to externals. Follows a takeover."""
    with (
        suppress(KeyboardInterrupt),
        External(parse_endpoint(server), key_options.key_of(key, key_file)) as external,
    ):
        external.send(Message("/Master/GetStatus"))
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        while (left := deadline - time.monotonic()) > 0:
            if incoming := external.receive(min(left, 0.5)):
                now = time.time()
                stamp = (
                    time.strftime("%H:%M:%S", time.localtime(now)) + f".{int(now % 1 * 1000):03}"
                )
                print(stamp, _line(incoming))


def status(
    server: Server = "localhost",
    as_json: Annotated[bool, Option("--json", help="For scripts; times are in seconds.")] = False,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """List a session's devices, with their delay and clock error."""
    from msgspec import to_builtins

    from scoresync.cli.launch import Launch, running
    from scoresync.cli.tables import print_table
    from scoresync.formats.numbers import clock_text
    from scoresync.session.device_table import HEADINGS, device_cells

    name = f"status-{time.time_ns() % 10**6}"
    launch = Launch(
        name=name,
        connect=parse_endpoint(server),
        listens=False,
        needs_score=False,
        key=key_options.key_of(key, key_file),
    )
    with reporting(logging.WARNING), running(launch) as node:
        node.watch_devices(True)
        session_view = wait_for(
            node,
            lambda session_view: bool(session_view.devices and session_view.states[-1].session),
        )
        moment = session_view.at(node.clock())
    listing, duration = moment.state.listing, moment.state.timeline.duration
    devices = [device for device in session_view.devices if device.name != name]
    if as_json:
        score = listing.identity._asdict() if listing else None
        summary = {"score": score, "state": moment.motion, "position": moment.position}
        print(json.dumps({**summary, "duration": duration, "devices": to_builtins(devices)}))
        return
    place = f"{moment.motion} at {clock_text(moment.position)} of {clock_text(duration)}"
    place = place if duration else "no clock"
    print(f"{listing.identity}: {place}" if listing else "No score is open.")
    rows = [(*device_cells(device), label(device.address), device.player) for device in devices]
    print_table((*HEADINGS, "Address", "Player"), rows)


def snapshot(
    connect: Annotated[str, Option(metavar="HOST[:PORT]", help="The server.")],
    output: options.Picture,
    scores: Annotated[
        list[Path] | None,
        Argument(metavar="[SCORE]...", help="Needed only under an iPad, which cannot send it."),
    ] = None,
    part: options.Part = "",
    size: options.Size = "1024x768",
    name: Annotated[str, Option(help="Whose screen, where each draws its own.")] = "snapshot",
    data: options.Data = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Join a session, write what a screen shows now, and leave."""
    from scoresync.cli.launch import Launch, running
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.cli.pictures import check_picture_name, write_picture
    from scoresync.renderer.abilities.parts import part_in
    from scoresync.renderer.conditions import View

    check_picture_name(output)
    refuse_overwriting(output, *(scores or ()))
    screen = options.screen_size(size)
    launch = Launch(
        tuple(scores or ()),
        name=name,
        data=data,
        connect=parse_endpoint(connect),
        listens=False,
        key=key_options.key_of(key, key_file),
    )
    with reporting(logging.ERROR), running(launch) as node:

        def has_score(session_view: "SessionView") -> bool:
            moment = session_view.at(node.clock())
            state = moment.state
            if state.listing is None and state.session:
                raise ScoresyncError(f"the session at {connect} has no score open")
            if state.listing and (problem := node.packages.problem(state.listing)):
                raise ScoresyncError(f"cannot show {state.listing.identity}: {problem}")
            return bool(
                state.listing
                and node.packages.renderer(state.listing)
                and not (moment.awaits_blobs or moment.awaits_edits)
                and not (session_view.awaits_ink and session_view.ink.has_segments)
            )

        renderer = None
        while renderer is None:
            moment = wait_for(node, has_score).at(node.clock())
            renderer = (
                node.packages.renderer(moment.state.listing) if moment.state.listing else None
            )
        warn_of_missing_ink(node.session_view)
        number = part_in(renderer, part, moment.conditions)
        view = View(*screen, number, node.config.name, is_picture=True)
        write_picture(
            output,
            renderer,
            moment.conditions,
            view,
            moment.instant,
            node.ink.all_marks(moment.state),
        )


def discover(
    seconds: Annotated[float, Option(min=0, max=3600, help="How long to listen.")] = 2.0,
) -> None:
    """List the sessions on this network."""
    from scoresync.cli.tables import print_table
    from scoresync.net.discovery import browse

    with reporting(logging.WARNING):
        sightings = browse(seconds)
    if not sightings:
        print("No session was found. Some networks block mDNS: try --connect with an address.")
        return
    rows = [(s.name, str(s.endpoints[0]), "scoresync" if s.node else "iPad") for s in sightings]
    print_table(("Session", "Address", "Led by"), rows)


def wait_for(node: "NodeThread", is_ready: Callable[["SessionView"], bool]) -> "SessionView":
    """Gives up when nothing has moved for a while, so a long transfer may take its time."""
    progress: object = (None, 0)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not is_ready(session_view := node.session_view):
        held = len(session_view.blobs.held) + len(session_view.ink.segments.held)
        if (session_view.progress, held) != progress:
            progress = (session_view.progress, held)
            deadline = time.monotonic() + 3 * _PATIENCE_SECONDS
        if session_view.fatal:
            raise ScoresyncError(session_view.fatal)
        if session_view.connection.detail or time.monotonic() > deadline:
            reason = session_view.connection.detail or "it does not answer"
            raise ScoresyncError(
                f"cannot join {node.config.connect}: {reason} "
                "(`scoresync discover` lists the sessions nearby, and `doctor` looks into one)"
            )
        time.sleep(0.01)
    return session_view


def warn_of_missing_ink(session_view: "SessionView") -> None:
    if session_view.awaits_ink and not session_view.ink.has_segments:
        print(
            "scoresync: warning: some ink is missing, as scoresync 0.1.0 leads the session",
            file=sys.stderr,
        )


def _value(address: str, typed: str) -> Value:
    text = typed.encode(errors="replace").decode()
    value = text if address == "/Server/LoadRequest" else typed_value(text)
    return float(value) if isinstance(value, int) and address in _TAKE_FLOATS else value


def _line(incoming: Message) -> str:
    def shown(value: Value) -> str:
        if isinstance(value, bytes):
            return f"<{len(value)} bytes>"
        return f"{value:.6g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)

    return label(" ".join([incoming.address, *map(shown, incoming.args)]), 4000)
