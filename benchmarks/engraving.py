"""The engraver beside Verovio, and the cost of a frame of music that turns its own pages."""

import gc
import os
import time
from itertools import islice

import numpy as np
import pygame
import verovio
from msgspec.structs import replace

from scoresync.engrave.layout import Layout
from scoresync.engrave.measures import Setter
from scoresync.engrave.pages import pages_of
from scoresync.engrave.style import style_of
from scoresync.formats.sources import open_files
from scoresync.milla.rules import Rules, sheets_of
from scoresync.paint.engraved_svg import page_svg
from scoresync.paint.raster import RasterPainter
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.loading import open_opus
from scoresync.scene.track import Instant
from tests.support import music
from tests.support.processes import Processes

BEETHOVEN = music.MUSIC21 / "corpus" / "beethoven" / "opus18no1" / "movement1.mxl"
MOZART = music.MUSIC21 / "corpus" / "mozart" / "k458" / "movement1.mxl"
RUNS, SECONDS = 7, 60


def speed(processes: Processes) -> None:
    """From the file to SVG, with the fonts loaded and no decision of the rules remembered."""
    verovio.enableLog(verovio.LOG_OFF)
    gc.freeze()
    for path in (BEETHOVEN, MOZART):
        tasks = (_verovio, lambda p: _verovio(p, 1), _ours, lambda p: _ours(p, 1))
        rounds = [[task(path) for task in tasks] for _ in range(1 + RUNS)][1:]
        theirs, their_first, whole, first = np.median(rounds, axis=0)
        print(
            f"{path.parent.name}: Verovio {theirs:.2f} s, and {their_first:.2f} s to its first page"
        )
        print(f"  scoresync {whole:.2f} s (ratio {whole / theirs:.2f})")
        print(
            f"  its first page {first:.2f} s (ratio {first / theirs:.2f}; "
            f"{first / their_first:.2f} of their first)"
        )
    score = music.read(BEETHOVEN)
    times = [min(_engrave(_repeated(score, count)) for _ in range(2)) for count in (1, 2, 4, 8)]
    print("1, 2, 4 and 8 times as long:", ", ".join(f"{t / times[0]:.2f}" for t in times))


def turning(processes: Processes) -> None:
    """A minute of frames at 1080p, with the scenes that they need. The baseline is a full blit."""
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    surface, renderer = (
        pygame.Surface((1920, 1080), 0, 32),
        open_opus(open_files(BEETHOVEN)).renderers[0],
    )
    other, started = surface.copy(), time.perf_counter()
    for _ in range(100):
        surface.blit(other, (0, 0))
    blit = 10 * (time.perf_counter() - started)
    gc.freeze()
    for name, part, switches in (
        ("part", 1, ()),
        ("full score", 0, ()),
        ("one line", 1, ("one line",)),
    ):
        view, painter, frames, shown = (
            View(1920, 1080, part, switches=frozenset(switches)),
            RasterPainter(),
            [],
            None,
        )
        for position in np.arange(0, SECONDS, 1 / 60):
            started = time.perf_counter()
            conditions = Conditions(renderer.duration).around(position, renderer.scene_seconds)
            if conditions != shown:
                shown, scene = conditions, renderer.scene(conditions, view)
            (painter.repaint if frames else painter.paint)(surface, scene, Instant(position))
            frames.append(1000 * (time.perf_counter() - started))
        median, high, most = np.percentile(frames[1:], (50, 99, 100))
        late = sum(frame > 1000 / 60 for frame in frames[1:])
        print(
            f"{name}: first {frames[0]:.0f} ms; median {median:.2f} (ratio {median / blit:.1f})  "
            f"p99 {high:.1f}  max {most:.0f} ms; {late} late"
        )


def _verovio(path, pages: int | None = None) -> float:
    toolkit = verovio.toolkit()
    started = time.perf_counter()
    toolkit.loadFile(str(path))
    for page in range(pages or toolkit.getPageCount()):
        toolkit.renderToSVG(page + 1)
    return time.perf_counter() - started


def _ours(path, pages: int | None = None) -> float:
    started = time.perf_counter()
    score = music.read(path)
    return time.perf_counter() - started + _engrave(score, pages)


def _engrave(score, pages: int | None = None) -> float:
    started = time.perf_counter()
    layout = Layout(Setter(score, style_of(Rules(sheets_of(())))), tuple(range(len(score.parts))))
    for page in islice(pages_of(layout), pages):
        page_svg(page)
    return time.perf_counter() - started


def _repeated(score, count: int):
    def again(bar, turn: int):
        def moved(span):
            start, end = (
                replace(each, bar=f"{each.bar}.{turn}") for each in (span.start, span.end)
            )
            return replace(span, start=start, end=end)

        cells = tuple(replace(cell, spans=tuple(map(moved, cell.spans))) for cell in bar.cells)
        return replace(bar, id=f"{bar.id}.{turn}", cells=cells)

    return replace(
        score, bars=tuple(again(bar, turn) for turn in range(count) for bar in score.bars)
    )
