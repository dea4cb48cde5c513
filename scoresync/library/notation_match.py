"""Matches editions of staff notation, by `editing/matching.py`."""

from functools import cached_property

from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.editing.matching import match_scores
from scoresync.editing.operations import maker_of
from scoresync.editing.work import Work
from scoresync.ink.console_marks import lacks_place, placed_as_written
from scoresync.ink.marks import Mark
from scoresync.library.edition_match import EditionMatch, NoPlace
from scoresync.musical_time.places import BarPlace, place_text, read_place
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.hosted import HostedRenderer


class NotationMatch(EditionMatch):
    """Set the journals before placing marks, as some lie on notes that were added."""

    old_journal: Journal = NO_JOURNAL
    new_journal: Journal = NO_JOURNAL

    def __init__(
        self, old: HostedRenderer, new: HostedRenderer, old_work: Work, new_work: Work
    ) -> None:
        super().__init__(old, new)
        self.old_work, self.new_work = old_work, new_work
        self.music = match_scores(old_work.neutral, new_work.neutral)
        self.ids = dict(self.music.ids)
        self.is_same_file = old_work.key == new_work.key
        self.is_same_piece = self.is_same_file or self.music.is_same_music
        self.parts = {0: 0} | {old + 1: new + 1 for old, new in self.music.parts.items()}

    def placed(self, mark: Mark) -> Mark:
        return mark if self.is_same_file else super().placed(mark)

    def paper_for(self, mark: Mark) -> str:
        if mark.tool != "landmark":
            return self._new_id(mark.paper, self.ids, "its note is not in this edition")
        if not isinstance(place := self._place_of(mark), BarPlace):
            return mark.paper
        bar = self._new_id(place.bar, self.ids, "its bar is not in this edition")
        return place_text(place._replace(bar=bar))

    def where(self, mark: Mark) -> str:
        place = self._place_of(mark) if mark.tool == "landmark" else None
        name = place.bar if isinstance(place, BarPlace) else mark.paper
        return self._places.get(name) or super().where(mark)

    def _new_id(self, name: str, known: dict[str, str], why: str) -> str:
        if name in known:
            return known[name]
        if maker_of(name) in self.new_journal.archive.seen:
            return name
        raise NoPlace(why)

    def _place_of(self, mark: Mark) -> object:
        if lacks_place(mark):
            conditions = replace(Conditions(0), journal=self.old_journal)
            mark = placed_as_written(mark, self.old.musical_map(conditions))
        return read_place(mark.paper)

    @cached_property
    def _places(self) -> dict[str, str]:
        places = {}
        for bar in self.old_work.neutral.bars:
            places[bar.id] = f"bar {bar.label}"
            for part, cell in enumerate(bar.cells, 1):
                words = f"{self.part_name(part)}, bar {bar.label}"
                places |= dict.fromkeys((figure.id for figure in cell.figures), words)
        return places
