"""`demo`."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from importlib.resources import as_file, files
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from scoresync.cli import options
from scoresync.cli.perform import introduce, keep_serving
from scoresync.cli.reporting import reporting
from scoresync.errors import ScoresyncError
from scoresync.protocol.endpoints import Endpoint

if TYPE_CHECKING:
    from scoresync.net.station import Station

_SCREENS = (("Conductor", "0"), ("Stand", "2"))
_JOINING_SECONDS = 15.0
_TITLE_LOCATION, _TITLE_SECONDS = -0.1, 2.5


def demo(
    name: Annotated[str, Argument(metavar="[NAME]", help="Which example.")] = "estuary",
    host: options.Host = "",
    port: options.Port = None,
    data: options.Data = None,
    no_discovery: options.NoDiscovery = False,
) -> None:
    """Play a bundled score on two screens at once."""
    from scoresync.cli.launch import Launch, running
    from scoresync.player.window import open_display

    folder = files("scoresync") / "demos"
    names = sorted(f.name.removesuffix(".dsz") for f in folder.iterdir() if f.name.endswith(".dsz"))
    if name.lower() not in names:
        raise ScoresyncError(f"there is no demo {name!r}, only {', '.join(names)}")
    with suppress(KeyboardInterrupt), reporting(), ExitStack() as cleanup:
        path = cleanup.enter_context(as_file(folder / f"{name.lower()}.dsz"))
        launch = Launch(
            (path,), data=data, host=host, port=port, discovery=not no_discovery, is_server=True
        )
        station = cleanup.enter_context(running(launch))
        introduce(station, discovery=launch.discovery, port_was_chosen=port is not None)
        try:
            desktop = open_display()
        except ScoresyncError:
            print("There is no display here, so no window opens. The demo keeps serving.")
            keep_serving(station)
            return
        screens = [_open_screen(station, launch.data, desktop, n) for n in range(len(_SCREENS))]
        for screen in screens:
            cleanup.callback(screen.wait)
            cleanup.callback(screen.terminate)
        _start_when_ready(station)
        print("Space pauses, Up and Down change the part, H lists the keys.")
        while any(screen.poll() is None for screen in screens):
            time.sleep(0.2)


def _open_screen(
    station: "Station", data: os.PathLike[str] | None, desktop: tuple[int, int], number: int
) -> subprocess.Popen[bytes]:
    """Each screen is a player in a process of its own, just as on another machine."""
    name, part = _SCREENS[number]
    width = max(min(desktop[0] - 80, 1400), 320)
    height = max(min((desktop[1] - 160) // 2, 620), 200)
    profile = station.profile
    return subprocess.Popen(
        [
            *(sys.executable, "-m", "scoresync", "play", "--no-discovery"),
            *("--connect", str(Endpoint(profile.host or "127.0.0.1", profile.port))),
            *("--name", name, "--part", part, "--size", f"{width}x{height}"),
            *(("--host", profile.host) if profile.host else ()),
            *(("--data", data) if data else ()),
        ],
        env={**os.environ, "SDL_VIDEO_WINDOW_POS": f"40,{60 + number * (height + 40)}"},
        stdout=subprocess.DEVNULL,
    )


def _start_when_ready(station: "Station") -> None:
    station.send("/Control/Seek", _TITLE_LOCATION)
    station.watch_devices(True)
    deadline = time.monotonic() + _JOINING_SECONDS
    while time.monotonic() < deadline:
        if sum(bool(device.part) for device in station.outlook.devices) >= len(_SCREENS):
            break
        time.sleep(0.1)
    station.watch_devices(False)
    time.sleep(_TITLE_SECONDS)
    station.send("/Control/CountIn")
