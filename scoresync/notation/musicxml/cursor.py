"""Where the reader is in one part, and the spans that it has yet to close."""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from scoresync.notation.draft import MAX_STAVES_IN_PART, BarDraft, CellDraft, Draft, NotationError
from scoresync.notation.model import ZERO, Anchor, Side, Span
from scoresync.notation.xml_values import number, whole

_Ticks = int | Fraction
_SIDES: dict[str | None, Side] = {
    **dict.fromkeys(("above", "over", "upright"), "above"),
    **dict.fromkeys(("below", "under", "inverted"), "below"),
}
_STAVES = {str(n + 1): n for n in range(MAX_STAVES_IN_PART)}


def side_of(element: Element, attribute: str = "placement") -> Side:
    return _SIDES.get(element.get(attribute), "")


@lru_cache(maxsize=4096)
def _time(ticks: _Ticks, divisions: _Ticks) -> Fraction:
    return Fraction(ticks, 4 * divisions)


class Cursor:
    """Time is counted in the file's own ticks, since whole numbers are much the quicker."""

    bar: BarDraft
    cell: CellDraft

    def __init__(self, draft: Draft, part: int, ids: set[str], states_beams: bool) -> None:
        self.draft, self.part, self.states_beams, self._ids = draft, part, states_beams, ids
        self.staves = 1
        self.ticks: _Ticks = 0
        self.furthest: _Ticks = 0
        self._divisions: _Ticks = 1
        self._counts: Counter[str] = Counter()
        self._prefix = ""
        self._open: dict[tuple[str, str], list[tuple[Span, CellDraft]]] = {}
        self._early: dict[tuple[str, str], Anchor] = {}
        self._names: dict[tuple[str, str], int] = {}

    def begin(self, bar: BarDraft) -> None:
        self.bar, self.cell, self.ticks, self.furthest = bar, bar.cell(self.part), 0, 0
        self._prefix = f"p{self.part + 1}{bar.id}"
        self._counts.clear()
        self._early.clear()

    @property
    def offset(self) -> Fraction:
        return _time(self.ticks, self._divisions)

    def time(self, ticks: _Ticks) -> Fraction:
        return _time(ticks, self._divisions)

    def ticks_of(self, text: str | None, meaning: str = "<duration>") -> _Ticks:
        if text and len(text) < 9 and text.isascii() and text.isdigit():
            return int(text)
        value = Fraction(number(text, meaning, -1e9, 1e9)).limit_denominator(10_000)
        if value < 0 and meaning == "<duration>":
            raise NotationError(f"{meaning} cannot be negative")
        return value

    def move(self, ticks: _Ticks) -> None:
        self.ticks = max(self.ticks + ticks, 0)
        if self.ticks > self.furthest:
            self.furthest = self.ticks

    def set_divisions(self, text: str | None) -> None:
        divisions = self.ticks_of(text, "<divisions>")
        if divisions <= 0:
            raise NotationError("<divisions> must be above 0")
        if self.furthest:
            scale = Fraction(divisions, self._divisions)
            self.ticks, self.furthest = self.ticks * scale, self.furthest * scale
        self._divisions = divisions

    def staff_of(self, text: str | None) -> int:
        staff = _STAVES.get(text or "1")
        if staff is None:
            staff = whole(text, "the staff", 1, MAX_STAVES_IN_PART, 1) - 1
        if staff >= self.staves:
            self.staves = staff + 1
        return staff

    def numbered(self, kind: str, name: str) -> int:
        """For voices and verses, whose names need not be numbers."""
        if len(name) < 4 and name.isascii() and name.isdigit():
            return int(name)
        return self._names.setdefault((kind, name), 1 + sum(k == kind for k, _ in self._names))

    def new_id(self, letter: str, element: Element | None = None) -> str:
        """The file's own if it has one. Else by place, so that a change elsewhere leaves it."""
        self._counts[letter] += 1
        own = element.get("id") if element is not None else None
        if own and own not in self._ids and len(own) <= 64 and own.isprintable():
            found = own
        else:
            found = f"{self._prefix}{letter}{self._counts[letter]}"
            while found in self._ids:
                found += "x"
        self._ids.add(found)
        return found

    def open(self, family: str, element: Element, span: Span) -> None:
        key = (family, element.get("number", "1"))
        early = self._early.get(key)
        # Another voice, earlier in the file, may have closed it already.
        if early and early.offset > span.start.offset:
            self.cell.spans.append(replace(span, end=self._early.pop(key)))
        else:
            self._open.setdefault(key, []).append((span, self.cell))

    def close(self, family: str, element: Element, end: Anchor, staff: int) -> None:
        key = (family, element.get("number", "1"))
        waiting = [
            entry
            for entry in self._open.get(key, ())[-8:]
            if entry[0].start.bar != end.bar
            or (entry[0].start.offset <= end.offset and (entry[0].start != end or family != "slur"))
        ]
        if not waiting:
            self._early[key] = end
            return
        entry = max(reversed(waiting), key=lambda each: each[0].staff == staff)
        self._open[key] = [other for other in self._open[key] if other is not entry]
        entry[1].spans.append(replace(entry[0], end=end))

    def end_bar(self) -> None:
        self.cell.length = self.time(self.furthest)
        for family, _ in self._early:
            self.draft.pass_over(f"the end of a {family} that has no start")

    def end_part(self) -> None:
        for (family, _), waiting in self._open.items():
            for span, cell in waiting:
                self.draft.place = self.draft.bars[int(span.start.bar[1:]) - 1].label
                if span.kind in ("ottava", "pedal") and len(waiting) == 1:
                    end = Anchor(self.bar.id, self.cell.length or ZERO)
                    cell.spans.append(replace(span, end=end))
                elif span.kind == "trill":
                    cell.spans.append(span)
                else:
                    self.draft.pass_over(f"a {family} that has no end")
