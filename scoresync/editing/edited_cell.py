"""One part's share of one bar, with its commands applied."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing import operations as op
from scoresync.notation import durations
from scoresync.notation.model import ZERO, Anchor, Cell, Direction, Figure, Head, Marker, Span
from scoresync.notation.settings import Key, Pitch, Transposition
from scoresync.notation.transposing import moved, moved_key

_BOWINGS = ("up-bow", "down-bow")


class Leaf(NamedTuple):
    """Only its figures are at their final times. `finishing` sees to all that depends on them."""

    cell: Cell
    pins: tuple[tuple[str, str], ...] = ()
    """The directions that were added, each with its figure."""

    def figure(self, name: str) -> Figure | None:
        """By its own id, or a head's or a marker's."""
        for figure in self.cell.figures:
            if figure.id == name or any(n.id == name for n in (*figure.heads, *figure.markers)):
                return figure
        return None

    def voice(self, number: int) -> list[Figure]:
        return [figure for figure in self.cell.figures if figure.voice == number]


def applied(leaf: Leaf, operation: op.InCell | op.Transpose, name: str) -> Leaf:
    """`name` is the id for whatever it makes."""
    if isinstance(operation, op.Transpose):
        return _transposed(leaf, operation)
    if isinstance(operation, op.Insert):
        return _inserted(leaf, operation, name)
    if isinstance(operation, op.Delete):
        return _deleted(leaf, operation.target)
    if isinstance(operation, op.SetBeams):
        return _beamed(leaf, dict(operation.joins))
    figure, target = leaf.figure(operation.target), operation.target
    if figure is None:
        return leaf
    match operation:
        case op.AddHead(sound=sound):
            head = Head(f"{name}.h", Pitch(*sound), figure.staff)
            others = (each for each in figure.heads if each.pitch != head.pitch)
            return _with(leaf, figure, _sounding(figure, (*others, head)))
        case op.SetPitch(sounds=sounds):
            return _with(leaf, figure, _pitched(figure, target, sounds, name))
        case op.SetLength(length=length):
            return _with(leaf, figure, _lasting(figure, length))
        case op.SetTie(is_on=is_on):
            heads = (
                replace(head, ties_on=is_on) if target in (figure.id, head.id) else head
                for head in figure.heads
            )
            return _with(leaf, figure, replace(figure, heads=tuple(heads)))
        case op.AddFeature(kind="marker"):
            new = Marker(name, operation.name, operation.side, operation.text)
            kept = (marker for marker in figure.markers if not displaces(new, marker, figure))
            return _with(leaf, figure, replace(figure, markers=(*kept, new)))
        case op.AddFeature(kind="dynamic" | "words" as kind):
            direction = Direction(name, kind, ZERO, operation.text, figure.staff, operation.side)
            cell = replace(leaf.cell, directions=(*leaf.cell.directions, direction))
            return Leaf(cell, (*leaf.pins, (name, figure.id)))
        case op.AddSpan(bar=bar, kind=kind, end_bar=end_bar, end=end, octaves=octaves):
            ends = Anchor(bar, figure.offset, figure.id), Anchor(end_bar, ZERO, end)
            span = Span(name, kind, *ends, figure.staff, octaves=octaves)
            return leaf._replace(cell=replace(leaf.cell, spans=(*leaf.cell.spans, span)))
    return leaf


def displaces(new: Marker, old: Marker, figure: Figure) -> bool:
    """A note has one bowing and one finger, where a chord has a finger for each head."""
    if new.name in _BOWINGS:
        return old.name in _BOWINGS
    return new.name == old.name and (new.text == old.text or len(figure.heads) < 2)


def _with(leaf: Leaf, old: Figure, *new: Figure) -> Leaf:
    """Puts these in its place, and moves the rest of its voice to suit."""
    figures, index = leaf.cell.figures, _index(leaf.cell.figures, old)
    shift = sum((figure.duration for figure in new), -old.duration)
    return _shifted(leaf, (*figures[:index], *new), figures[index + 1 :], old.voice, shift)


def _shifted(
    leaf: Leaf, before: Iterable[Figure], after: Iterable[Figure], voice: int, shift: Fraction
) -> Leaf:
    if shift:
        after = (replace(f, offset=f.offset + shift) if f.voice == voice else f for f in after)
    figures = [*before, *after]
    if shift and any(figure.voice != voice for figure in figures):
        figures.sort(key=attrgetter("offset"))
    return leaf._replace(cell=replace(leaf.cell, figures=tuple(figures)))


def _index(figures: tuple[Figure, ...], figure: Figure) -> int:
    return next(index for index, each in enumerate(figures) if each is figure)


def _inserted(leaf: Leaf, insert: op.Insert, name: str) -> Leaf:
    heads = _heads(name, insert.sounds, insert.staff)
    new = Figure(name, ZERO, ZERO, ZERO, 0, heads, insert.voice, insert.staff)
    new, anchor = _lasting(new, insert.length), leaf.figure(insert.target)
    if anchor and not anchor.fills_bar:
        # Inside a beam it joins both neighbours, and elsewhere the rules decide.
        new = replace(new, offset=anchor.offset + anchor.duration, joins=anchor.joins or None)
        return _with(leaf, anchor, anchor, new)
    # A bar's rest only says that the voice has nothing, so it gives way.
    others = (f for f in leaf.cell.figures if not (f.fills_bar and f.voice == insert.voice))
    return _shifted(leaf, (new,), others, insert.voice, new.duration)


def _deleted(leaf: Leaf, target: str) -> Leaf:
    cell, figure = leaf.cell, leaf.figure(target)
    if figure is None:
        directions = tuple(each for each in cell.directions if each.id != target)
        spans = tuple(each for each in cell.spans if each.id != target)
        return leaf._replace(cell=replace(cell, directions=directions, spans=spans))
    if figure.id != target:
        heads = tuple(head for head in figure.heads if head.id != target)
        markers = tuple(marker for marker in figure.markers if marker.id != target)
        return _with(leaf, figure, replace(figure, heads=heads, markers=markers))
    before = [f for f in leaf.voice(figure.voice) if f.offset < figure.offset and not f.grace]
    if before and before[-1].joins and not figure.joins and figure.heads and not figure.grace:
        leaf = _with(leaf, before[-1], replace(before[-1], joins=figure.joins))
    return _with(leaf, figure)


def _heads(name: str, sounds: tuple[op.Sound, ...], staff: int) -> tuple[Head, ...]:
    return tuple(Head(f"{name}.h{n or ''}", Pitch(*sound), staff) for n, sound in enumerate(sounds))


def _sounding(figure: Figure, heads: Iterable[Head]) -> Figure:
    """The file's stem was for the old pitches."""
    stem = figure.stem if figure.stem == "none" else ""
    return replace(figure, heads=tuple(heads), stem=stem, fills_bar=False, rest_at=None)


