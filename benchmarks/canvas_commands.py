"""Canvas commands from a patch, through a real server, to a device in another process.

The baseline for delay is a bare relay: a process that reads a datagram and writes it to a socket.
"""

import json
import os
import random
import socket
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from scoresync.cli.launch import Launch, running
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.renderer.conditions import View
from scoresync.score_types.canvas.objects import OBJECTS, CanvasObject
from tests.support import wire
from tests.support.processes import ROOT, Processes, eventually
from tests.support.sockets import TcpPeer, UdpPatch

BURST, SAMPLES, MILLION = 2000, 3000, 1_000_000
COMMAND = "/Renderer/Command/"
RELAY = """
import socket, sys
udp = socket.socket(type=socket.SOCK_DGRAM); udp.bind(("127.0.0.1", 0))
tcp = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
print("relay on", udp.getsockname()[1], flush=True)
while True: tcp.sendall(udp.recv(65535))
"""


def burst(processes: Processes) -> None:
    server = processes.serve("--canvas")
    packets = [
        wire.packet(f"{COMMAND}canvas/addLayer", f"box{n}", 0, n % 1000, n % 700, 9, 9)
        for n in range(BURST)
    ]
    with device(processes, server.address) as node, UdpPatch(server.port) as patch:
        times, whole = [], 0
        for _ in range(20):
            patch.send(f"{COMMAND}canvas/clear")
            eventually(lambda: not _items(node))
            started = time.perf_counter()
            for packet in packets:
                patch.socket.sendto(packet, patch.server)
            sent = time.perf_counter() - started
            while len(_items(node)) < BURST and time.perf_counter() < started + 5:
                time.sleep(0.005)
            times.append(time.perf_counter() - started)
            names = sorted(_items(node), key=lambda name: _items(node)[name].order)
            whole += names == [f"box{n}" for n in range(BURST)]
        with TcpPeer.ipad(server.port) as ipad:
            ipad.hears("/Server/ConnectionOK")
            patch.send(f"{COMMAND}canvas/clear")
            for packet in packets:
                patch.socket.sendto(packet, patch.server)
            ipad.hears(f"{COMMAND}canvas/addLayer", BURST)
            heard = [each.args[0] for each in ipad.all(f"{COMMAND}canvas/addLayer")]
    print(f"{BURST} datagrams in {1000 * sent:.0f} ms: whole and in order {whole} times in 20")
    print(f"  all on the device after {1000 * np.median(times):.0f} ms (median)")
    print(f"  in order on a simulated iPad too: {heard == names}")


def delay(processes: Processes) -> None:
    bare = 1000 * np.percentile(_relay_delays(processes), (50, 99))
    print(f"bare relay: median {bare[0]:.2f}  p99 {bare[1]:.2f} ms")
    for objects in (1, 500):
        server, result = processes.serve("--canvas"), processes.folder / "seen.json"
        watcher = processes.start(sys.executable, "-m", __name__, server.address, result, cwd=ROOT)
        watcher.says("watching")
        with UdpPatch(server.port) as patch:
            for n in range(objects):
                patch.send(f"{COMMAND}canvas/addEllipse", f"o{n}", 0, 0, n, 20, 20)
            time.sleep(2)
            sent = []
            for x in range(1, SAMPLES + 1):
                packet = wire.packet(f"{COMMAND}o0/setPosition", x, 0)
                time.sleep(random.uniform(0.005, 0.015))
                sent.append(time.perf_counter())
                patch.socket.sendto(packet, patch.server)
            assert watcher.wait(20) == 0, watcher.output
        server.kill()
        seen = json.loads(result.read_text())
        # A change that was overtaken by the next counts as seen when that one was.
        shown = np.array([at for _, at in seen])[
            np.searchsorted([x for x, _ in seen], range(1, SAMPLES + 1))
        ]
        median, high, most = 1000 * np.percentile(shown - sent, (50, 99, 100))
        print(
            f"among {objects} objects: median {median:.2f}  p99 {high:.2f}  max {most:.2f} ms "
            f"(ratio at p99 {high / bare[1]:.1f})"
        )


