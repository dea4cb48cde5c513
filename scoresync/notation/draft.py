"""A score while a reader is filling it in, and the limits that every reader keeps to."""

import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from operator import attrgetter

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.notation import durations, words
from scoresync.notation.model import (
    ZERO,
    Anchor,
    Bar,
    Bracket,
    Cell,
    Change,
    Direction,
    Ending,
    Figure,
    Part,
    Score,
    Sign,
    Span,
)
from scoresync.notation.settings import Meter

MAX_PARTS, MAX_STAVES_IN_PART = 128, 8
MAX_BARS, MAX_CELLS = 10_000, 200_000
MAX_FIGURES, MAX_ITEMS_IN_CELL, MAX_HEADS = 500_000, 1024, 64
MAX_BAR_LENGTH = 256
MAX_TEXT_CHARACTERS = 300
MAX_REPEATS = 99
LOWEST_OCTAVE, HIGHEST_OCTAVE = -1, 10
_MOST_KINDS_OF_LOSS = 100

_offset = attrgetter("offset")


class NotationError(ScoresyncError):
    """The music cannot be read."""


def within(value: float, least: float, most: float, meaning: str) -> None:
    if not least <= value <= most:
        raise NotationError(f"{meaning} must be from {least:g} to {most:g}, not {value}")


@dataclass(slots=True)
class CellDraft:
    figures: list[Figure] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    length: Fraction = ZERO


@dataclass(slots=True)
class BarDraft:
    id: str
    label: str
    cells: dict[int, CellDraft] = field(default_factory=dict)
    signs: list[Sign] = field(default_factory=list)
    barline: str = "regular"
    opens_repeat: bool = False
    times: int = 0
    ending: Ending | None = None
    least_length: Fraction = ZERO

    def cell(self, part: int) -> CellDraft:
        return self.cells.get(part) or self.cells.setdefault(part, CellDraft())

    def add_sign(self, sign: Sign) -> None:
        """Parts repeat each other's signs, and one tempo may come as words and then a number."""
        for index, old in enumerate(self.signs):
            is_same_place = old.offset == sign.offset or sign.kind != "tempo"
            is_other = old.text and sign.text and old.text.casefold() != sign.text.casefold()
            if old.kind == sign.kind and is_same_place and not is_other:
                mark = old if old.beat else sign
                text, pace = old.text or sign.text, old.pace or sign.pace
                self.signs[index] = replace(mark, id=old.id, text=text, pace=pace)
                return
        within(len(self.signs), 0, MAX_ITEMS_IN_CELL, "the number of signs in a bar")
        self.signs.append(replace(sign, id=sign.id or f"{self.id}s{len(self.signs) + 1}"))


