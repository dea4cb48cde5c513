"""The cost of a 1080p frame, and of a long score, in the real player on SDL's dummy screen.

The scores have Agilus's shape, 2450 x 951 a tile, with more ink. The first passes at Agilus's own
speed. The others pass at twenty-five times that, so that every tile edge is crossed in a few
minutes. The baseline is two bare full-screen blits.
"""

import io
import json
import os
import random
import resource
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pygame
from PIL import Image, ImageDraw

from scoresync.cli.launch import Launch, running
from scoresync.paint.tiles import Tile, Tiles
from scoresync.player.window import Appearance, Window, open_display
from tests.support import scores
from tests.support.processes import ROOT, Processes

SCREEN, TILE = (1920, 1080), (2450, 951)
PERIOD = 1 / 60


def run(processes: Processes) -> None:
    reference_peak = None
    for name, tiles, whole, seconds in (
        ("at Agilus's speed, 2 tiles", 2, False, 100),
        ("Agilus's length, 10 tiles", 10, False, 20),
        ("ten times, 100 tiles", 100, False, 200),
        ("ten times, one PNG", 100, True, 200),
    ):
        path, result = processes.folder / "long.dsz", processes.folder / "result.json"
        # Drawn by another process, since a child starts with its parent's peak of memory.
        for arguments in (("draw", path, tiles, int(whole), seconds), ("play", path, result)):
            child = processes.start(sys.executable, "-m", __name__, *arguments, cwd=ROOT)
            assert child.wait(seconds + 120) == 0, child.output
        figures = json.loads(result.read_text())
        frames, blits = 1000 * np.array(figures["frames"]), 1000 * figures["blits"]
        median, high = np.percentile(frames, (50, 99))
        peak = figures["peak"]
        reference_peak = peak if tiles == 10 else reference_peak
        print(f"{name}: {len(frames)} frames, first picture after {figures['first']:.2f} s")
        print(f"  frame  median {median:.2f}  p99 {high:.2f}  max {frames.max():.2f} ms")
        print(f"  two bare blits {blits:.2f} ms (ratio {median / blits:.2f})")
        print(f"  frames over {1000 * PERIOD:.1f} ms: {(frames > 1000 * PERIOD).sum()}")
        print(f"  tiles that a frame had to wait for: {figures['waits']}")
        print(f"  most processor time in one frame {1000 * figures['cpu']:.1f} ms")
        print(
            f"  peak memory {peak:.0f} MB",
            f"(ratio {peak / reference_peak:.2f})" if reference_peak else "",
        )


def _tile(number: int) -> Image.Image:
    chance, image = random.Random(number), Image.new("RGB", TILE, "white")
    for _ in range(150):
        x, y = chance.randrange(TILE[0]), chance.randrange(TILE[1])
        colour = tuple(chance.randrange(200) for _ in range(3))
        ImageDraw.Draw(image).line((x, y, x + 300, y + chance.randint(-90, 90)), colour, 5)
    return image


def _draw(path: Path, tiles: int, whole: bool, seconds: int) -> None:
    if whole:
        image, stream = Image.new("RGB", (tiles * TILE[0], TILE[1])), io.BytesIO()
        for number in range(tiles):
            image.paste(_tile(number), (number * TILE[0], 0))
        image.save(stream, "PNG", compress_level=1)
        content = scores.content(files={"score.png": stream.getvalue()}, duration=seconds)
    else:
        files = {f"t_{n + 1}.jpg": scores.image_bytes(_tile(n), "JPEG") for n in range(tiles)}
        prefs = f"<tiled><tiles>{tiles}</tiles></tiled>"
        content = scores.content(prefs=prefs, files=files, filename="t_1.jpg", duration=seconds)
    scores.package(path, content)


class _TimedWindow(Window):
    """Plays the score through once, a second after its first picture."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.times: list[float] = []
        self.cpu_times: list[float] = []
        self.opened, self.first = time.perf_counter(), None

    def _frame(self) -> None:
        started, cpu = time.perf_counter(), time.thread_time()
        super()._frame()
        playing = self._stand.now.moment.motion == "playing"
        if playing:
            self.times.append(time.perf_counter() - started)
            self.cpu_times.append(time.thread_time() - cpu)
        if self.first is None and self._scene():
            self.first = time.perf_counter() - self.opened
            self._node.send("/Control/CountIn", 1)
        self._is_open = playing or not self.times


def _count_waits(window: _TimedWindow) -> list[Tile]:
    """The tiles that were not ready in time, so that a frame had to make them itself."""
    waits, make = [], Tiles.make

    def noting(tiles: Tiles, tile: Tile) -> object:
        if window.times and threading.current_thread() is threading.main_thread():
            waits.append(tile)
        return make(tiles, tile)

    Tiles.make = noting
    return waits


def _bare_blits() -> float:
    screen, source, times = pygame.Surface(SCREEN, 0, 32), pygame.Surface(SCREEN, 0, 32), []
    source.fill("grey")
    for _ in range(300):
        started = time.perf_counter()
        for x, alpha in ((0, None), (1, 100)):
            source.set_alpha(alpha)
            screen.blit(source, (x, 0))
        times.append(time.perf_counter() - started)
        time.sleep(PERIOD - min(times[-1], PERIOD))
    return float(np.median(times))


def _play(path: Path, result: Path) -> None:
    open_display()
    data = Path(os.environ["SCORESYNC_DATA"])
    with running(Launch((path,), data=data, host="127.0.0.1", port=0)) as node:
        window = _TimedWindow(node, Appearance(SCREEN), None)
        waits = _count_waits(window)
        window.run()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    figures = {
        "frames": window.times,
        "cpu": max(window.cpu_times),
        "waits": len(waits),
        "first": window.first,
        "peak": peak,
    }
    result.write_text(json.dumps({**figures, "blits": _bare_blits()}))


if __name__ == "__main__":
    if sys.argv[1] == "draw":
        _draw(Path(sys.argv[2]), int(sys.argv[3]), sys.argv[4] == "1", int(sys.argv[5]))
    else:
        _play(Path(sys.argv[2]), Path(sys.argv[3]))
