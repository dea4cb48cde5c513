"""Puts a row's clusters and chords at their columns."""

from scoresync.engrave import signatures
from scoresync.engrave.bar.cluster import rest_marks
from scoresync.engrave.bar.heads import stem_marks, tip_of
from scoresync.engrave.line.row import Note, Row, Slot
from scoresync.engrave.marks import Mark, box_of, moved, row_of
from scoresync.engrave.measures import closing_clefs_width


def place_notes(row: Row) -> None:
    lanes, notes, places, elapsed = row.lanes, row.notes, row.places, 0.0
    for slot, cell in row.cells:
        measure = slot.measure
        xs, last = dict(zip(measure.columns.times, slot.xs, strict=True)), _music_end(slot)
        xs[measure.columns.times[-1]] = last
        if len(measure.bars) > 1:
            _gathered_rest(row, slot, last)
        for cluster in cell.clusters if len(measure.bars) == 1 else ():
            lane, x = lanes[cluster.staff], xs.get(cluster.time, last)
            lane.shared.append((x, cluster.marks))
            for mark in cluster.jutting:
                lane.occupy(x + mark.left, mark.top, x + mark.right, mark.bottom)
        for chord in cell.chords if len(measure.bars) == 1 else ():
            tones = chord.tones
            lane = lanes[tones[0].staff if tones else chord.figure.staff]
            x = xs.get(chord.time, last)
            if chord.figure.fills_bar:
                x = (slot.start + last - chord.width) / 2
                lane.add([moved(mark, x) for mark in rest_marks(chord, row.sizes)])
            note = Note(chord, lane, x, elapsed + chord.time, chord.top, chord.bottom)
            if chord.is_cross_staff:
                _join_staves(row, note)
            elif chord.stem_length and not chord.beams:
                note.tip = tip_of(chord)
                note.reach(note.tip)
            places[chord.figure.id] = len(notes)
            notes.append(note)
        elapsed += measure.columns.times[-1] * len(measure.bars)


def stem_ends(row: Row, note: Note) -> tuple[float, float]:
    """Where its stem starts, and where it would end by itself, on the note's own lane."""
    chord = note.chord
    start, tip = chord.stem_start, tip_of(chord)
    if chord.is_cross_staff:
        apart = row.lanes[chord.tones[-1].staff].y - note.lane.y
        return (start, tip + apart) if chord.stem == "up" else (start + apart, tip)
    return start, tip


def _music_end(slot: Slot) -> float:
    ending, after = slot.measure.ending, slot.measure.after
    return slot.xs[-1] - (0.0 if ending == after else closing_clefs_width(ending, after))


def _join_staves(row: Row, note: Note) -> None:
    chord = note.chord
    note.top += row.lanes[chord.tones[-1].staff].y - note.lane.y
    if chord.stem_length and not chord.beams:
        start, note.tip = stem_ends(row, note)
        note.reach(note.tip)
        note.lane.marks += stem_marks(chord, note.stem_x, start, note.tip, row.sizes)
        tip, lane = tip_of(chord), row.lanes[chord.tones[-1 if chord.stem == "up" else 0].staff]
        lane.occupy(note.stem_x, tip, note.stem_x + 1, tip)


def _gathered_rest(row: Row, slot: Slot, end: float) -> None:
    name, left, right = slot.measure.bars[0].id, slot.start + 1.2, end - 1.2
    count = row_of("rest-count", name, signatures.digits(str(len(slot.measure.bars))))
    for lane in row.lanes:
        lane.add([Mark("multi-rest", name, left, -0.4, right, 0.4)])
        lane.add(Mark("serif", name, x, -1, x + 0.16, 1) for x in (left, right - 0.16))
        lane.stack(count, (left + right - box_of(count)[2]) / 2, True, 0.5)
