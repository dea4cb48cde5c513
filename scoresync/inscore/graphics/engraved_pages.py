"""Guido and MusicXML as objects: engraved pages, cropped to their ink, and their maps."""

import re
from collections.abc import Iterator
from dataclasses import replace as with_fields
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, islice, pairwise

from msgspec.structs import replace

from scoresync.engrave.layout import Layout
from scoresync.engrave.line.lane import Lane
from scoresync.engrave.line.row import Slot
from scoresync.engrave.measures import Setter
from scoresync.engrave.pages import Page, Placed, pages_of
from scoresync.engrave.scenes import system_nodes
from scoresync.engrave.style import Style, style_of
from scoresync.formats.notation_files import read_notation
from scoresync.inscore.language.calls import Misfit
from scoresync.inscore.model.mapping import Mapping, Pair, segment
from scoresync.inscore.model.objects import UNIT, Look
from scoresync.inscore.model.score_state import ScoreState
from scoresync.milla.rules import rules_of
from scoresync.notation.model import ZERO, Score
from scoresync.notation.playing import unfolded
from scoresync.scene.nodes import Group

SPACE = 0.17 * UNIT / 4
"""A staff space, in nominal pixels."""
_DRAWN_SPACE = 20.0
_PAGE_GAP, _EDGE = 4.0, 1.0
_MAP_NAME = re.compile(r"(staff|voice)([1-9][0-9]{0,2})|system(flat|Slice)?|page")
_PAGE_TAG = re.compile(
    rb"\\pageFormat\s*<\s*(?:w\s*=\s*)?([0-9]{1,3}(?:\.[0-9]+)?)\s*(?:cm)?\s*,\s*(?:h\s*=\s*)?([0-9]{1,3}(?:\.[0-9]+)?)\s*(?:cm)?\s*[,>]"
)

_Box = tuple[float, float, float, float]
"""Left, right, top and bottom, in staff spaces."""

music_of = lru_cache(maxsize=32)(read_notation)


def length_of(music: Score) -> Fraction:
    """With its repeats."""
    return sum((music.bars[index].length for index in unfolded(music.bars)), ZERO)


def check_map_name(name: str) -> None:
    if not _MAP_NAME.fullmatch(name):
        raise Misfit("a score's maps are staffN, voiceN, system, systemflat, systemSlice and page")


def engraving_of(state: ScoreState, look: Look) -> "Engraving | None":
    code = state.read(look.file) if look.file else look.text.encode()
    return (
        None
        if code is None
        else _engraving(code, look.page_format, look.page, look.columns, look.rows)
    )


