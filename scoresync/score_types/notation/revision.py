"""The score as it stands, with its edits and passages; and all that is worked out from it."""

import zlib
from bisect import bisect_right
from collections import Counter
from functools import cached_property
from itertools import accumulate

from msgspec import Struct

from scoresync.engrave.layout import Layout
from scoresync.engrave.measures import Setter
from scoresync.engrave.style import Style
from scoresync.formats.notation_files import read_notation
from scoresync.notation.model import Score
from scoresync.notation.playing import Shapes, Visit, has_same_times, tempo_map
from scoresync.notation.settings import Transposition
from scoresync.notation.splicing import Growing, spliced
from scoresync.notation.transposing import at_concert_pitch
from scoresync.scene.track import Track

_REVISIONS_KEPT, _STYLES_KEPT, _LAYOUTS_KEPT = 3, 6, 64


class Passage(Struct, frozen=True, array_like=True):
    """`data` is the file that was sent, compressed. `parts` is how many it has."""

    number: int
    part: int
    parts: int
    replaces: bool
    data: bytes


class Revision:
    def __init__(
        self, base: Score, music: Growing, passages: tuple[Passage, ...], earlier: "Revision | None"
    ) -> None:
        self.base = base
        """As edited, but without the passages."""
        self.music, self.score, self.passages = music, music.score, passages
        self._shapes: Shapes = earlier._shapes if earlier else {}
        is_in_time = earlier and has_same_times(earlier.score, self.score)
        self.visits: list[Visit] = (
            earlier.visits if earlier and is_in_time else tempo_map(self.score, self._shapes)
        )
        self.seconds = self.visits[-1].end
        self._starts = [visit.start for visit in self.visits]
        self._setters: dict[tuple[Style, bool], Setter] = {}
        self._layouts: dict[tuple[Style, bool, int], Layout] = {}
        self._inherited: dict[tuple[Style, bool, int], Layout] = {}
        if earlier:
            recent = [*earlier._inherited.items(), *earlier._layouts.items()]
            self._inherited = dict(recent[-_LAYOUTS_KEPT:])

    def visit_at(self, seconds: float) -> int:
        return max(bisect_right(self._starts, seconds + 1e-4) - 1, 0)

    def starts_of(self, kind: str, name: str) -> list[float]:
        """Each time that it is played."""
        return self._places.get((kind, name.strip().casefold()), [])

    def beat_at(self, seconds: float) -> float:
        index = max(bisect_right(self._starts, seconds) - 1, 0)
        offsets, times = zip(*self.visits[index].keys, strict=True)
        return 4 * (
            self._lengths_before[index] + Track(tuple(zip(times, offsets, strict=True))).at(seconds)
        )

    @cached_property
    def _lengths_before(self) -> list[float]:
        return list(accumulate((visit.keys[-1][0] for visit in self.visits), initial=0.0))

    @cached_property
    def _places(self) -> dict[tuple[str, str], list[float]]:
        places: dict[tuple[str, str], list[float]] = {}
        for visit in self.visits:
            bar = self.score.bars[visit.bar]
            marks = (("mark", sign.text) for sign in bar.signs if sign.kind == "rehearsal")
            for kind, name in (("bar", bar.label), *marks):
                places.setdefault((kind, name.casefold()), []).append(visit.start)
        return places

    @cached_property
    def turns(self) -> list[int]:
        """For each visit: how often its bar has been played, with this time."""
        counts, turns = Counter[int](), []
        for visit in self.visits:
            counts[visit.bar] += 1
            turns.append(counts[visit.bar])
        return turns

    @cached_property
    def transposes(self) -> bool:
        values = (c.to for bar in self.score.bars for cell in bar.cells for c in cell.changes)
        return any(isinstance(to, Transposition) and to.semitones % 12 for to in values)

    def layout(self, style: Style, part: int, concert_pitch: bool = False) -> Layout:
        """Part 0 is the full score."""
        key = (style, concert_pitch)
        if (found := self._layouts.get((*key, part))) is None:
            if len(self._setters) > _STYLES_KEPT:
                self._setters, self._layouts = {}, {}
            earlier = self._inherited.pop((*key, part), None)
            if (setter := self._setters.get(key)) is None:
                score = at_concert_pitch(self.score) if concert_pitch else self.score
                setter = self._setters[key] = Setter(
                    score, style, earlier.setter if earlier else None
                )
            parts = (part - 1,) if part else tuple(range(len(self.score.parts)))
            found = self._layouts[*key, part] = Layout(setter, parts, earlier=earlier)
        return found


class Revisions:
    """Any device works out the same edition from the same edits and passages."""

    def __init__(self, score: Score) -> None:
        self.first = Revision(score, Growing.of(score), (), None)
        self._recent: list[Revision] = []

    def of(self, edited: Score, passages: tuple[Passage, ...]) -> Revision:
        known = [
            each
            for each in (self.first, *self._recent)
            if each.base is edited and each.passages == passages[: len(each.passages)]
        ]
        base = max(known, key=lambda revision: len(revision.passages), default=None)
        if base and len(base.passages) == len(passages):
            return base
        music = base.music if base else Growing.of(edited)
        for each in passages[len(base.passages) if base else 0 :]:
            passage = read_notation(
                zlib.decompress(each.data), music.meter_at(each.part, each.replaces)
            )
            music = spliced(music, each.part, passage, each.replaces, f"x{each.number}.")
        revision = Revision(
            edited, music, passages, self._recent[-1] if self._recent else self.first
        )
        self._recent = [*self._recent[1 - _REVISIONS_KEPT :], revision]
        return revision
