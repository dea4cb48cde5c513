"""Between how long a figure lasts and how it is written."""

from fractions import Fraction
from functools import lru_cache

LONGEST, SHORTEST = Fraction(8), Fraction(1, 1024)
VALUES = tuple(LONGEST / 2**n for n in range(14))


def dotted(value: Fraction, dots: int) -> Fraction:
    return value * (2 - Fraction(1, 2**dots))


_WRITTEN = {dotted(value, dots): (value, dots) for dots in range(5) for value in VALUES}


@lru_cache(maxsize=1024)
def written(duration: Fraction) -> tuple[Fraction, int]:
    """Its value and dots, or the longest value within it if there are none that fit."""
    return _WRITTEN.get(duration) or (next((v for v in VALUES if v <= duration), SHORTEST), 0)


def is_writable(duration: Fraction) -> bool:
    return duration in _WRITTEN


def tuplet_ratio(duration: Fraction) -> tuple[int, int] | None:
    """3:2 for a twelfth, 5:4 for a twentieth."""
    odd = duration.denominator // (duration.denominator & -duration.denominator)
    return (odd, 1 << (odd.bit_length() - 1)) if odd > 1 else None


def tied_values(duration: Fraction) -> list[Fraction]:
    """Durations of one figure each that add up to it."""
    ratio = tuplet_ratio(duration)
    scale = Fraction(*ratio) if ratio else Fraction(1)
    left, pieces = duration * scale, []
    while left >= SHORTEST and not is_writable(left):
        pieces.append(written(left)[0])
        left -= pieces[-1]
    return [piece / scale for piece in (*pieces, left) if piece]