class Engraving:
    """The pages that are shown, side by side. Its sizes are in staff spaces."""

    def __init__(self, music: Score, pages: list[Page], columns: int) -> None:
        self._music = music
        self._pages: list[list[Placed]] = []
        boxes = [_ink_of(page) for page in pages]
        across = max(right - left for left, right, _, _ in boxes) + _PAGE_GAP
        down = max(bottom - top for _, _, top, bottom in boxes) + _PAGE_GAP
        self.width = self.height = 0.0
        for number, (page, (left, right, top, bottom)) in enumerate(zip(pages, boxes, strict=True)):
            x, y = number % columns * across - left, number // columns * down - top
            self._pages.append([Placed(s, x + dx, y + dy) for s, dx, dy in page.systems])
            self.width, self.height = max(self.width, x + right), max(self.height, y + bottom)
        self._starts = list(accumulate((bar.length for bar in music.bars), initial=ZERO))
        self.map = cache(self._map)
        systems = (
            Group(x=x * _DRAWN_SPACE, y=y * _DRAWN_SPACE, children=system_nodes(s, _DRAWN_SPACE))
            for page in self._pages
            for s, x, y in page
        )
        self._systems = tuple(systems)

    def drawn(self, space: float) -> Group:
        return Group(scale=space / _DRAWN_SPACE, children=self._systems)

    def _map(self, name: str) -> Mapping:
        """The box to written time, and that to time as it is played."""
        written = Mapping(
            (segment(*self._shares(box)), segment(start, end))
            for box, start, end in (self._boxes(name) if _MAP_NAME.fullmatch(name) else ())
            if start < end
        )
        pairs = written.then(Mapping(self._passes())).pairs
        return Mapping(sorted(pairs, key=lambda pair: pair[1]))

    def _shares(self, box: _Box) -> list[Fraction]:
        sides = (self.width, self.width, self.height, self.height)
        return [Fraction(round(10**6 * a / b), 10**6) for a, b in zip(box, sides, strict=True)]

    def _passes(self) -> Iterator[Pair]:
        order, played = unfolded(self._music.bars), ZERO
        jumps = [n for n in range(len(order)) if not n or order[n] != order[n - 1] + 1]
        for first, beyond in pairwise([*jumps, len(order)]):
            start, end = self._starts[order[first]], self._starts[order[beyond - 1] + 1]
            yield segment(start, end), segment(played, played := played + end - start)

    def _boxes(self, name: str) -> Iterator[tuple[_Box, Fraction, Fraction]]:
        for page in self._pages:
            systems = [list(self._on_system(each, name)) for each in page if each.system.slots]
            if name == "page":
                systems = [[cell for system in systems for cell in system]]
            for cells in systems:
                if cells and name in ("page", "systemflat"):
                    lefts, rights, tops, bottoms = zip(*(box for box, _, _ in cells), strict=True)
                    yield (
                        (min(lefts), max(rights), min(tops), max(bottoms)),
                        cells[0][1],
                        cells[-1][2],
                    )
                else:
                    yield from cells

    def _on_system(self, placed: Placed, name: str) -> Iterator[tuple[_Box, Fraction, Fraction]]:
        (system, x, y), (lanes, voice) = placed, self._lanes(placed, name)
        if not lanes:
            return
        scale, first = system.scale, lanes[0]
        top, bottom = first.y - max(first.reach, 1), lanes[-1].y + max(lanes[-1].reach, 1)
        marks = []
        for slot in system.slots:
            offsets = self._onsets(slot, first, system.lanes, name, voice)
            start = self._starts[slot.measure.first_bar]
            marks += [(slot.x_at(float(offset)), start + offset) for offset in offsets]
        last = system.slots[-1]
        marks.append((last.xs[-1], self._starts[last.measure.first_bar + 1]))
        for (left, start), (right, end) in pairwise(marks):
            yield (
                (x + left * scale, x + right * scale, y + top * scale, y + bottom * scale),
                start,
                end,
            )

    def _lanes(self, placed: Placed, name: str) -> tuple[list[Lane], int]:
        lanes, found = placed.system.lanes[:-1], _MAP_NAME.fullmatch(name)
        if not (found and found[1]):
            return lanes, 0
        if found[1] == "staff":
            return lanes[int(found[2]) - 1 :][:1], 0
        cells = (pair for bar in self._music.bars for pair in enumerate(bar.cells))
        voices = sorted({(part, figure.voice) for part, cell in cells for figure in cell.figures})
        part, voice = (voices[int(found[2]) - 1 :] or [(-1, 0)])[0]
        return [lane for lane in lanes if lane.part == part], voice

    def _onsets(
        self, slot: Slot, lane: Lane, lanes: list[Lane], name: str, voice: int
    ) -> list[Fraction]:
        bar = slot.measure.bars[0]
        figures = [figure for cell in bar.cells for figure in cell.figures]
        if name.startswith(("staff", "voice")):
            staff = [each for each in lanes if each.part == lane.part].index(lane)
            own = bar.cells[lane.part].figures
            figures = [f for f in own if (f.voice == voice if voice else f.staff == staff)]
        offsets = (f.offset for f in figures if name != "systemSlice" and f.offset < bar.length)
        return sorted({ZERO, *offsets})


@lru_cache(maxsize=32)
def _engraving(
    code: bytes, paper: tuple[float, float] | None, first: int, columns: int, rows: int
) -> Engraving:
    if paper is None and (found := _PAGE_TAG.search(code)):
        paper = float(found[1]), float(found[2])
    music = music_of(code)
    layout = Layout(Setter(music, _style(paper)), tuple(range(len(music.parts))), gathers=False)
    pages = list(islice(pages_of(layout), first - 1 + columns * rows))
    return Engraving(music, pages[min(first, len(pages)) - 1 :], columns)


@lru_cache(maxsize=8)
def _style(paper: tuple[float, float] | None) -> Style:
    style = style_of(rules_of(()))
    width, height = (min(max(10 * side, 50), 10_000) for side in paper or (21.0, 29.7))
    sizes = replace(style.sizes, page_width=width, page_height=height, margin=10.0)
    return with_fields(style, sizes=replace(sizes, score_staff_height=sizes.staff_height))


def _ink_of(page: Page) -> _Box:
    xs, ys = list[float](), list[float]()
    for system, x, y in page.systems:
        for lane, across, marks in system.runs():
            xs += (
                x + (across + e) * system.scale for mark in marks for e in (mark.left, mark.right)
            )
            ys += (
                y + (lane.y + e) * system.scale for mark in marks for e in (mark.top, mark.bottom)
            )
    xs, ys = xs or [0.0], ys or [0.0]
    return min(xs) - _EDGE, max(xs) + _EDGE, min(ys) - _EDGE, max(ys) + _EDGE
