"""The bars of the corpus's PDFs, against their printed numbers and their published boxes.

A quartet is read as it is, and as scans: grey, skewed, blurred and grainy pictures with no text.
The baseline is to render each page, which any finder must do.
"""

import json
import random
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

from scoresync.bar_finding.pieces import find_bars
from scoresync.formats.images import grey_image, pages_in
from scoresync.formats.score_files import Entry, Files
from tests.support.processes import ROOT, Processes
from tests.support.scans import scanned

CORPUS = ROOT.parent / "shared" / "corpus" / "pdf"
HELD_OUT = "quartet-beach-op89"


def run(processes: Processes) -> None:
    for folder in sorted(CORPUS.glob("quartet-*")):
        print(folder.name, "(never tuned on)" * (folder.name == HELD_OUT))
        for is_scan in (False, True):
            quartet(folder, is_scan=is_scan)
    for folder in sorted(CORPUS.glob("mesa-*")):
        boxes(folder)


def quartet(folder: Path, *, is_scan: bool) -> None:
    truth = json.loads((folder / "truth.json").read_text())["system_starts"]
    files = Files({name: Entry.of_path(folder / name) for name in truth}, root="")
    parts, began = [list(pages_in(files, name)) for name in truth], time.perf_counter()
    pictures = {page: grey_image(files, page, 2340) for pages in parts for page in pages}
    rendering, chance = time.perf_counter() - began, random.Random(1)
    if is_scan:
        scans = {
            f"{n}.jpg": scanned(picture, chance) for n, picture in enumerate(pictures.values())
        }
        files, names = Files({k: Entry.of_bytes(v) for k, v in scans.items()}, root=""), iter(scans)
        parts = [[next(names) for _ in pages] for pages in parts]
    began, tally = time.perf_counter(), Counter()
    found = find_bars(files, parts)
    took = time.perf_counter() - began
    for starts, numbered in zip(truth.values(), found, strict=True):
        systems = _systems(numbered.bars)
        own = [_system_at(systems, start) for start in starts]
        tally.update(systems=len(starts), doubts=len(numbered.doubts))
        tally["numbers"] += sum(
            bool(s) and s[0].number == t["bar"] for s, t in zip(own, starts, strict=True)
        )
        for (system, start), (following, after) in pairwise(zip(own, starts, strict=True)):
            is_next = system and following and systems.index(following) == systems.index(system) + 1
            if after["bar"] > start["bar"] and (is_next or not (system and following)):
                count = len({bar.number + n for bar in system for n in range(bar.count)})
                tally.update(pairs=1, counts=count == after["bar"] - start["bar"])
    print(
        f"  {'scans' if is_scan else 'as it is':9}",
        f"right number {tally['numbers']}/{tally['systems']},",
        f"right count {tally['counts']}/{tally['pairs']}, {tally['doubts']} doubts,",
        f"{took / len(pictures):.2f} s a page (ratio {took / rendering:.1f})",
    )


def boxes(folder: Path) -> None:
    """A system is right if it has as many bars as there are boxes on it."""
    files = Files({"a.pdf": Entry.of_path(folder / "score.pdf")}, root="")
    sizes = pages_in(files, "a.pdf")
    rows = json.loads((folder / "alignment.json").read_text())["audio_score_alignment"]
    marked = {(row["page_number"], *row["measure_bbox"]) for row in rows}
    (numbered,) = find_bars(files, [list(sizes)])
    heights, counts = [height * 200 / 72 for _, height in sizes.values()], Counter()
    systems = [each for each in _systems(numbered.bars) if each[0].page in {m[0] for m in marked}]
    for page, _, top, _, bottom in marked:
        y = (top + bottom) / 2 / heights[page - 1]
        on_it = (
            n for n, s in enumerate(systems) if s[0].page == page and s[0].box[1] < y < s[0].box[3]
        )
        counts[next(on_it, None)] += 1
    right = sum(counts[n] == len(system) for n, system in enumerate(systems))
    print(f"{folder.name}: right count {right}/{len(systems)}, {counts[None]} boxes on no system")


def _systems(bars: list) -> list[list]:
    systems = [[bar] for bar in bars[:1]]
    for before, bar in pairwise(bars):
        if bar.page != before.page or bar.box[0] < before.box[0] or bar.box[1] > before.box[3]:
            systems.append([])
        systems[-1].append(bar)
    return systems


def _system_at(systems: list[list], start: dict) -> list:
    """The truth has the height of the printed number, which stands just above its system."""
    middles = {
        n: sum(bar.box[1] for bar in s) / len(s)
        for n, s in enumerate(systems)
        if s[0].page == start["page"]
    }
    nearest = min(middles, key=lambda n: abs(middles[n] - start["y"] - 0.012), default=None)
    return [] if nearest is None or abs(middles[nearest] - start["y"]) > 0.045 else systems[nearest]
