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


class EditedCell(NamedTuple):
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


def applied(edited: EditedCell, operation: op.InCell | op.Transpose, name: str) -> EditedCell:
    """`name` is the id for whatever it makes."""
    if isinstance(operation, op.Transpose):
        return _transposed(edited, operation)
    if isinstance(operation, op.Insert):
        return _inserted(edited, operation, name)
    if isinstance(operation, op.Delete):
        return _deleted(edited, operation.target)
    if isinstance(operation, op.SetBeams):
        return _beamed(edited, dict(operation.joins))
    figure, target = edited.figure(operation.target), operation.target
    if figure is None:
        return edited
    match operation:
        case op.AddHead(sound=sound):
            head = Head(f"{name}.h", Pitch(*sound), figure.staff)
            others = (each for each in figure.heads if each.pitch != head.pitch)
            return _with(edited, figure, _sounding(figure, (*others, head)))
        case op.SetPitch(sounds=sounds):
            return _with(edited, figure, _pitched(figure, target, sounds, name))
        case op.SetLength(length=length):
            return _with(edited, figure, _lasting(figure, length))
        case op.SetTie(is_on=is_on):
            heads = (
                replace(head, ties_on=is_on) if target in (figure.id, head.id) else head
                for head in figure.heads
            )
            return _with(edited, figure, replace(figure, heads=tuple(heads)))
        case op.AddFeature(kind="marker"):
            new = Marker(name, operation.name, operation.side, operation.text)
            kept = (marker for marker in figure.markers if not displaces(new, marker, figure))
            return _with(edited, figure, replace(figure, markers=(*kept, new)))
        case op.AddFeature(kind="dynamic" | "words" as kind):
            direction = Direction(name, kind, ZERO, operation.text, figure.staff, operation.side)
            cell = replace(edited.cell, directions=(*edited.cell.directions, direction))
            return EditedCell(cell, (*edited.pins, (name, figure.id)))
        case op.AddSpan(bar=bar, kind=kind, end_bar=end_bar, end=end, octaves=octaves):
            ends = Anchor(bar, figure.offset, figure.id), Anchor(end_bar, ZERO, end)
            span = Span(name, kind, *ends, figure.staff, octaves=octaves)
            return edited._replace(cell=replace(edited.cell, spans=(*edited.cell.spans, span)))
    return edited


def displaces(new: Marker, old: Marker, figure: Figure) -> bool:
    """A note has one bowing and one finger, where a chord has a finger for each head."""
    if new.name in _BOWINGS:
        return old.name in _BOWINGS
    return new.name == old.name and (new.text == old.text or len(figure.heads) < 2)


def _with(edited: EditedCell, old: Figure, *new: Figure) -> EditedCell:
    """Puts these in its place, and moves the rest of its voice to suit."""
    figures, index = edited.cell.figures, _index(edited.cell.figures, old)
    shift = sum((figure.duration for figure in new), -old.duration)
    return _shifted(edited, (*figures[:index], *new), figures[index + 1 :], old.voice, shift)


def _shifted(
    edited: EditedCell,
    before: Iterable[Figure],
    after: Iterable[Figure],
    voice: int,
    shift: Fraction,
) -> EditedCell:
    if shift:
        after = (replace(f, offset=f.offset + shift) if f.voice == voice else f for f in after)
    figures = [*before, *after]
    if shift and any(figure.voice != voice for figure in figures):
        figures.sort(key=attrgetter("offset"))
    return edited._replace(cell=replace(edited.cell, figures=tuple(figures)))


def _index(figures: tuple[Figure, ...], figure: Figure) -> int:
    return next(index for index, each in enumerate(figures) if each is figure)


def _inserted(edited: EditedCell, insert: op.Insert, name: str) -> EditedCell:
    heads = _heads(name, insert.sounds, insert.staff)
    new = Figure(name, ZERO, ZERO, ZERO, 0, heads, insert.voice, insert.staff)
    new, anchor = _lasting(new, insert.length), edited.figure(insert.target)
    if anchor and not anchor.fills_bar:
        # Inside a beam it joins both neighbours, and elsewhere the rules decide.
        new = replace(new, offset=anchor.offset + anchor.duration, joins=anchor.joins or None)
        return _with(edited, anchor, anchor, new)
    # A bar's rest only says that the voice has nothing, so it gives way.
    others = (f for f in edited.cell.figures if not (f.fills_bar and f.voice == insert.voice))
    return _shifted(edited, (new,), others, insert.voice, new.duration)


def _deleted(edited: EditedCell, target: str) -> EditedCell:
    cell, figure = edited.cell, edited.figure(target)
    if figure is None:
        directions = tuple(each for each in cell.directions if each.id != target)
        spans = tuple(each for each in cell.spans if each.id != target)
        return edited._replace(cell=replace(cell, directions=directions, spans=spans))
    if figure.id != target:
        heads = tuple(head for head in figure.heads if head.id != target)
        markers = tuple(marker for marker in figure.markers if marker.id != target)
        return _with(edited, figure, replace(figure, heads=heads, markers=markers))
    before = [f for f in edited.voice(figure.voice) if f.offset < figure.offset and not f.grace]
    if before and before[-1].joins and not figure.joins and figure.heads and not figure.grace:
        edited = _with(edited, before[-1], replace(before[-1], joins=figure.joins))
    return _with(edited, figure)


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


def _each(edited: EditedCell, change: Callable[[Figure], Figure]) -> EditedCell:
    return edited._replace(
        cell=replace(edited.cell, figures=tuple(map(change, edited.cell.figures)))
    )


def _beamed(edited: EditedCell, joins: dict[str, bool]) -> EditedCell:
    def beamed(figure: Figure) -> Figure:
        if figure.id not in joins:
            return figure
        return replace(figure, joins=8 * joins[figure.id], stem="")

    return _each(edited, beamed)


def _transposed(edited: EditedCell, transpose: op.Transpose) -> EditedCell:
    by = Transposition(transpose.steps, transpose.semitones)

    def head(old: Head) -> Head:
        return _repitched(old, within_reach(moved(old.pitch, by))) if old.is_pitched else old

    edited = _each(edited, lambda f: _sounding(f, map(head, f.heads)) if f.heads else f)
    if transpose.bars:
        return edited
    changes = tuple(
        replace(change, to=moved_key(change.to, by)) if isinstance(change.to, Key) else change
        for change in edited.cell.changes
    )
    return edited._replace(cell=replace(edited.cell, changes=changes))


def within_reach(pitch: Pitch) -> Pitch:
    """Respelt if it would need more than a double accidental, and kept on the keyboard's side."""
    while abs(pitch.alter) > 2:
        pitch = moved(pitch, Transposition(1 if pitch.alter > 0 else -1, 0))
    octaves = min(max(pitch.octave, -1), 10) - pitch.octave
    return Pitch(pitch.step + 7 * octaves, pitch.alter)
