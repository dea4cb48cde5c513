"""Notes, lengths and intervals, as people type them."""

import re
from fractions import Fraction

from scoresync.editing.operations import EditError, Length, Sound
from scoresync.notation.model import Figure
from scoresync.notation.settings import LETTERS, SEMITONES, Key, Pitch, Transposition

_ALTERS = {
    "##": 2.0,
    "#+": 1.5,
    "#": 1.0,
    "+": 0.5,
    "n": 0.0,
    "d": -0.5,
    "b": -1.0,
    "db": -1.5,
    "bb": -2.0,
}
_SIGNS = str.maketrans({"\u266f": "#", "\u266d": "b", "\u266e": "n", "x": "##"})
_PITCH = re.compile(r"([A-Ga-g])(##|#\+|#|\+|n|db|bb|d|b)?([0-9])?")
_LENGTH = re.compile(r"(breve|1|2|4|8|16|32|64|128)(\.{0,3})(?::([3579]))?")
_INTERVAL = re.compile(r"([+-]?)([PMmAd])([1-9]|1[0-5])")
_TUPLETS = {"3": (3, 2), "5": (5, 4), "7": (7, 4), "9": (9, 8)}
_MOST_HEADS = 16


def shown(text: str) -> str:
    return repr(text[:40])


def sounds_of(text: str, near: Pitch, key: Key) -> tuple[Sound, ...]:
    """With no octave, a letter is the nearest such note of the key."""
    if text.lower() in ("r", "rest"):
        return ()
    sounds: dict[Sound, None] = {}
    for word in text.translate(_SIGNS).split(",")[: _MOST_HEADS + 1]:
        if not (match := _PITCH.fullmatch(word)) or len(sounds) == _MOST_HEADS:
            raise EditError(
                f"{shown(text)} is no pitch: write such as C#5, Bb3, C4,E4,G4 or r for a rest"
            )
        letter, sign, octave = LETTERS.index(match[1].upper()), match[2], match[3]
        step = 7 * int(octave) + letter if octave else near.step + (letter - near.step + 3) % 7 - 3
        near = Pitch(step, _ALTERS[sign]) if sign else Pitch(step) if octave else in_key(step, key)
        sounds[in_range(near)] = None
    return tuple(sounds)


def in_key(step: int, key: Key) -> Pitch:
    return Pitch(step, dict(key.signs()).get(step % 7, 0.0))


def in_range(pitch: Pitch) -> Sound:
    if not 0 <= pitch.octave <= 9 or abs(pitch.alter) > 2:
        raise EditError("a pitch must lie from C0 to B9, with at most a double accidental")
    return pitch.step, pitch.alter


def length_of(text: str) -> Length:
    if not (match := _LENGTH.fullmatch(text)):
        raise EditError(
            f"{shown(text)} is no duration: write 1, 2, 4 and so on to 128, with a dot for "
            "a dotted one, or such as 8:3 in a triplet"
        )
    value = (2, 1) if match[1] == "breve" else (1, int(match[1]))
    return Length(value, len(match[2]), _TUPLETS.get(match[3]))


def length_like(figure: Figure) -> Length:
    value = min(max(figure.value, Fraction(1, 1024)), Fraction(8))
    return Length((value.numerator, value.denominator), figure.dots, figure.ratio)


def interval_of(text: str) -> Transposition:
    """By name, or as a number of semitones."""
    if re.fullmatch(r"[+-]?[0-9]{1,2}", text) and 0 < abs(int(text)) <= 24:
        return Transposition(round(int(text) * 7 / 12), int(text))
    match = _INTERVAL.fullmatch(text)
    steps = int(match[3]) - 1 if match else 0
    qualities = (
        {"P": 0, "A": 1, "d": -1} if steps % 7 in (0, 3, 4) else {"M": 0, "m": -1, "A": 1, "d": -2}
    )
    if not match or match[2] not in qualities:
        raise EditError(
            f"{shown(text)} is no interval: write such as M2, -m3, P5, or up to 24 semitones"
        )
    way, semitones = -1 if match[1] == "-" else 1, 12 * (steps // 7) + SEMITONES[steps % 7]
    return Transposition(way * steps, way * (semitones + qualities[match[2]]))


def pitch_text(pitch: Pitch) -> str:
    sign = next((sign for sign, alter in _ALTERS.items() if alter == pitch.alter and alter), "")
    return f"{pitch.letter}{sign}{pitch.octave}"


def figure_text(figure: Figure) -> str:
    """As `insert` takes it."""
    pitches = ",".join(pitch_text(head.pitch) for head in figure.heads) or "r"
    value = "breve" if figure.value > 1 else str(figure.value.denominator)
    return f"{pitches}/{value}{'.' * figure.dots}" + (f":{figure.ratio[0]}" if figure.ratio else "")
