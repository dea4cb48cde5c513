"""The page number at the end of a file's name: `p_01`, `p-1`, `Viola page 2`, `scan (3)`."""

import re
from collections.abc import Iterable
from itertools import pairwise

from scoresync.formats.score_files import loose_name

_PAGE_WORD = r"(?<![^\W\d_])(?:page|pagina|pg|p|seite)[\s_.-]*"
_NUMBERED = re.compile(
    rf"(.*?)(?:{_PAGE_WORD})?\(?(?<!\d)(\d{{1,18}})(?:\s*of\s*\d+)?\)?", re.IGNORECASE | re.DOTALL
)
_UNITS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_NUMERALS = [tens + units for tens in ("", "X", "XX") for units in _UNITS]
_ROMAN = re.compile(rf"^(?:{'|'.join(_NUMERALS)})(?=[\s._-]|$)")
_MOST_LISTED = 8


def page_number(stem: str) -> tuple[str, int | None]:
    """What comes before the number, and the number."""
    match = _NUMBERED.fullmatch(stem[-255:])
    return (match[1].rstrip(" _.-"), int(match[2])) if match else (stem, None)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A key that puts 2 before 10, and V before IX."""
    arabic = _ROMAN.sub(lambda found: str(_NUMERALS.index(found[0]) + 1), name)
    pieces = re.split(r"(\d{1,18})", loose_name(arabic))
    return [int(piece) if n % 2 else piece for n, piece in enumerate(pieces)], name


def gaps_in(numbers: Iterable[int]) -> str:
    """Such as `3, 7 to 9`. Empty if there are none."""
    gaps = [(a + 1, b - 1) for a, b in pairwise(sorted(numbers)) if b - a > 1]
    return listed(str(first) if first == last else f"{first} to {last}" for first, last in gaps)


def listed(names: Iterable[str]) -> str:
    """Short enough for one message."""
    shown = list(names)
    more = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
