"""`demo`."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from importlib.resources import as_file, files
from itertools import repeat
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from scoresync.cli import options
from scoresync.cli.reporting import reporting
from scoresync.cli.serve_and_play import introduce
from scoresync.demos import DEMOS, Demo
from scoresync.errors import ScoresyncError
from scoresync.net.python_api import connect
from scoresync.protocol.endpoints import Endpoint

if TYPE_CHECKING:
    from scoresync.net.node_thread import NodeThread

_SCREENS = ("Conductor", "Stand")
_JOINING_SECONDS = 15.0
_TITLE_LOCATION, _TITLE_SECONDS = -0.1, 2.5


def demo(
    name: Annotated[
        str, Argument(metavar="[NAME]", help=f"One of {', '.join(DEMOS)}.")
    ] = "estuary",
    host: options.Host = "",
    port: options.Port = None,
    web_port: options.WebPort = None,
    data: options.Data = None,
    no_discovery: options.NoDiscovery = False,
) -> None:
    """Play a bundled score on two screens at once."""
    from scoresync.cli.launch import Launch, running
    from scoresync.player.window import open_display

    chosen = "".join(filter(str.isalnum, name.lower()))
    if chosen not in DEMOS:
        raise ScoresyncError(f"there is no demo {name!r}, only {', '.join(DEMOS)}")
    with suppress(KeyboardInterrupt), reporting(), ExitStack() as cleanup:
        path = cleanup.enter_context(as_file(files("scoresync.demos") / f"{chosen}.dsz"))
        launch = Launch(
            (path,),
            data=data,
            host=host,
            port=port,
            web=True,
            web_port=web_port,
            discovery=not no_discovery,
            is_server=True,
            lists_pieces=False,
        )
        node = cleanup.enter_context(running(launch))
        introduce(node, discovery=launch.discovery, port_was_chosen=port is not None)
        try:
            desktop = open_display()
        except ScoresyncError:
            print("There is no display here, so no window opens. The demo keeps serving.")
            _perform(node, DEMOS[chosen], lambda: not node.session_view.fatal)
            raise ScoresyncError(node.session_view.fatal) from None
        screens = [
            _open_screen(node, launch.data, number, part, _window(chosen, desktop, number))
            for number, part in enumerate(DEMOS[chosen].parts)
        ]
        for screen in screens:
            cleanup.callback(screen.wait)
            cleanup.callback(screen.terminate)
        _start_when_ready(node)
        print("In a window, H lists the keys.")
        _perform(node, DEMOS[chosen], lambda: any(s.poll() is None for s in screens))


def _perform(node: "NodeThread", demo: Demo, goes_on: Callable[[], bool]) -> None:
    with ExitStack() as cleanup:
        waits: Iterator[float] = repeat(1.0)
        if demo.script:
            waits = demo.script(cleanup.enter_context(connect(_address(node))))
        due = time.monotonic()
        while goes_on():
            while time.monotonic() >= due:
                due += next(waits)
            time.sleep(min(max(due - time.monotonic(), 0), 0.05))


def _address(node: "NodeThread") -> str:
    return str(Endpoint(node.config.host or "127.0.0.1", node.config.port))


def _window(name: str, desktop: tuple[int, int], number: int) -> tuple[int, int, int, int]:
    """x, y, width and height. A scrolling score wants long windows, and the rest an iPad's."""
    if name == "estuary":
        height = max(min((desktop[1] - 160) // 2, 620), 200)
        return 40, 60 + number * (height + 40), max(min(desktop[0] - 80, 1400), 320), height
    width = max(min((desktop[0] - 100) // 2, (desktop[1] - 120) * 4 // 3, 1024), 320)
    return 40 + number * (width + 20), 60, width, width * 3 // 4


def _open_screen(
    node: "NodeThread",
    data: os.PathLike[str] | None,
    number: int,
    part: int,
    window: tuple[int, int, int, int],
) -> subprocess.Popen[bytes]:
    """Each screen is a player in a process of its own, just as on another machine."""
    (x, y, width, height), config = window, node.config
    return subprocess.Popen(
        [
            *(sys.executable, "-m", "scoresync", "play", "--no-discovery", "--no-web"),
            *("--connect", _address(node)),
            *("--name", _SCREENS[number], "--part", str(part), "--size", f"{width}x{height}"),
            *(("--host", config.host) if config.host else ()),
            *(("--data", data) if data else ()),
        ],
        env={**os.environ, "SDL_VIDEO_WINDOW_POS": f"{x},{y}"},
        stdout=subprocess.DEVNULL,
    )


def _start_when_ready(node: "NodeThread") -> None:
    listing = node.config.scores[0]
    has_title = listing.identity.type == "ScrollScore"
    if has_title:
        node.send("/Control/Seek", _TITLE_LOCATION)
    node.watch_devices(True)
    deadline = time.monotonic() + _JOINING_SECONDS
    while time.monotonic() < deadline:
        if sum(bool(device.part) for device in node.session_view.devices) >= len(_SCREENS):
            break
        time.sleep(0.1)
    node.watch_devices(False)
    time.sleep(_TITLE_SECONDS * has_title)
    if listing.duration:
        node.send("/Control/CountIn")
