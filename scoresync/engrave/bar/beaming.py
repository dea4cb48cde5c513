"""Which notes share a beam."""

from bisect import bisect_right
from itertools import accumulate, pairwise

from scoresync.engrave.bar.chord import Beam, Chord, Witness
from scoresync.engrave.bar.pitches import Context, time_of
from scoresync.milla.actions import Action
from scoresync.milla.facts import Facts
from scoresync.milla.rules import Rules
from scoresync.notation.model import Cell
from scoresync.notation.settings import Meter

_EPSILON = 1e-7
_UNMEASURED = Meter.of(1, 4)


def beams_of(
    chords: list[Chord], cell: Cell, context: Context, rules: Rules, witness: Witness | None
) -> list[Beam]:
    voices: dict[tuple[int, bool], list[Chord]] = {}
    for chord in chords:
        voices.setdefault((chord.figure.voice, bool(chord.figure.grace)), []).append(chord)
    beams: list[Beam] = []
    for (_, is_grace), voice in voices.items():
        notes = [chord for chord in voice if chord.tones and chord.flags]
        if len(notes) < 2:
            continue
        facts = _facts(notes, voice[0].staff.setting.meter)
        for chord in notes if witness else ():
            witness(chord.figure.id, "MEASURE", "groups", facts)  # type: ignore[misc]
        action, is_ruled = rules.action("MEASURE", "groups", facts), False
        if not facts.is_free and not is_grace:
            is_ruled = rules.decide("MEASURE", "groups", facts) is not None
        is_open = is_ruled or any(chord.figure.joins is None for chord in notes)
        groups = _Groups(action, cell, context, voice[0]) if is_open else None
        beams += _runs(voice, groups, is_ruled)
    for beam in beams:
        most = max(chord.flags for chord in beam.chords)
        for chord in beam.chords:
            chord.beams = most
    return beams


class _Groups:
    """Where the rules cut a bar."""

    def __init__(self, action: Action, cell: Cell, context: Context, first: Chord) -> None:
        meter = first.staff.setting.meter if first.staff.setting.meter.terms else _UNMEASURED
        self._action, self._upbeat = action, time_of(context.upbeat)
        self._length, shares = time_of(meter.length), _shares(action, meter)
        self._cuts = [self._length * total / sum(shares) for total in accumulate(shares)]
        starts = {figure.id for figure in cell.figures if figure.voice == first.figure.voice}
        tuplets = (s for s in cell.spans if s.kind == "tuplet" and s.start.figure in starts)
        self._tuplet_starts = {span.start.figure for span in tuplets}

    def join(self, chord: Chord, after: Chord) -> bool:
        if chord.figure.grace:
            return chord.time == after.time
        if not self._cuts or abs(after.time - chord.end) > _EPSILON:
            return False
        if chord.figure.ratio or after.figure.ratio:
            is_one = chord.figure.ratio == after.figure.ratio and self._action.beams_tuplets
            is_marked = bool(self._tuplet_starts)
            if not is_one or is_marked:
                return is_one and after.figure.id not in self._tuplet_starts
        return self._group(chord.time) == self._group(after.time)

    def _group(self, time: float) -> tuple[float, int]:
        bars, within = divmod(time + self._upbeat + _EPSILON, self._length)
        return bars, bisect_right(self._cuts, within)


def _facts(notes: list[Chord], meter: Meter) -> Facts:
    beat = max((value for _, value in meter.terms), default=0)
    return Facts(
        layer=notes[0].layer,
        value=min([chord.value for chord in notes]),
        staff_lines=notes[0].staff.lines,
        staff_number=notes[0].figure.staff,
        has_lyrics=bool(notes[0].figure.lyrics),
        is_free=notes[0].figure.joins is None,
        count=len(notes),
        meter=(sum(sum(beats) * beat // value for beats, value in meter.terms), beat),
        is_additive=len(meter.terms) > 1 or any(len(beats) > 1 for beats, _ in meter.terms),
    )


def _shares(action: Action, meter: Meter) -> list[float]:
    if not isinstance(action.groups, str):
        return list(map(float, action.groups))
    sums = [count / value for beats, value in meter.terms for count in beats]
    if len(sums) > 1:
        return sums
    beats, size = meter.terms[0][0][0], 3 if action.groups == "THREES" else 1
    return [float(min(size, beats - start)) for start in range(0, beats, size)]


def _runs(voice: list[Chord], groups: _Groups | None, is_ruled: bool) -> list[Beam]:
    """A beam of the file's passes over rests. The rules' beams stop at them."""
    beams: list[Beam] = []
    notes = [(index, chord) for index, chord in enumerate(voice) if chord.tones]
    for (index, chord), (until, after) in pairwise(notes):
        given, joins = chord.figure.joins, min(chord.flags, after.flags)
        if groups and (is_ruled or given is None):
            is_claimed = not is_ruled and bool(after.figure.joins)
            joins *= groups.join(chord, after) and not is_claimed
        else:
            is_apart = chord.figure.grace and chord.time != after.time
            joins = 0 if is_apart else min(joins, given or 0)
        if not joins or "none" in (chord.figure.stem, after.figure.stem):
            continue
        if not beams or beams[-1].chords[-1] is not chord:
            beams.append(Beam([chord], [], []))
        beams[-1].chords.append(after)
        beams[-1].rests += voice[index + 1 : until]
        beams[-1].joins.append(joins)
    return beams
