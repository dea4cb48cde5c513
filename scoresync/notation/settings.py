"""Pitches, and what is in force on a staff."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

LETTERS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_ORDER_OF_SHARPS = (3, 0, 4, 1, 5, 2, 6)


class Pitch(NamedTuple):
    """`step` counts white keys, with middle C at 28. `alter` is in semitones."""

    step: int
    alter: float = 0.0

    @classmethod
    def of(cls, letter: str, octave: int, alter: float = 0.0) -> "Pitch":
        return cls(7 * octave + LETTERS.index(letter), alter)

    @property
    def letter(self) -> str:
        return LETTERS[self.step % 7]

    @property
    def octave(self) -> int:
        return self.step // 7

    @property
    def midi(self) -> float:
        return 12 * (self.octave + 1) + SEMITONES[self.step % 7] + self.alter


class Clef(Struct, frozen=True, gc=False):
    """`sign` is G, F, C, percussion, TAB or none. `line` counts up from 1."""

    sign: str = "G"
    line: int = 2
    octaves: int = 0


class Key(Struct, frozen=True, gc=False):
    fifths: int = 0
    mode: str = ""
    own: tuple[tuple[int, float], ...] = ()
    """In place of `fifths`: each letter, from 0 for C, with its alteration."""

    def signs(self) -> tuple[tuple[int, float], ...]:
        count, sign = abs(self.fifths), 1.0 if self.fifths > 0 else -1.0
        order = _ORDER_OF_SHARPS if self.fifths > 0 else _ORDER_OF_SHARPS[::-1]
        return self.own or tuple(
            (letter, sign * ((count - n + 6) // 7)) for n, letter in enumerate(order[:count])
        )


class Meter(Struct, frozen=True, gc=False):
    """Each term is its beats, which may be a sum, and their value. With none, it is unmeasured."""

    terms: tuple[tuple[tuple[int, ...], int], ...] = ()
    symbol: str = ""
    """common, cut, single-number or hidden."""

    @classmethod
    def of(cls, beats: int, value: int, symbol: str = "") -> "Meter":
        return cls((((beats,), value),), symbol)

    @property
    def length(self) -> Fraction:
        return _length(self.terms)


@lru_cache(maxsize=256)
def _length(terms: tuple[tuple[tuple[int, ...], int], ...]) -> Fraction:
    return sum((Fraction(sum(beats), value) for beats, value in terms), Fraction(0))


class Lines(Struct, frozen=True, gc=False):
    count: int = 5


class Transposition(Struct, frozen=True, gc=False):
    """From what is written to what sounds."""

    steps: int = 0
    semitones: int = 0


class Setting(NamedTuple):
    clef: Clef = Clef()
    key: Key = Key()
    meter: Meter = Meter()
    lines: Lines = Lines()
    transposition: Transposition = Transposition()

    def changed(self, to: Clef | Key | Meter | Lines | Transposition) -> "Setting":
        return Setting(*(to if type(old) is type(to) else old for old in self))  # type: ignore[arg-type]
