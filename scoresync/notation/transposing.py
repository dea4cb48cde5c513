"""Between written and sounding pitch."""

from msgspec.structs import replace

from scoresync.notation.model import Cell, Change, Figure, Head, Score
from scoresync.notation.settings import Key, Pitch, Transposition
from scoresync.notation.vocabulary import accidental_for

_NONE = Transposition()


def moved(pitch: Pitch, by: Transposition) -> Pitch:
    step = pitch.step + by.steps
    return Pitch(step, pitch.midi + by.semitones - Pitch(step).midi)


def at_concert_pitch(score: Score) -> Score:
    """An instrument that sounds whole octaves away stays where it is, as is the custom."""
    return _transposed(score, 1)


def as_written(score: Score) -> Score:
    """For a file at concert pitch that says how its parts transpose."""
    return _transposed(score, -1)


def _transposed(score: Score, way: int) -> Score:
    intervals, keys, bars = [_NONE] * len(score.parts), [Key()] * len(score.parts), []
    for bar in score.bars:
        cells = []
        for part, cell in enumerate(bar.cells):
            changes = []
            for change in sorted(cell.changes, key=lambda c: not isinstance(c.to, Transposition)):
                if isinstance(to := change.to, Transposition):
                    is_octave = way > 0 and 12 * to.steps == 7 * to.semitones
                    by = _NONE if is_octave else Transposition(way * to.steps, way * to.semitones)
                    intervals[part], key = by, moved_key(keys[part], by)
                    changes.append(Change(f"{change.id}.k", change.offset, change.staff, key))
                    change = change if way < 0 or is_octave else replace(change, to=_NONE)
                elif isinstance(to, Key):
                    keys[part], change = to, replace(change, to=moved_key(to, intervals[part]))
                changes.append(change)
            cells.append(_moved_cell(cell, changes, intervals[part]))
        bars.append(replace(bar, cells=tuple(cells)))
    return replace(score, bars=tuple(bars))


def _moved_cell(cell: Cell, changes: list[Change], by: Transposition) -> Cell:
    def head(old: Head) -> Head:
        pitch, is_forced = moved(old.pitch, by), old.accidental not in ("", "none")
        accidental = accidental_for(pitch.alter) if is_forced else old.accidental
        return replace(old, pitch=pitch, accidental=accidental) if old.is_pitched else old

    def figure(old: Figure) -> Figure:
        return replace(old, heads=tuple(map(head, old.heads)), stem="")

    figures = cell.figures if by == _NONE else tuple(map(figure, cell.figures))
    return replace(cell, figures=figures, changes=tuple(sorted(changes, key=lambda c: c.offset)))


def moved_key(key: Key, by: Transposition) -> Key:
    if key.own:
        pitches = (moved(Pitch(*sign), by) for sign in key.own)
        return replace(key, own=tuple((p.step % 7, p.alter) for p in pitches if p.alter))
    return replace(key, fifths=max(min(key.fifths + 7 * by.semitones - 12 * by.steps, 14), -14))
