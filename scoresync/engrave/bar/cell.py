"""One part of one bar, through all the passes that need no line width."""

from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from scoresync.engrave import signatures
from scoresync.engrave.bar.beaming import beams_of
from scoresync.engrave.bar.chord import Beam, Chord, Witness
from scoresync.engrave.bar.cluster import Cluster, column_marks
from scoresync.engrave.bar.layers import assign_layers
from scoresync.engrave.bar.pitches import Context, chords_of, time_of
from scoresync.engrave.bar.stems import Stemmer
from scoresync.engrave.bar.voices import set_rests
from scoresync.engrave.lettering import direction_marks, syllable_mark
from scoresync.engrave.marks import Mark, box_of, moved
from scoresync.engrave.style import Style
from scoresync.notation.model import Cell, Change
from scoresync.notation.settings import Clef, Key, Meter

_GRACE_GAP, _CHANGE_GAP = 0.4, 0.6
_WORD_GAP, _HYPHEN_GAP = 0.6, 1.1
_time = attrgetter("time")


class Extent(NamedTuple):
    """What takes up room in one `row`: a staff, a verse, or the like. `gap` is kept after it."""

    time: float
    row: object
    left: float
    right: float
    gap: float


class SetCell(NamedTuple):
    cell: Cell
    context: Context
    chords: list[Chord]
    beams: list[Beam]
    clusters: list[Cluster]
    extents: list[Extent]


def set_cell(cell: Cell, context: Context, style: Style, witness: Witness | None = None) -> SetCell:
    chords, stemmer = chords_of(cell, context, style.sizes), Stemmer(style, witness)
    assign_layers(chords)
    beams = beams_of(chords, cell, context, style.rules, witness)
    for beam in beams:
        stemmer.set_beam(beam)
    for chord in chords:
        stemmer.set_chord(chord)
    set_rests(chords)
    clusters = _clusters(chords, cell, context, style)
    return SetCell(cell, context, chords, beams, clusters, _extents(chords, clusters, cell, style))


def is_shown_within(change: Change, cell: Cell) -> bool:
    """One at the very end of a bar is the next bar's."""
    return 0 < change.offset < cell.length


def _clusters(chords: list[Chord], cell: Cell, context: Context, style: Style) -> list[Cluster]:
    columns: dict[float, dict[int, list[Mark]]] = {}
    for time, run in groupby(chords, _time):
        together = list(run)
        mains = [c for c in together if not (c.figure.grace or c.figure.fills_bar)]
        columns[time] = marks = column_marks(mains, context.staves, style.sizes)
        if len(mains) < len(together):
            _add_graces([chord for chord in together if chord.figure.grace], marks, context, style)
    if cell.changes:
        _add_changes(columns, cell, context)
    clusters = []
    for time, by_staff in columns.items():
        for staff, own in by_staff.items():
            if own:
                left, top, right, bottom = box_of(own)
                reach = context.staves[staff].reach
                is_within = -reach <= top and bottom <= reach
                jutting = (
                    ()
                    if is_within
                    else tuple([m for m in own if m.top < -reach or m.bottom > reach])
                )
                clusters.append(Cluster(time, staff, own, left, right, jutting))
    return sorted(clusters, key=_time) if cell.changes else clusters


def _add_graces(
    graces: list[Chord], marks: dict[int, list[Mark]], context: Context, style: Style
) -> None:
    """They take no time, and stand before their note, counted back from it."""
    voices: dict[int, list[Chord]] = {}
    for chord in graces:
        voices.setdefault(chord.figure.voice, []).append(chord)
    staves = {tone.staff for chord in graces for tone in chord.tones} | {
        c.figure.staff for c in graces
    }
    edge = min((box_of(marks[staff])[0] for staff in staves if marks.get(staff)), default=0.0)
    while column := [voice.pop() for voice in voices.values() if voice]:
        own = column_marks(column, context.staves, style.sizes)
        drawn = [mark for each in own.values() for mark in each]
        left, _, right, _ = box_of(drawn) if drawn else (0.0, 0.0, 0.0, 0.0)
        shift = edge - _GRACE_GAP - right
        for staff, each in own.items():
            marks.setdefault(staff, []).extend(moved(mark, shift) for mark in each)
        for chord in column:
            chord.x, chord.right = chord.x + shift, chord.right + shift
            chord.accidentals = tuple(moved(mark, shift) for mark in chord.accidentals)
        edge = left + shift


def _add_changes(columns: dict[float, dict[int, list[Mark]]], cell: Cell, context: Context) -> None:
    staves, shown = list(context.staves), []
    for change in (each for each in cell.changes if is_shown_within(each, cell)):
        old = staves[change.staff]
        new = staves[change.staff] = signatures.staff_of(old.setting.changed(change.to))
        if new != old and isinstance(change.to, Clef):
            shown.append((change, signatures.clef_marks(change.id, new, is_change=True)))
        elif new != old and isinstance(change.to, Key):
            shown.append((change, signatures.key_marks(change.id, new, old.setting.key)))
        elif new != old and isinstance(change.to, Meter):
            shown.append((change, signatures.meter_marks(change.id, change.to)))
    for change, marks in sorted(shown, key=lambda each: isinstance(each[0].to, Clef)):
        own = columns.setdefault(time_of(change.offset), {}).setdefault(change.staff, [])
        edge = min(box_of(own)[0], 0) if own else 0.0
        own += [moved(mark, edge - _CHANGE_GAP - box_of(marks)[2]) for mark in marks]


def _extents(
    chords: list[Chord], clusters: list[Cluster], cell: Cell, style: Style
) -> list[Extent]:
    gap = style.sizes.note_gap
    extents = [Extent(c.time, c.staff, -c.left, c.right, gap) for c in clusters]
    for chord in chords:
        figure = chord.figure
        for tone in chord.tones:
            if tone.head.ties_on:  # a tie that is too short is not seen
                extents.append(Extent(chord.time, tone.staff, 0, chord.right + 0.7, gap))
        for syllable in figure.lyrics:
            mark = syllable_mark(syllable, chord.x + chord.width / 2, style.sizes)
            after = _HYPHEN_GAP if syllable.has_hyphen else _WORD_GAP
            row = (figure.staff, syllable.verse)
            extents.append(Extent(chord.time, row, -mark.left, mark.right, after))
    for direction in cell.directions:
        if direction.kind in ("chord", "figures", "dynamic"):
            left, _, right, _ = box_of(direction_marks(direction, style.sizes))
            kind = (direction.staff, direction.kind, direction.side)
            extents.append(Extent(time_of(direction.offset), kind, -left, right, _WORD_GAP))
    return sorted(extents, key=_time) if len(extents) > len(clusters) else extents
