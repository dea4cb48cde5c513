"""`serve` and `play`."""

import io
import logging
import math
import os
import sys
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scoresync.cli import options
from scoresync.cli.option_groups import Hosting, Opening, spread
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import DEFAULT_PORT, Endpoint, parse_endpoint
from scoresync.protocol.itl import SCORE_TYPE

if TYPE_CHECKING:
    from scoresync.formats.rule_watch import RuleWatch
    from scoresync.net.ensemble_file_sync import EnsembleFileSync
    from scoresync.net.node_thread import NodeThread
    from scoresync.protocol.sync import Listing
    from scoresync.session.config import StartingPoint
    from scoresync.stores.saved_session import SavedSession

_DISPLAYS = {"DISPLAY", "WAYLAND_DISPLAY"}


@spread
def serve(
    opening: Opening,
    *,
    rules: options.Rules = None,
    ensemble: Annotated[
        Path | None,
        Option(metavar="F.toml", help="Groups and permissions for editing. Made if it is missing."),
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Keep the session on disk, and take it up after a restart.")
    ] = False,
    hosting: Hosting,
) -> None:
    """Lead a session, without a window."""
    from scoresync.cli.launch import data_folder, running
    from scoresync.library.librarian import LAST_SET_LIST
    from scoresync.net.ensemble_file_sync import EnsembleFileSync
    from scoresync.stores.saved_session import FOLDER, SavedSession

    def starting_point(folder: Path, listings: tuple["Listing", ...]) -> "StartingPoint | None":
        saved_sessions.append(SavedSession(folder))
        return saved_sessions[0].starting_point(listings)

    saved_sessions: list[SavedSession] = []
    launch = replace(
        hosting.of(opening.launch()),
        is_server=True,
        starting_point=starting_point if resume else None,
    )
    is_empty = not (launch.paths or launch.canvas_parts or launch.staves or launch.augmented)
    if resume and is_empty and not launch.set_list and (data_folder(launch.data) / FOLDER).exists():
        launch = replace(launch, set_list=LAST_SET_LIST)
    watch = _watch(rules)
    with suppress(KeyboardInterrupt), reporting(), running(launch) as node:
        file_sync = EnsembleFileSync(node, ensemble) if ensemble else None
        if file_sync:
            file_sync.settle()
        introduce(node, discovery=launch.discovery, port_was_chosen=launch.port is not None)
        if not node.config.scores:
            _open_console(node)
        _keep_serving(node, watch, file_sync, *saved_sessions)


@spread
def play(
    opening: Opening,
    *,
    connect: Annotated[
        str | None, Option(metavar="HOST[:PORT]", help="Join this server, or iPad.")
    ] = None,
    part: options.Part = "",
    size: options.Size = "1024x768",
    fullscreen: Annotated[bool, Option("--fullscreen", help="Fill the screen.")] = False,
    dark: options.Dark = False,
    role: options.Role = "",
    trim: Annotated[
        float,
        Option(
            min=-2000,
            max=2000,
            metavar="MS",
            help="Show the score this much later, to match delayed sound.",
        ),
    ] = 0,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="Write a line of JSON for each frame.")
    ] = None,
    rules: options.Rules = None,
    hosting: Hosting,
) -> None:
    """Show the score. Joins the session that it finds, or else leads one."""
    from scoresync.cli.launch import running
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.player.window import Appearance, Window, open_display
    from scoresync.renderer.abilities.parts import part_number

    appearance = Appearance(
        options.screen_size(size), fullscreen, dark, part, _watch(rules), label(role)
    )
    launch = replace(
        hosting.of(opening.launch()),
        trim=trim / 1000 if math.isfinite(trim) else 0.0,
        connect=parse_endpoint(connect) if connect else None,
    )
    if trace:
        refuse_overwriting(trace, *launch.paths, *(rules or ()))
    try:
        open_display()
    except ScoresyncError as error:
        raise ScoresyncError(f"{error}; `scoresync serve` needs none") from None
    with suppress(KeyboardInterrupt), reporting(), ExitStack() as cleanup:
        trace_file = cleanup.enter_context(trace.open("w", encoding="utf-8")) if trace else None
        node = cleanup.enter_context(running(launch))
        own = [node.packages.renderer(listing) for listing in node.config.scores]
        if len(own) == 1 and own[0] and not connect and own[0].score.identity.type != SCORE_TYPE:
            part_number(own[0], part)  # a mistyped part is better refused now than found on stage
        logging.getLogger("scoresync").info(
            "%s is listening on port %d. Press H in the window for the keys.",
            node.config.name,
            node.config.port,
        )
        invite(node)
        _bring_own_marks(node)
        Window(node, appearance, trace_file).run()


def _bring_own_marks(node: "NodeThread") -> None:
    """What was written "For me" before this window was given a name."""
    from scoresync.cli.launch import machine_name
    from scoresync.cli.opening import warn
    from scoresync.net.people_watch import people_of

    try:
        arrival = people_of(node).resume_machine(node.config.name, machine_name())
    except ScoresyncError as error:
        warn(f"marks made under another name may not show: {error}")
        return
    if arrival.gained:
        print(f"{arrival.gained:,} marks made here without a name are now {node.config.name}'s.")


