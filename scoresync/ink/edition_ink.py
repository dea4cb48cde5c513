"""One edition's marks on this device, and where in the session each of them is."""

from collections import Counter
from collections.abc import Iterable, Mapping

from scoresync.ink.encoded_marks import CONSOLE, EncodedMark, encoded, read_mark
from scoresync.ink.ink_set import InkSet
from scoresync.ink.segments import FULL_SEGMENT, weight

_SMALL_SEGMENTS_TO_MERGE = 8


class EditionInk:
    """Not safe for two threads at once, though any thread may read `marks`."""

    def __init__(self, key: str) -> None:
        self.key, self.marks = key, InkSet()
        self.unsaved: dict[str, EncodedMark] = {}
        self.unshared: dict[str, EncodedMark] = {}
        """Those that the session lacks, or holds in an older version."""
        self.table: dict[str, bytes] = {}
        """The log's table as it was last read."""
        self.segments: dict[str, int] = {}
        """The number of each that has been read, by digest."""
        # Dictionaries of strings, unlike sets and lists, are left alone by the garbage collector.
        self._ids_in: dict[str, dict[str, None]] = {}
        self._segment_of: dict[str, str] = {}
        self._whole_weights, self._needed_weights = Counter[str](), Counter[str]()

    def take(self, marks: Iterable[EncodedMark], *, is_saved: bool = False) -> None:
        """Whichever are newer than those that it has."""
        held, newer = self.marks.by_id, dict[str, EncodedMark]()
        for mark in marks:
            if mark.supersedes(newer.get(mark.id) or held.get(mark.id)):
                newer[mark.id] = mark
        if not newer:
            return
        for mark_id, mark in newer.items():
            if digest := self._segment_of.pop(mark_id, None):
                self._needed_weights[digest] -= weight(held[mark_id])
            self._review(mark)
            if is_saved:
                self.unsaved.pop(mark_id, None)
            else:
                self.unsaved[mark_id] = mark
        self.marks = self.marks.updated(newer.values())

    def unknown(self, marks: Iterable[tuple[str, bytes]]) -> list[EncodedMark]:
        """Of these ids and their JSON, all but those that it has in just that form."""
        held = self.marks.by_id
        other = (data for key, data in marks if (own := held.get(key)) is None or own.data != data)
        return [encoded(mark) for mark in map(read_mark, other) if mark]

    def note_table(self, changes: Mapping[str, bytes | None]) -> None:
        """None for a mark that has left the table."""
        for mark_id, data in changes.items():
            if data is None:
                self.table.pop(mark_id, None)
            else:
                self.table[mark_id] = data
            if mark := self.marks.by_id.get(mark_id):
                self._review(mark)

    def take_from_segment(self, digest: str, number: int, marks: list[EncodedMark]) -> None:
        """Some of its marks. One that is in two belongs to the later, on every device alike."""
        self.segments[digest] = number
        self.take(marks)
        held, ids = self.marks.by_id, self._ids_in.setdefault(digest, {})
        for mark in marks:
            own, size = held[mark.id], weight(mark)
            self._whole_weights[digest] += size
            former = self._segment_of.get(own.id)
            if own.data == mark.data and not (former and self.segments[former] >= number):
                if former:
                    self._needed_weights[former] -= size
                self._needed_weights[digest] += size
                self._segment_of[own.id], ids[own.id] = digest, None
                self._review(own)

    def forget_segment(self, digest: str) -> None:
        """The session has it no more, so its marks are to be offered again."""
        for mark in self.needed_in(digest):
            del self._segment_of[mark.id]
            self._review(mark)
        del self.segments[digest], self._ids_in[digest]
        del self._whole_weights[digest], self._needed_weights[digest]

    def needed_in(self, digest: str) -> list[EncodedMark]:
        held, segment_of = self.marks.by_id, self._segment_of
        return [held[each] for each in self._ids_in[digest] if segment_of.get(each) == digest]

    def segments_to_merge(self) -> list[str]:
        """Those that are half outdated, and small ones once there are many: as fit into one."""
        needed, whole = self._needed_weights, self._whole_weights
        small = [digest for digest in self.segments if needed[digest] < FULL_SEGMENT // 4]
        wasteful = [digest for digest in self.segments if 2 * needed[digest] <= whole[digest]]
        chosen, room = list[str](), FULL_SEGMENT
        for digest in dict.fromkeys(
            wasteful + (small if len(small) >= _SMALL_SEGMENTS_TO_MERGE else [])
        ):
            if needed[digest] <= room:
                chosen.append(digest)
                room -= needed[digest]
        return chosen

    def belongs_in_table(self, mark: EncodedMark) -> bool:
        """A console mark is read from there, and an older version must not stay there."""
        return mark.audience == CONSOLE or mark.id in self.table

    def _review(self, mark: EncodedMark) -> None:
        if self.belongs_in_table(mark):
            is_shared = self.table.get(mark.id) == mark.data
        else:
            is_shared = mark.id in self._segment_of
        if is_shared:
            self.unshared.pop(mark.id, None)
        else:
            self.unshared[mark.id] = mark
