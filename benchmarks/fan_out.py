"""One server and a great many devices, beside relays that understand nothing of what they carry."""

import math
import socket
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.canvas_commands import device
from benchmarks.sinks import Sinks
from scoresync.timing.local import local_and_wall_time
from tests.support import scores, wire
from tests.support.processes import Processes

DRAWING_DEVICES, OBJECTS, BURST, ROUNDS, TURNS = 100, 500, 2000, 11, 7
TICKING_DEVICES, TICKS, IDLE_SECONDS = 200, 60, 20
COMMAND = "/Renderer/Command/"
_ENDS = {"iPad": "/Master/End"}
"""What goes out behind the drawing, and no later."""
RELAY = """
import asyncio, socket, sys, time
lines, way = [], sys.argv[1]
def framed(data): return len(data).to_bytes(4) + data
class Line(asyncio.Protocol):
    def connection_made(self, transport): lines.append(transport)
class Plain(asyncio.DatagramProtocol):
    def datagram_received(self, data, source):
        data = framed(data)
        for line in lines: line.write(data)
def drain(udp):
    frames = []
    try:
        while True: frames.append(framed(udp.recv(65535)))
    except BlockingIOError:
        data = b"".join(frames)
        for line in lines: line.write(data)
async def main():
    loop, tcp = asyncio.get_running_loop(), socket.create_server(("127.0.0.1", 0))
    await loop.create_server(Line, sock=tcp, backlog=512)
    udp = socket.socket(type=socket.SOCK_DGRAM); udp.bind(tcp.getsockname()); udp.setblocking(False)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**23)
    if way == "plain": await loop.create_datagram_endpoint(Plain, sock=udp)
    else: loop.add_reader(udp, drain, udp)
    print("relay on", tcp.getsockname()[1], flush=True)
    while True:
        for until in (0.97, 1): await asyncio.sleep(until - time.time() % 1)
        for line in lines if way == "ticks" else (): line.write(b"/Tick" + bytes(15))
asyncio.run(main())
"""


def drawing(processes: Processes) -> None:
    """All four take turns, so that a busy spell of the machine falls on each alike."""
    rates = []
    for _ in range(TURNS):
        rates.append([])
        for way, kind in (("plain", "bare"), ("joined", "bare"), ("", "scoresync"), ("", "iPad")):
            server = _relay(processes, way)[0] if way else processes.serve("--canvas")
            rates[-1].append(_rate(int(server.says(r"(?:relay on|on port) (\d+)")[1]), kind))
            server.kill()
    plain, joined, *ours = np.median(rates, axis=0)
    print(f"To {DRAWING_DEVICES} devices, commands a second (the median of {TURNS} turns):")
    print(f"  plain relay {plain:,.0f}; drain-and-join relay {joined:,.0f}")
    for kind, rate in zip(("scoresync", "iPad"), ours, strict=True):
        print(f"  {kind} devices {rate:,.0f} (ratios {rate / plain:.1f} and {rate / joined:.2f})")


def ticks(processes: Processes) -> None:
    """scoresync's devices need no tick, so these are iPads."""
    relay, port = _relay(processes, "ticks")
    with closing(Sinks(port, TICKING_DEVICES, "bare")) as sinks:
        bare = _lateness(sinks, 0.0)
    relay.kill()
    study = scores.package(processes.folder / "study.dsz", scores.content(duration=600))
    server = processes.serve(study)
    with (
        device(processes, server.address) as secondary,
        closing(Sinks(server.port, TICKING_DEVICES, "iPad")) as sinks,
    ):
        sinks.wait_for(b"never", 6)
        secondary.send("/Control/Play")
        sinks.wait_for(b"never", 1)
        now, wall = local_and_wall_time()
        ours = _lateness(sinks, wall - secondary.session_view.at(now).position)
    print(f"{TICKING_DEVICES} devices, {TICKS} ticks, from the true second:")
    for name, late in (("bare timer", bare), ("scoresync", ours)):
        median, high, most = np.percentile(late, (50, 99, 100))
        print(f"  {name}: median {median:.2f}  p99 {high:.2f}  max {most:.2f} ms", end="; ")
        print(f"{(late > 5).any(axis=1).sum()} ticks were over 5 ms out on some device")
    print(f"  p99 ratio {np.percentile(ours, 99) / np.percentile(bare, 99):.2f}")


def idle(processes: Processes) -> None:
    study = scores.package(processes.folder / "study.dsz", scores.content(duration=600))
    print(f"A bare event loop: {_load(_relay(processes, 'joined')[0]):.2f}% of a core")
    crowds = (
        (0, "iPad"),
        (TICKING_DEVICES, "iPad"),
        (4, "scoresync"),
        (TICKING_DEVICES, "scoresync"),
    )
    for count, kind in crowds:
        server = processes.serve(study)
        with closing(Sinks(server.port, count, kind)) as sinks:
            print(f"  with {count} {kind} devices: {_load(server, sinks if count else None):.2f}%")
        server.kill()


def _relay(processes: Processes, way: str):
    relay = processes.start(sys.executable, "-c", RELAY, way)
    return relay, int(relay.says(r"relay on (\d+)")[1])


def _rate(port: int, kind: str) -> float:
    """Each burst moves every object four times, and is timed until the last device has its end."""
    times = []
    with (
        closing(Sinks(port, DRAWING_DEVICES, kind)) as sinks,
        socket.socket(type=socket.SOCK_DGRAM) as patch,
    ):
        patch.connect(("127.0.0.1", port))
        patch.send(wire.packet("/Server/RegisterExternal", wire.version(), 9))
        for n in range(OBJECTS):
            patch.send(wire.packet(f"{COMMAND}canvas/addLayer", f"o{n}", 0, 0, 0, 9, 9))
        sinks.wait_for(b"never", 1.5)
        for turn in range(ROUNDS):
            marker = f"end{turn:03}"
            packets = [
                wire.packet(f"{COMMAND}o{n % OBJECTS}/setPosition", n, turn) for n in range(BURST)
            ]
            packets.append(wire.packet(_ENDS.get(kind, "/Control/Message"), marker))
            started = time.perf_counter()
            for packet in packets:
                patch.send(packet)
            arrivals = sinks.wait_for(marker.encode(), 20)
            assert len(arrivals) == DRAWING_DEVICES
            times.append(max(arrivals) - started)
    return BURST / np.median(times)


def _lateness(sinks: Sinks, started: float) -> np.ndarray:
    """The sinks sleep through each tick, since real devices would not share the server's cores."""
    errors, first = [], started + math.ceil(time.time() - started) + 1
    for tick in first + np.arange(TICKS):
        sinks.wait_for(b"never", tick - 0.1 - time.time())
        time.sleep(max(tick + 0.1 - time.time(), 0))
        errors.append(np.array(sinks.arrivals(b"/Tick")) - tick)
    return 1000 * np.abs(errors)


def _load(process, sinks: Sinks | None = None) -> float:
    def used() -> float:
        threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
        return sum(int(path.read_text().split()[0]) for path in threads) / 1e9

    def rest(seconds: float) -> None:
        sinks.wait_for(b"never", seconds) if sinks else time.sleep(seconds)

    rest(3)
    before = used()
    rest(IDLE_SECONDS)
    return 100 * (used() - before) / IDLE_SECONDS
