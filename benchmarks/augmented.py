"""Augmented scores: live signals over a score in the real player, and a cursor on a long map."""

import json
import math
import os
import socket
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pygame

from benchmarks.canvas_frames import TimedWindow
from benchmarks.frames import PERIOD, SCREEN
from scoresync.cli.launch import Launch, running
from scoresync.player.window import Appearance, open_display
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.renderer.conditions import View
from scoresync.scene.placement import Placer
from scoresync.scene.track import Instant
from tests.support import wire
from tests.support.augmented import Viewer
from tests.support.processes import ROOT, Processes

SIGNALS, RATE, SECONDS = 8, 200, 15
BARS = "c/8 d e f g/4 a | b/8 a g f e/4 d | " * 2


def signals(processes: Processes) -> None:
    """Each signal is a graph of 400 frames over a whole line, and each value is one datagram."""
    script, result = processes.folder / "signals.inscore", processes.folder / "result.json"
    voices = ",".join([f'[\\meter<"4/4"> {BARS}]'] * 4)
    lines = [f"~score set gmn '{{{voices}}}'", "~score width 3.4"]
    for n in range(SIGNALS):
        lines += (
            *(f"~signal/s{n} size 400", f"~signal/g{n} set s{n} 0.1 {n / 4 - 1} 1. 0.5 1."),
            *(f"~g{n} set graph g{n}", f"~g{n} duration 4", f"~score map staff{n // 2 + 1}"),
            f"~sync g{n} 'score:staff{n // 2 + 1}' hv {('syncOver', 'syncBottom')[n % 2]}",
        )
    script.write_text("\n".join(lines).replace("~", "/ITL/scene/"))
    server = processes.serve(script)
    port = int(server.says(r"UDP port (\d+)")[1])
    child = processes.start(sys.executable, "-m", __name__, server.address, result, cwd=ROOT)
    with socket.socket(type=socket.SOCK_DGRAM) as patch:
        started, sent = time.perf_counter(), 0
        while child.poll() is None:
            sent += 1
            time.sleep(max(started + sent / RATE - time.perf_counter(), 0))
            for n in range(SIGNALS):
                packet = wire.packet(f"/ITL/scene/signal/s{n}", 0.8 * math.sin(sent / (9 + n)))
                patch.sendto(packet, ("127.0.0.1", port))
    assert child.returncode == 0, child.output
    figures = json.loads(result.read_text())
    frames, bare = 1000 * np.array(figures["frames"]), 1000 * figures["bare"]
    median, high = np.percentile(frames, (50, 99))
    print(f"a fill and {SIGNALS} bare polygons: {bare:.2f} ms")
    print(
        f"median {median:.2f}  p99 {high:.2f} ms (ratio {median / bare:.1f}); "
        f"{(frames > 1000 * PERIOD).sum()} of {len(frames)} frames late"
    )


def cursor(processes: Processes) -> None:
    """From a `date` message to the placed leaves of the new scene."""
    viewers = {count: _on_a_map(count) for count in (10, 10_000)}
    times, placer = {count: [] for count in viewers}, Placer()
    for turn in range(3000):
        for count, viewer in viewers.items():
            started = time.perf_counter()
            viewer.send("/ITL/scene/c", "date", turn * 7919 % (4 * count), 4)
            assert (
                len(
                    placer.place(
                        viewer.renderer.scene(viewer.conditions, View(*SCREEN)), Instant(0)
                    )
                )
                == 2
            )
            times[count].append(time.perf_counter() - started)
    short, long = (1000 * np.median(each) for each in times.values())
    print(f"10 segments: {short:.3f} ms; 10,000: {long:.3f} ms (ratio {long / short:.2f})")


def _on_a_map(count: int) -> Viewer:
    edges = [f"{2 * n / count - 1:.6f}" for n in range(count + 1)]
    text = "".join(
        f"([{edges[n]},{edges[n + 1]}[ [-1.,1.[) ([{n}/1,{n + 1}/1[)\n" for n in range(count)
    )
    return Viewer(
        "~m set rect 2 1; ~m mapf m.map; ~c set rect 0.01 1; ~sync c m v", **{"m.map": text}
    )


def _bare() -> float:
    screen, times = pygame.Surface(SCREEN, 0, 32), []
    wave = [(60 + 4.5 * n, 50 * math.sin(n / 9)) for n in range(400)]
    for _ in range(200):
        started = time.perf_counter()
        screen.fill("white")
        for n in range(1, SIGNALS + 1):
            points = [(x, y + 120 * n) for x, y in wave] + [
                (x, y + 120 * n + 9) for x, y in wave[::-1]
            ]
            pygame.draw.polygon(screen, "red", points)
        times.append(time.perf_counter() - started)
        time.sleep(PERIOD)
    return float(np.median(times))


def _play(address: str, result: Path) -> None:
    def watch() -> None:
        time.sleep(4)
        window.times = frames
        time.sleep(SECONDS)
        pygame.event.post(pygame.Event(pygame.QUIT))

    open_display()
    data, frames = Path(os.environ["SCORESYNC_DATA"]), []
    launch = Launch(data=data, host="127.0.0.1", port=0, connect=parse_endpoint(address))
    with running(launch) as node:
        window = TimedWindow(node, Appearance(SCREEN), None)
        threading.Thread(target=watch, daemon=True).start()
        window.run()
    result.write_text(json.dumps({"frames": frames, "bare": _bare()}))


if __name__ == "__main__":
    _play(sys.argv[1], Path(sys.argv[2]))
