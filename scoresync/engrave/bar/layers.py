"""Which voice is the upper and which the lower, where two share a staff."""

from scoresync.engrave.bar.chord import Chord

_EPSILON = 1e-9


def assign_layers(chords: list[Chord]) -> None:
    voices: dict[tuple[int, int], list[Chord]] = {}
    for chord in chords:
        voices.setdefault((chord.figure.staff, chord.figure.voice), []).append(chord)
    if len(voices) < 2:
        return
    for staff in {staff for staff, _ in voices}:
        sharing = [members for key, members in sorted(voices.items()) if key[0] == staff]
        if len(sharing) > 1:
            _assign(sharing)


def _assign(voices: list[list[Chord]]) -> None:
    """A voice is alone wherever the others have yet to enter, or have left."""
    order = sorted(range(len(voices)), key=lambda index: _connection(voices[index], index))
    spans = [(voice[0].time, max(chord.end for chord in voice)) for voice in voices]
    for place, index in enumerate(order):
        for chord in voices[index]:
            others = [
                rank
                for rank, (start, end) in enumerate(spans[other] for other in order)
                if rank != place
                and start < max(chord.end, chord.time + 2 * _EPSILON) - _EPSILON
                and chord.time < end - _EPSILON
            ]
            if others:
                above = sum(rank < place for rank in others)
                chord.layer = "lower" if above == len(others) or above % 2 else "upper"


def _connection(voice: list[Chord], index: int) -> tuple[float, float]:
    """By the stems that the file gives, and then by pitch. A silent voice goes by its number."""
    heights = [tone.height for chord in voice for tone in chord.tones]
    if not heights:
        return (-2, 0) if index == 0 else (2, index)
    stems = [{"up": -1, "down": 1}.get(c.figure.stem, 0) for c in voice if c.tones]
    return round(sum(stems) / len(stems)), -sum(heights) / len(heights)
