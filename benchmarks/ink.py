"""What 100,000 strokes in one piece cost a join, a frame and a takeover.

One baseline has no ink. The other has only those strokes that the measured stand is to draw.

The piece has twenty parts, each with four players who write for themselves and for their part.
It is a book of 25 pages that turn every 8 s, or a strip that lasts ten minutes.
"""

import json
import os
import random
import shutil
import sys
import time
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from scoresync.cli.launch import Launch, running
from scoresync.ink.marks import ACROSS, Mark, Reader
from scoresync.player.window import Appearance, Window, open_display
from scoresync.protocol.endpoints import parse_endpoint
from tests.support import scores
from tests.support.browsers import Tab, chromium
from tests.support.pieces import DataFolder, page, part_pdf, stroke
from tests.support.processes import ROOT, Processes
from tests.support.sockets import UdpPatch

STROKES, PARTS, PAGES, BOOK_SECONDS = 100_000, 20, 25, 200
ROUNDS, PLAYING_SECONDS = 3, 9
_STAND = Reader("Desk 1", 3)
_ROWS = ("browser's join", "window's join", "frame", "frame, p99", "takeover", "all ink")


def run(processes: Processes) -> None:
    for kind, score in (("book", _book(processes.folder)), ("strip", _strip(processes.folder))):
        marks = _strokes(score)
        seen = [mark for mark in marks if _STAND.sees(mark) and _is_early(mark)]
        folders = [_written_on(processes.folder, score, each) for each in ([], seen, marks)]
        rounds = [[_round(processes, score, *each) for each in folders] for _ in range(ROUNDS)]
        print(f"{kind}: medians of {ROUNDS} rounds, with 0, {len(seen)} and {STROKES:,} strokes")
        for name, none, few, all_ in zip(_ROWS, *1000 * np.median(rounds, axis=0), strict=True):
            ratios = f"ratios {all_ / none:.2f} and {all_ / few:.2f}"
            print(f"  {name:15}{none:9.2f}{few:9.2f}{all_:9.2f} ms ({ratios})")


def _book(folder: Path) -> Path:
    pages = [page(number) for number in range(PAGES)]
    for part in ("Score", *(f"Violin {number + 1}" for number in range(PARTS))):
        part_pdf(folder / "book" / f"{part}.pdf", *pages)
    return folder / "book"


def _strip(folder: Path) -> Path:
    names = [f"score{number}.png" for number in range(PARTS)]
    files = dict.fromkeys(("score.png", *names), scores.ruled(30_000, 600, range(0, 30_000, 200)))
    parts = "".join(f"<part>{name}</part>" for name in names)
    return scores.package(folder / "strip.dsz", scores.content(parts, files=files, duration=600))


def _strokes(score: Path) -> list[Mark]:
    chance, marks = random.Random(1), []
    across = 8000 if score.is_dir() else 100
    for number in range(STROKES):
        part, at = number % PARTS + 1, (chance.random(), chance.random())
        paper = f"part {part} page {chance.randrange(PAGES) + 1}" if score.is_dir() else "strip"
        layer, owner = chance.choice(("part", "personal")), f"Desk {chance.randrange(4)}"
        mark = stroke(paper, part, layer, at, owner=owner)
        steps = (chance.randint(-most, most) for _ in range(30) for most in (across, 40))
        marks.append(replace(mark, size=across / 2, steps=(*mark.steps[:2], *steps)))
    return marks


def _is_early(mark: Mark) -> bool:
    if mark.paper == "strip":
        return mark.steps[0] < 0.1 * ACROSS
    return int(mark.paper.split()[-1]) <= 3


def _written_on(folder: Path, score: Path, marks: list[Mark]) -> tuple[Path, int]:
    data = DataFolder(folder / f"{score.stem}-{len(marks)}")
    data.write(data.add(score, **({"duration": BOOK_SECONDS} if score.is_dir() else {})), *marks)
    return data.folder, len(marks)


def _round(processes: Processes, score: Path, data: Path, count: int) -> list[float]:
    copy = shutil.copytree(data, processes.folder / "server")
    server = processes.serve(score, "--data", copy, *("--duration", BOOK_SECONDS) * score.is_dir())
    time.sleep(15 if count == STROKES else 1)  # a server is started before the players come
    in_browser, result = _browser_join(server.link("player")), processes.folder / "result.json"
    arguments = server.address, count, result
    stand = processes.start(sys.executable, "-m", __name__, *arguments, cwd=ROOT)
    stand.says("Measured", 120)
    with UdpPatch(server.port) as patch:
        patch.hears("/Tick")
        lost_at = time.time()
        server.kill()
        takeover = patch.hears("/External/NewServer").time - lost_at
    stand.kill()
    server.wait()
    shutil.rmtree(copy)
    first, whole, frames = json.loads(result.read_text())
    return [in_browser, first, *np.percentile(frames, (50, 99)), takeover, whole]


def _browser_join(link: str) -> float:
    times = []
    with chromium() as browser:
        for width in range(1024, 1027):
            tab, began = Tab(browser, (width, 768)), time.perf_counter()
            tab.open(link, name=_STAND.name, part=_STAND.part).ready()
            times.append(time.perf_counter() - began)
            tab.close()
    return float(np.median(times))


class _TimedWindow(Window):
    """Has never seen the piece. It plays once it has every stroke."""

    first = whole = 0.0

    def _frame(self) -> None:
        began, (_, count, result) = time.perf_counter(), sys.argv[1:]
        super()._frame()
        now, moment = time.perf_counter(), self._stand.now.moment
        if self._scene():
            self.first = self.first or now - _JOINED
        if (
            self.first
            and not self.whole
            and self._node.ink.marks(moment.state).live_count == int(count)
        ):
            self.whole, self.frames = now - _JOINED, []
            self._node.send("/Control/CountIn", 3)
        if moment.motion == "playing" and self.frames is not None:
            self.frames.append(now - began)
            if moment.position > PLAYING_SECONDS:
                Path(result).write_text(json.dumps([self.first, self.whole, self.frames]))
                self.frames = None
                print("Measured", flush=True)


if __name__ == "__main__":
    open_display()
    _JOINED = time.perf_counter()
    _launch = Launch(
        name=_STAND.name,
        data=Path(os.environ["SCORESYNC_DATA"]),
        host="127.0.0.1",
        port=0,
        connect=parse_endpoint(sys.argv[1]),
    )
    with running(_launch) as _node:
        _TimedWindow(_node, Appearance((1920, 1080), part=str(_STAND.part)), None).run()
