"""The score as it stands, with its edits and passages; and all that is worked out from it."""

import zlib
from functools import cached_property

from msgspec import Struct

from scoresync.engrave.layout import Layout
from scoresync.engrave.measures import Setter
from scoresync.engrave.style import Style
from scoresync.formats.notation_files import read_notation
from scoresync.musical_time.written import Visit, WrittenTime
from scoresync.notation.model import Score
from scoresync.notation.playing import Shapes, has_same_times, tempo_map, written_time
from scoresync.notation.settings import Transposition
from scoresync.notation.splicing import Growing, spliced
from scoresync.notation.transposing import at_concert_pitch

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
        # No edit changes a meter, but a passage may.
        is_alike = earlier and is_in_time and earlier.passages == passages
        self.time: WrittenTime = (
            earlier.time if earlier and is_alike else written_time(self.score, self.visits)
        )
        self._setters: dict[tuple[Style, bool], Setter] = {}
        self._layouts: dict[tuple[Style, bool, int], Layout] = {}
        self._inherited: dict[tuple[Style, bool, int], Layout] = {}
        if earlier:
            recent = list((earlier._inherited | earlier._layouts).items())
            self._inherited = dict(recent[-_LAYOUTS_KEPT:])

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
            earlier = self._inherited.get((*key, part))
            if (setter := self._setters.get(key)) is None:
                score = at_concert_pitch(self.score) if concert_pitch else self.score
                setter = Setter(score, style, earlier.setter if earlier else None)
                setter = self._setters.setdefault(key, setter)
            parts = (part - 1,) if part else tuple(range(len(self.score.parts)))
            # Another thread may have been quicker, and all must share one.
            found = self._layouts.setdefault((*key, part), Layout(setter, parts, earlier=earlier))
            self._inherited.pop((*key, part), None)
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
