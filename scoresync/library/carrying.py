"""Brings ink, marks and edits from a piece's other editions into one of them.

Nothing is moved: a mark is copied with its id and revision, and an edit with its token. So it can
be done again at any time and in either direction, and two machines that both do it agree.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from scoresync.editing.carrying import carry_edits
from scoresync.editing.records import Do
from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Mark
from scoresync.library.edition_match import EditionMatch, NoPlace
from scoresync.library.notation_match import NotationMatch
from scoresync.library.picture_match import ImagesMatch, PagesMatch
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.abilities.pages import pages_of_parts
from scoresync.renderer.hosted import HostedRenderer
from scoresync.stores.ink_store import InkStore
from scoresync.stores.journal_store import JournalStore
from scoresync.stores.library_store import Carried, Edition, LibraryStore, Unplaced

_TOOLS = {"pen": "Pen stroke", "highlighter": "Highlight", "text": "Text", "landmark": "Mark"}

Matcher = Callable[[Edition], EditionMatch]


class Brought(NamedTuple):
    marks: int = 0
    edits: int = 0


def match_editions(old: HostedRenderer, new: HostedRenderer) -> EditionMatch:
    if (old_work := work_of(old)) and (new_work := work_of(new)):
        return NotationMatch(old, new, old_work, new_work)
    has_pages = pages_of_parts(old) and pages_of_parts(new)
    return PagesMatch(old, new) if has_pages else ImagesMatch(old, new)


class Carrier:
    def __init__(self, data_folder: Path, store: LibraryStore) -> None:
        self._folder, self._store, self._ink = data_folder, store, InkStore(data_folder)

    def carry(self, sources: Sequence[Edition], target: Edition, match_of: Matcher) -> Brought:
        """The later of two sources has the last word. `match_of` is asked only if need be."""
        marks = edits = 0
        with closing(JournalStore(self._folder)) as journals:
            due: dict[str, tuple[Edition, str]] = {}
            for source in sorted(sources, key=lambda edition: edition.added):
                tip = journals.load(source.work, "").journal.tip.link if source.work else ""
                stamp = f"{self._ink.stamp(source.key)} {tip}"
                done = self._store.get(Carried, Carried(source.key, target.key, "").key)
                if not (done and done.stamp == stamp):
                    due[source.key] = source, stamp
            # Edits go first from the earliest, or a saved version would lack what a later one lost.
            for source, _ in list(due.values())[:-1]:
                edits += self._carry(source, target, match_of, journals, [])[0].edits
            for source, stamp in reversed(due.values()):
                newer = self._newer(source.key, target.key)
                more, unplaced = self._carry(source, target, match_of, journals, newer)
                self._store.put(Carried(source.key, target.key, stamp, tuple(unplaced)))
                marks, edits = marks + more.marks, edits + more.edits
        return Brought(marks, edits)

    def copy_ink(self, source: str, target: str) -> None:
        """Between two keys of the very same package."""
        stamp, done = self._ink.stamp(source), self._store.get(Carried, f"{source} {target}")
        if not (done and done.stamp == stamp):
            self._ink.save(target, self._newer(source, target))
            self._store.put(Carried(source, target, stamp))

    def _newer(self, source: str, target: str) -> list[Mark]:
        if not (marks := self._ink.load(source)):
            return []
        held = {mark.id: mark.revision for mark in self._ink.load(target)}
        return [mark for mark in marks if mark.revision > held.get(mark.id, -1)]

    def _carry(
        self,
        source: Edition,
        target: Edition,
        match_of: Matcher,
        journals: JournalStore,
        marks: list[Mark],
    ) -> tuple[Brought, list[Unplaced]]:
        unplaced = list[Unplaced]()
        placed = [mark for mark in marks if mark.tool == "erased" or source.source == target.source]
        marks = [mark for mark in marks if mark.tool != "erased" and source.source != target.source]
        old, new = (journals.load(each.work, "").journal for each in (source, target))
        has_edits = bool(old.archive.seen.keys() - new.archive.seen.keys())
        edits = 0
        if marks or has_edits:
            try:
                match = match_of(source)
            except ScoresyncError as error:
                why = f"that edition cannot be opened: {error}"
                return Brought(), [Unplaced(source.key, "All marks and edits", "", "", why)]
            if isinstance(match, NotationMatch):
                match.old_journal = match.new_journal = old
                if not match.is_same_file:
                    result = carry_edits(match.old_work, old, match.new_work, new, match.music)
                    match.new_journal, added = result.journal, result.journal.records
                    match.ids |= result.ids
                    unplaced += (
                        Unplaced(each.token, each.what, each.where, each.author, each.why)
                        for each in result.unplaced
                    )
                    if result.journal is not new:
                        journals.save(result.journal, match.new_work.neutral.title)
                    commands = (each.record.decision for each in added[len(new.records) :])
                    edits = sum(isinstance(decision, Do) for decision in commands)
            for mark in marks:
                try:
                    placed.append(match.placed(mark))
                except NoPlace as why:
                    what = _TOOLS[mark.tool] + f" \u201c{mark.text}\u201d" * bool(mark.text)
                    where = match.where(mark)
                    unplaced.append(Unplaced(mark.id, what, where, mark.owner, str(why)))
        if placed:
            self._ink.save(target.key, placed)
        return Brought(sum(mark.tool != "erased" for mark in placed), edits), unplaced