def introduce(node: "NodeThread", *, discovery: bool, port_was_chosen: bool) -> None:
    """Says what is being served, and what to type next."""
    from scoresync.formats.numbers import length_text
    from scoresync.net.discovery import local_addresses

    config = node.config
    address = Endpoint(config.host or local_addresses()[0], config.port)
    moved = not port_was_chosen and config.port != DEFAULT_PORT
    lines = [
        f"Listening on port {config.port}" + (f" ({DEFAULT_PORT} is taken)." if moved else ".")
    ]
    for number, listing in enumerate(config.scores):
        renderer = node.packages.renderer(listing)
        parts = list(enumerate(renderer.parts))[1:] if renderer else []
        lines.append(
            f"{'Then' if number else 'Serving'} {listing.identity}, {length_text(listing.duration)}"
            + ("; parts: " if parts else "")
            + ", ".join(f"{n} {part}" for n, part in parts)
        )
    if config.score_port and config.scores and config.scores[0].identity.type == SCORE_TYPE:
        lines.append(f"Taking /ITL messages on UDP port {config.score_port}.")
    if not config.scores:
        lines.append(
            "No score is open. Choose or add one in the library, at the conductor's link; or the "
            "first player to join with a file brings it."
        )
    steps = [
        ("On each stand", "scoresync play" if discovery else ""),
        ("Or by address" if discovery else "On each stand", f"scoresync play --connect {address}"),
        _first_command(config.scores[0] if config.scores else None, address),
        ("Who is here", f"scoresync status {address}"),
        ("To stop serving", "Ctrl+C"),
    ]
    if len(config.scores) > 1:
        second = config.scores[1].identity.name
        steps.insert(3, ("Next score", f'scoresync send {address} /Server/LoadRequest "{second}"'))
    if config.admission.is_keyed:
        lines.append("It has a key: give each command below the same, with --key or --key-file.")
    print(*lines, "", sep="\n")
    invite(node)
    print(*(f"  {what + ':':17}{how}" for what, how in steps if how), "", sep="\n")


def invite(node: "NodeThread") -> None:
    """The web addresses, under a code for the players'."""
    import segno

    from scoresync.web.links import link

    config = node.config
    if not config.web_port:
        return
    code = io.StringIO()
    segno.make(link(config, "player"), micro=False).terminal(code, border=2, compact=True)
    with suppress(UnicodeError):  # a terminal without block characters gets the addresses alone
        code.getvalue().encode(sys.stdout.encoding)
        # In fixed colours, since a scanner may not read it the other way round.
        on, off = (
            ("\x1b[97;40m", "\x1b[0m") if sys.stdout.isatty() and os.name != "nt" else ("", "")
        )
        print(*(f"  {on}{row}{off}" for row in code.getvalue().splitlines()), "", sep="\n")
    print(f"  To watch:        {link(config, 'viewer')}")
    print(f"  For players:     {link(config, 'player')}")
    print(f"  For a conductor: {link(config, 'conductor')}")
    if not config.scores or any(each.identity.type == "Notation" for each in config.scores):
        print(f"  For leaders:     {link(config, 'leader')}")
        print(f"  For the archive: {link(config, 'archivist')}")
    print()


def _open_console(node: "NodeThread") -> None:
    """Only for a person at a desktop: a browser in the terminal would hide the links."""
    import webbrowser

    from scoresync.web.links import link

    has_desktop = sys.platform in ("darwin", "win32") or os.environ.keys() & _DISPLAYS
    if node.config.web_port and sys.stdout.isatty() and has_desktop and "SSH_TTY" not in os.environ:
        address = link(node.config, "conductor") + "#library"
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def _first_command(listing: "Listing | None", address: Endpoint) -> tuple[str, str]:
    send = f"scoresync send {address}"
    if listing and listing.identity.type == "Canvas":
        return "To draw", f"{send} /Renderer/Command/canvas/addEllipse dot 0 412 284 200 200"
    if listing and listing.identity.type == SCORE_TYPE and not listing.duration:
        return "To draw", f"{send} /ITL/scene/hello set txt Hello"
    if listing and listing.identity.type in ("Pages", "SlideShow") and not listing.duration:
        return "To turn", f"an arrow key or pedal on a stand, or {send} /Renderer/Turn 1"
    if listing and listing.identity[:3] == ("Staves", "scoresync", "Notation"):
        return "To write", f'{send} /Renderer/Extend 1 "c d e f"'
    return "To start", f"{send} /Control/Play"


def _watch(rules: list[Path] | None) -> "RuleWatch":
    from scoresync.formats.rule_watch import RuleWatch

    watch = RuleWatch(tuple(rules or ()))
    for warning in watch.warnings:
        print(f"scoresync: warning: {warning}", file=sys.stderr)
    return watch


def _keep_serving(
    node: "NodeThread",
    watch: "RuleWatch",
    file_sync: "EnsembleFileSync | None",
    saved_session: "SavedSession | None" = None,
) -> None:
    """The server's rules are every stand's. They are given again to each score that is loaded."""
    from scoresync.renderer.abilities.editing import work_of

    given: object = None
    while not node.session_view.fatal:
        if news := watch.review(time.monotonic()):
            logging.getLogger("scoresync").warning("%s", news)
        state = node.session_view.states[-1]
        renderer = node.packages.renderer(state.listing) if state.listing else None
        wanted = (state.session, state.seed, watch.sources)
        if watch.sources and work_of(renderer) and given != wanted:
            given = wanted
            node.send("/Renderer/Rules", *(text for source in watch.sources for text in source))
        if file_sync:
            file_sync.review()
        if saved_session:
            saved_session.keep(node.session_view, node.clock())
        time.sleep(0.1 if watch.sources else 0.25 if saved_session else 0.5)
    raise ScoresyncError(node.session_view.fatal)
