"""Verses, each on one baseline, with their hyphens and held syllables."""

from scoresync.engrave.lettering import syllable_mark
from scoresync.engrave.line.row import Note, Row
from scoresync.engrave.marks import Mark
from scoresync.notation.model import Syllable

_HYPHEN, _HYPHEN_EVERY, _THICK = 0.6, 9.0, 0.11


def draw_lyrics(row: Row) -> None:
    verses: dict[tuple[int, int], list[tuple[int, Syllable]]] = {}
    for index, note in enumerate(row.notes):
        for syllable in note.chord.figure.lyrics:
            verses.setdefault((note.chord.figure.staff, syllable.verse), []).append(
                (index, syllable)
            )
    for (staff, _), sung in sorted(verses.items()):
        lane = row.lanes[staff]
        gap, lane.has_lyrics = 0.35 if lane.has_lyrics else 0.7, True
        voices: dict[float, int] = {}
        lines: dict[int, list[tuple[int, Syllable]]] = {}
        for index, syllable in sung:  # two voices that sing at once need a line each
            column = (
                row.notes[index].left
                if row.notes[index].chord.figure.grace
                else row.notes[index].column
            )
            voices[column] = voices.get(column, -1) + 1
            lines.setdefault(voices[column], []).append((index, syllable))
        for line in lines.values():
            marks = _verse(row, line)
            y = lane.stack(marks, 0, False, gap, 2.9)
            lane.occupy(marks[0].left, 0, row.end, y + 0.22 * row.sizes.lyrics)


def _verse(row: Row, sung: list[tuple[int, Syllable]]) -> list[Mark]:
    texts = [
        syllable_mark(syllable, row.notes[index].centre, row.sizes) for index, syllable in sung
    ]
    marks, rise = list(texts), 0.27 * row.sizes.lyrics
    for number, (index, syllable) in enumerate(sung):
        is_last = number + 1 == len(sung)
        left, right = texts[number].right, row.end if is_last else texts[number + 1].left
        if syllable.has_hyphen and right - left > 0.45:
            count, half = (
                int((right - left) / _HYPHEN_EVERY) + 1,
                min(_HYPHEN, right - left - 0.2) / 2,
            )
            xs = (left + (right - left) * (n + 0.5) / count for n in range(count))
            marks += [
                Mark("hyphen", syllable.id, x - half, -rise - _THICK, x + half, -rise) for x in xs
            ]
        elif syllable.is_held:
            held = _last_held(row.notes[index : None if is_last else sung[number + 1][0]])
            end = min(held.left + held.chord.width, right - 0.4)
            marks += [Mark("extender", syllable.id, left + 0.2, -_THICK, end, 0)] * (
                end > left + 0.8
            )
    return marks


def _last_held(notes: list[Note]) -> Note:
    last = notes[0]
    for note in (each for each in notes if each.chord.figure.voice == notes[0].chord.figure.voice):
        if not note.chord.tones:
            break
        last = note
    return last