def memory(processes: Processes) -> None:
    """Objects are made, changed and removed for ever, under a real player at 60 frames a second."""
    server = processes.serve("--canvas")
    player = processes.play("--connect", server.address, "--size", "1024x768")
    server.says("joined")
    readings, count, started = [], 0, time.perf_counter()
    with UdpPatch(server.port) as patch:
        while count < MILLION:
            for _ in range(100):
                patch.socket.sendto(wire.bundle(None, *_life_of(count // 10)), patch.server)
                count += 10
            patch.heard.clear()
            patch.send("/Server/GetScoreList")
            patch.hears("/Server/ScoreList")
            assert count <= 2000 or not patch.all("/External/Error"), patch.heard
            if count % (MILLION // 10) == 0:
                readings.append([megabytes(process.pid) for process in (server, player)])
    print(f"{count:,} commands at {count / (time.perf_counter() - started):,.0f} a second")
    for name, column in zip(("server", "player"), zip(*readings, strict=True), strict=True):
        series = " ".join(f"{size:.0f}" for size in column)
        print(
            f"  {name}, MB after each tenth: {series} (last to first {column[-1] / column[0]:.2f})"
        )
    assert "left" not in server.output, server.output


def _life_of(n: int) -> list[bytes]:
    name, other = f"{COMMAND}t{n}/", f"{COMMAND}g{n}/"
    return [
        wire.packet(f"{COMMAND}canvas/addText", f"t{n}", 0, n % 997, n % 701, 10.0 + n % 31),
        wire.packet(name + "setText", f"bar {n}"),
        wire.packet(name + "setColour", n % 251, n % 241, n % 239),
        wire.packet(name + "move", n % 983, n % 691, 1.0),
        wire.packet(name + "fade", 0.5, 1.0),
        wire.packet(name + "addGlyph", f"g{n}", 0, 0, 0, 20.0 + n % 37),
        wire.packet(other + "setGlyph", "noteQuarterUp"),
        wire.packet(other + "setPosition", n % 13, n % 17),
        wire.packet(other + "setOpacity", 0.8),
        wire.packet(f"{COMMAND}t{n - 100}/remove"),
    ]


def megabytes(pid: int) -> float:
    with os.popen(f"ps -o rss= -p {pid}") as report:
        return int(report.read()) / 1000


@contextmanager
def device(processes: Processes, address: str):
    with running(_launch(processes.folder / "device", address)) as node:
        eventually(lambda: _renderer(node))
        yield node


def _launch(data: Path, address: str) -> Launch:
    return Launch(data=data, host="127.0.0.1", port=0, connect=parse_endpoint(address))


def _renderer(node):
    listing = node.session_view.states[-1].listing
    return listing and node.packages.renderer(listing)


def _items(node):
    return node.session_view.at(node.clock()).conditions.table(OBJECTS, CanvasObject)


def _relay_delays(processes: Processes) -> list[float]:
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):
        relay = processes.start(sys.executable, "-c", RELAY, listener.getsockname()[1])
        port, delays = int(relay.says(r"relay on (\d+)")[1]), []
        with listener.accept()[0] as connection:
            for _ in range(SAMPLES // 3):
                time.sleep(random.uniform(0.005, 0.015))
                started = time.perf_counter()
                udp.sendto(b"x" * 48, ("127.0.0.1", port))
                connection.recv(100)
                delays.append(time.perf_counter() - started)
    return delays


def _watch(address: str, result: Path) -> None:
    """Looks ten times a millisecond, and notes when the scene that it builds has changed."""
    sys.setswitchinterval(0.001)
    with running(_launch(Path(os.environ["SCORESYNC_DATA"]), address)) as node:
        renderer, seen, last = eventually(lambda: _renderer(node)), [(0, 0.0)], None
        print("watching", flush=True)
        while seen[-1][0] < SAMPLES:
            time.sleep(0.0001)
            conditions = node.session_view.at(node.clock()).conditions
            if conditions != last:
                last, nodes = conditions, renderer.scene(conditions, View(1920, 1080, 1)).nodes
                if nodes[0].children and nodes[0].children[0].x > seen[-1][0]:
                    seen.append((nodes[0].children[0].x, time.perf_counter()))
    result.write_text(json.dumps(seen))


if __name__ == "__main__":
    _watch(sys.argv[1], Path(sys.argv[2]))
