"""From an edited cell to one that can be engraved: whatever hangs on its notes follows them."""

from collections.abc import Iterator
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing.edited_cell import EditedCell
from scoresync.notation.draft import unmarked_tuplets
from scoresync.notation.model import ZERO, Anchor, Cell, Change, Direction, Figure, Head, Span

_ON_FIGURES = ("slur", "tuplet", "glissando", "trill")
_offset = attrgetter("offset")
_Figures = tuple[Figure, ...]


class Site(NamedTuple):
    """An edited cell, with the cell that it began as, and how long its bar was."""

    bar: str
    edited: EditedCell
    printed: Cell
    length: Fraction

    @property
    def is_touched(self) -> bool:
        return self.edited.cell is not self.printed

    @property
    def is_edited(self) -> bool:
        """Whether its figures have been."""
        return self.edited.cell.figures is not self.printed.figures

    def carried(self, offset: Fraction, staff: int) -> Fraction:
        """Where a time of the printed bar is now: as far from its note as it was."""
        if not (self.is_edited and offset):
            return offset
        figures = self.edited.cell.figures
        end, now = _end(figures), {figure.id: figure for figure in figures}
        if offset >= self.printed.length:
            return max(end, offset) if end >= self.printed.length else end or offset
        earlier = [f for f in self.printed.figures if f.offset <= offset and f.id in now]
        old = max(earlier, key=lambda f: (f.staff == staff, f.offset, -f.voice), default=None)
        return min(now[old.id].offset + offset - old.offset if old else offset, end or offset)


class Surroundings(NamedTuple):
    before: Site | None
    after: Site | None
    in_print: tuple[_Figures, _Figures]
    """The figures that the print has before and after it."""
    ends: dict[str, tuple[Site, bool]]
    """For each bar that a span ends in: where it can end now, and whether that is the very bar."""
    carried_over: tuple[Change, ...]
    """What bars that are no longer before it had set."""


def finished(site: Site, part: int, around: Surroundings) -> Cell:
    cell, figures = site.edited.cell, _tied(site, around)
    spans = [each for span in cell.spans if (each := _anchored(span, site, around))]
    if site.is_edited and any(figure.ratio for figure in figures):
        spans += unmarked_tuplets(site.bar, list(figures), spans)
    changes = (replace(c, offset=site.carried(c.offset, c.staff)) for c in cell.changes)
    length = cell.length if _end(figures) == _end(site.printed.figures) else _end(figures)
    if not figures and (site.is_edited or site.printed == Cell()):
        rest = Figure(empty_bar_id(site.bar, part), ZERO, site.length, ZERO + 1, fills_bar=True)
        figures, length = (rest,), site.length
    return Cell(
        figures,
        tuple(sorted((*around.carried_over, *changes), key=_offset)),
        tuple(sorted(placed_directions(site), key=_offset)),
        tuple(spans),
        length,
    )


def empty_bar_id(bar: str, part: int) -> str:
    return f"{bar}.rest{part + 1}"


def misfit(site: Site) -> Fraction:
    """By how much its worst voice is over or under. A voice that the print leaves short is not."""
    if not site.is_edited:
        return ZERO
    now, was = _voice_ends(site.edited.cell.figures), _voice_ends(site.printed.figures)
    misses = (end - site.length for voice, end in now.items() if end != was.get(voice))
    return max(misses, key=abs, default=ZERO)


def placed_directions(site: Site) -> Iterator[Direction]:
    """One that was added goes with its note, and hides an older dynamic there."""
    pins, dynamics = dict(site.edited.pins), set[tuple[Fraction, int]]()
    figures, shown = {figure.id: figure for figure in site.edited.cell.figures} if pins else {}, []
    for direction in reversed(site.edited.cell.directions):
        if direction.id not in pins:
            offset = site.carried(direction.offset, direction.staff)
        elif figure := figures.get(pins[direction.id]):
            offset = figure.offset
        else:
            continue
        if direction.kind != "dynamic" or (offset, direction.staff) not in dynamics:
            shown.append(replace(direction, offset=offset))
        if direction.kind == "dynamic" and direction.id in pins:
            dynamics.add((offset, direction.staff))
    return reversed(shown)