class Draft:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.bars: list[BarDraft] = []
        self.brackets: list[Bracket] = []
        self.credits: dict[str, str] = {}
        self.unused: dict[str, None] = {}
        self.place = ""
        """The bar that is being read, for messages."""
        self._losses: dict[str, tuple[int, str]] = {}
        self._strays: set[str] = set()

    def add_part(self, name: str, short_name: str = "", staves: int = 1) -> int:
        within(len(self.parts) + 1, 1, MAX_PARTS, "the number of parts")
        self.parts.append(Part(f"p{len(self.parts) + 1}", name, short_name, staves))
        return len(self.parts) - 1

    def bar(self, index: int, label: str = "") -> BarDraft:
        while len(self.bars) <= index:
            number = len(self.bars) + 1
            within(number, 1, min(MAX_BARS, MAX_CELLS // len(self.parts)), "the number of bars")
            self.bars.append(BarDraft(f"m{number}", label or str(number)))
        self.place = self.bars[index].label
        return self.bars[index]

    def lose(self, what: str) -> None:
        if what not in self._losses and len(self._losses) >= _MOST_KINDS_OF_LOSS:
            what = "more besides"
        count, first = self._losses.get(what, (0, self.place))
        self._losses[what] = count + 1, first

    def pass_over(self, what: str) -> None:
        """For a slip in the file, which no engraver could draw."""
        self._strays.add(what)
        self.lose(what)

    def text(self, raw: str | None) -> str:
        """On one line, and within the limit."""
        if not raw or (raw.isascii() and raw.isalnum() and len(raw) <= MAX_TEXT_CHARACTERS):
            return raw or ""
        line = unicodedata.normalize("NFC", " ".join(raw.split()))
        if len(line) > MAX_TEXT_CHARACTERS:
            self.lose(f"text beyond {MAX_TEXT_CHARACTERS} characters")
        return "".join(c for c in line[:MAX_TEXT_CHARACTERS] if c.isprintable() or c >= "\ue000")

    def finished(self) -> Score:
        if not self.parts or not self.bars:
            raise NotationError("there is no music in it")
        count = sum(len(cell.figures) for bar in self.bars for cell in bar.cells.values())
        within(count, 0, MAX_FIGURES, "the number of notes")
        bars, meter = [], Meter()
        for draft in self.bars:
            meters = (c.to for cell in draft.cells.values() for c in cell.changes)
            meter = next((each for each in meters if isinstance(each, Meter)), meter)
            bars.append(self._finished_bar(draft, meter))
        listed = {
            what: f"{what} ({f'{count} times, first ' if count > 1 else ''}in bar {place})"
            if place
            else what
            for what, (count, place) in self._losses.items()
        }
        return Score(
            tuple(self.parts),
            tuple(bars),
            tuple(self.brackets),
            losses=tuple(text for what, text in listed.items() if what not in self._strays),
            unused=(*self.unused, *(text for what, text in listed.items() if what in self._strays)),
            **self.credits,
        )

    def _finished_bar(self, draft: BarDraft, meter: Meter) -> Bar:
        cells = tuple(_finished_cell(draft, part) for part in range(len(self.parts)))
        length = max(bar_length(cells, meter), draft.least_length)
        within(length, 0, MAX_BAR_LENGTH, f"bar {draft.label}: its length in whole notes")  # type: ignore[arg-type]
        signs = (
            replace(sign, pace=words.pace_of(sign.text)) if _needs_pace(sign, draft) else sign
            for sign in sorted(draft.signs, key=_offset)
        )
        return Bar(
            draft.id,
            draft.label,
            length,
            cells,
            tuple(signs),
            draft.barline,
            draft.opens_repeat,
            draft.times,
            draft.ending,
        )


def bar_length(cells: tuple[Cell, ...], meter: Meter) -> Fraction:
    """That of its fullest part. Some programs write a bar's rest too long, so those come last."""
    played = [c.length for c in cells if not all(figure.fills_bar for figure in c.figures)]
    if fullest := max(played, default=ZERO):
        return fullest
    longest, nominal = max(cell.length for cell in cells), meter.length
    return min(longest, nominal) or longest or nominal or Fraction(1)


def _needs_pace(sign: Sign, bar: BarDraft) -> bool:
    return sign.kind == "tempo" and not any(other.pace for other in bar.signs)


def _finished_cell(bar: BarDraft, part: int) -> Cell:
    draft = bar.cells.get(part)
    if draft is None:
        return Cell()
    most = max(len(draft.figures), len(draft.directions), len(draft.spans), len(draft.changes))
    within(most, 0, MAX_ITEMS_IN_CELL, f"bar {bar.label}: the number of a part's notes or marks")
    figures = draft.figures
    if len({figure.voice for figure in figures}) > 1:
        figures.sort(key=_offset)
    if any(figure.ratio for figure in figures):
        draft.spans += unmarked_tuplets(bar.id, figures, draft.spans)
    return Cell(
        tuple(figures),
        tuple(sorted(draft.changes, key=_offset)),
        tuple(sorted(draft.directions, key=_offset)),
        tuple(draft.spans),
        draft.length,
    )


def unmarked_tuplets(bar: str, figures: list[Figure], spans: list[Span]) -> list[Span]:
    """A group ends as soon as it adds up to an ordinary length."""
    starts = {span.start.figure: span.end for span in spans if span.kind == "tuplet"}
    groups: list[list[Figure]] = []
    for voice in sorted({figure.voice for figure in figures}):
        marked_until, is_open = Fraction(-1), False
        for figure in (f for f in figures if f.voice == voice and not f.grace):
            if end := starts.get(figure.id):
                marked_until = max(marked_until, end.offset if end.bar == bar else Fraction(999))
            ratio = figure.ratio
            if not ratio or ratio[0] in (ratio[1], 1) or figure.offset <= marked_until:
                is_open = False
                continue
            if not (is_open and groups[-1][-1].ratio == ratio):
                groups.append([])
            group = groups[-1]
            group.append(figure)
            span = figure.offset + figure.duration - group[0].offset
            is_whole = durations.is_writable(span / ratio[1])
            is_open = not (is_whole and (len(group) > 1 or figure.value != span / ratio[1]))
    return [
        Span(
            f"{group[0].id}.t",
            "tuplet",
            Anchor(bar, group[0].offset, group[0].id),
            Anchor(bar, group[-1].offset, group[-1].id),
            group[0].staff,
            text=str(ratio[0]),
        )
        for group in groups
        if (ratio := group[0].ratio) and ratio != (2, 1) and any(f.is_visible for f in group)
    ]