def _repitched(head: Head, pitch: Pitch) -> Head:
    return replace(head, pitch=pitch, accidental="", accidental_brackets="", string=0, fret="")


def _pitched(figure: Figure, target: str, sounds: tuple[op.Sound, ...], name: str) -> Figure:
    if figure.fills_bar:
        value, dots = durations.written(figure.duration)
        figure = replace(figure, value=value, dots=dots)
    if target != figure.id and sounds:
        pitch = Pitch(*sounds[0])
        return _sounding(
            figure, (_repitched(h, pitch) if h.id == target else h for h in figure.heads)
        )
    old = sorted(figure.heads, key=lambda head: head.pitch)
    new = _heads(name, sounds, figure.staff)
    kept = (_repitched(head, fresh.pitch) for head, fresh in zip(old, new, strict=False))
    return _sounding(figure, (*kept, *new[len(old) :]))


def _lasting(figure: Figure, length: op.Length) -> Figure:
    duration = durations.dotted(length.written, length.dots)
    if length.ratio:
        duration /= Fraction(*length.ratio)
    return replace(
        figure,
        duration=ZERO if figure.grace else duration,
        value=length.written,
        dots=length.dots,
        ratio=length.ratio,
        fills_bar=False,
        joins=figure.joins or None,
    )


def _each(leaf: Leaf, change: Callable[[Figure], Figure]) -> Leaf:
    return leaf._replace(cell=replace(leaf.cell, figures=tuple(map(change, leaf.cell.figures))))


def _beamed(leaf: Leaf, joins: dict[str, bool]) -> Leaf:
    def beamed(figure: Figure) -> Figure:
        if figure.id not in joins:
            return figure
        return replace(figure, joins=8 * joins[figure.id], stem="")

    return _each(leaf, beamed)


def _transposed(leaf: Leaf, transpose: op.Transpose) -> Leaf:
    by = Transposition(transpose.steps, transpose.semitones)

    def head(old: Head) -> Head:
        return _repitched(old, within_reach(moved(old.pitch, by))) if old.is_pitched else old

    leaf = _each(leaf, lambda f: _sounding(f, map(head, f.heads)) if f.heads else f)
    if transpose.bars:
        return leaf
    changes = tuple(
        replace(change, to=moved_key(change.to, by)) if isinstance(change.to, Key) else change
        for change in leaf.cell.changes
    )
    return leaf._replace(cell=replace(leaf.cell, changes=changes))


def within_reach(pitch: Pitch) -> Pitch:
    """Respelt if it would need more than a double accidental, and kept on the keyboard's side."""
    while abs(pitch.alter) > 2:
        pitch = moved(pitch, Transposition(1 if pitch.alter > 0 else -1, 0))
    octaves = min(max(pitch.octave, -1), 10) - pitch.octave
    return Pitch(pitch.step + 7 * octaves, pitch.alter)