def _end(figures: tuple[Figure, ...]) -> Fraction:
    return max(_voice_ends(figures).values(), default=ZERO)


def _voice_ends(figures: tuple[Figure, ...]) -> dict[int, Fraction]:
    last = {figure.voice: figure for figure in figures}
    return {voice: figure.offset + figure.duration for voice, figure in last.items()}


def _tied(site: Site, around: Surroundings) -> _Figures:
    """A tie shows while the next note has its pitch; or if the print has it lead elsewhere."""
    figures, printed = site.edited.cell.figures, site.printed.figures
    before, after = (s.edited.cell.figures if s else () for s in (around.before, around.after))
    if not any(head.ties_on or head.is_tied for f in (*before, *figures) for head in f.heads):
        return figures
    in_print = _with_plain_ties(around.in_print[0], printed, around.in_print[1])
    odd = {
        head.id: (head.ties_on != plain.ties_on, head.is_tied != plain.is_tied)
        for figure, plain_figure in zip(printed, in_print, strict=True)
        for head, plain in zip(figure.heads, plain_figure.heads, strict=True)
    }

    def head(own: Head, plain: Head) -> Head:
        leaves_oddly, arrives_oddly = odd.get(own.id, (False, False))
        ties_on = own.ties_on if leaves_oddly else plain.ties_on
        return replace(
            own, ties_on=ties_on, is_tied=own.is_tied if arrives_oddly else plain.is_tied
        )

    return tuple(
        replace(figure, heads=tuple(map(head, figure.heads, plain.heads)))
        for figure, plain in zip(figures, _with_plain_ties(before, figures, after), strict=True)
    )


def _with_plain_ties(before: _Figures, figures: _Figures, after: _Figures) -> Iterator[Figure]:
    row = (*before, *figures, *after)
    for index, figure in enumerate(figures, len(before)):
        last, following = (
            next((f.heads for f in others if f.voice == figure.voice and not f.grace), ())
            for others in (row[:index][::-1], row[index + 1 :])
        )
        onward = {head.pitch.midi for head in following}
        held = {head.pitch.midi for head in last if head.ties_on}
        heads = (
            replace(h, ties_on=h.ties_on and h.pitch.midi in onward, is_tied=h.pitch.midi in held)
            for h in figure.heads
        )
        yield replace(figure, heads=tuple(heads))


def _anchored(span: Span, site: Site, around: Surroundings) -> Span | None:
    far, is_whole = (site, True) if span.end.bar == site.bar else around.ends[span.end.bar]
    if is_whole and not (site.is_edited or far.is_edited or span.id.startswith("e")):
        return span
    if not span.start.figure:
        start = Anchor(site.bar, site.carried(span.start.offset, span.staff))
        reached = far.carried(span.end.offset, span.staff) if is_whole else far.length
        is_empty = far is site and reached <= start.offset
        return None if is_empty else replace(span, start=start, end=Anchor(far.bar, reached))
    first = _surviving(site, span.start.figure, 1)
    own = far.edited.voice(first.voice) if first and not is_whole else []
    last = _surviving(far, span.end.figure, -1) if is_whole else own[-1] if own else None
    if first is None or last is None or (far is site and last.offset < first.offset):
        return None
    if span.kind not in _ON_FIGURES:
        end = Anchor(far.bar, last.offset + last.duration)
        return replace(span, start=Anchor(site.bar, first.offset), end=end)
    is_lost = span.kind == "tuplet" and not (first.ratio or last.ratio)
    if is_lost or (first is last and span.kind in ("slur", "glissando")):
        return None
    ends = Anchor(site.bar, first.offset, first.id), Anchor(far.bar, last.offset, last.id)
    return replace(span, start=ends[0], end=ends[1])


def _surviving(site: Site, name: str, way: int) -> Figure | None:
    """That figure; or if it has been deleted, its nearest printed neighbour that way."""
    now = {figure.id: figure for figure in site.edited.cell.figures}
    if name in now:
        return now[name]
    printed = site.printed.figures[::way]
    index = next((n for n, figure in enumerate(printed) if figure.id == name), len(printed))
    kin = (f.id for f in printed[index:] if f.voice == printed[index].voice and f.heads)
    return next((now[each] for each in kin if each in now), None)
