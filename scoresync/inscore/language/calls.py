"""Messages as the language has them, and the reading of their arguments."""

import math
import re
from collections.abc import Collection
from fractions import Fraction

from msgspec import Struct

from scoresync.errors import ScoresyncError

MAX_NUMBER = 1e6
_FINEST_DATE = 10**9


class Call(Struct, frozen=True, omit_defaults=True):
    """With a `host` it is for another program. `line` is its place in a script."""

    address: str
    args: "tuple[int | float | str | tuple[Call, ...], ...]" = ()
    host: str = ""
    port: int = 0
    line: int = 0

    def __str__(self) -> str:
        words = map(_as_written, self.args[:24])
        return " ".join((self.address, *words))[:160]


Plain = int | float | str
Arg = Plain | tuple[Call, ...]
Args = tuple[Arg, ...]
Ratio = tuple[int, int]


class Misfit(ScoresyncError):
    """The arguments are wrong, or the verb is."""


class Unsupported(Misfit):
    def __init__(self, name: str) -> None:
        super().__init__(f"{name[:40]} is not supported")


class NoSuchAddress(ScoresyncError):
    pass


class Runaway(ScoresyncError):
    """Ends all that one message has set off."""


def text_of(arg: Arg) -> str:
    if isinstance(arg, tuple):
        raise Misfit("expected a value, and not a list of messages")
    return f"{arg:.6g}" if isinstance(arg, float) else str(arg)


def _as_written(arg: Arg) -> str:
    if isinstance(arg, tuple):
        return "(...)"
    return text_of(arg) + "." * (isinstance(arg, float) and text_of(arg).lstrip("-").isdecimal())


def numbers(args: Args, count: int, most: float = MAX_NUMBER) -> tuple[float, ...]:
    found = tuple(float(arg) for arg in args if isinstance(arg, int | float))
    if not len(found) == len(args) == count:
        raise Misfit("expected " + ("a number" if count == 1 else f"{count} numbers"))
    if not all(abs(each) <= most for each in found):
        raise Misfit(f"a number may be at most {most:g}")
    return found


def number(args: Args, least: float = -MAX_NUMBER, most: float = MAX_NUMBER) -> float:
    (value,) = numbers(args, 1)
    return within(value, least, most)


def within(value: float, least: float = -MAX_NUMBER, most: float = MAX_NUMBER) -> float:
    if not least <= value <= most:
        raise Misfit(f"expected a number from {least:g} to {most:g}")
    return value


def whole(args: Args, least: int, most: int) -> int:
    value = number(args, least, most)
    if not value.is_integer():
        raise Misfit("expected a whole number")
    return int(value)


def word(args: Args, choices: Collection[str] = ()) -> str:
    if len(args) != 1 or not isinstance(args[0], str) or (choices and args[0] not in choices):
        raise Misfit(f"expected one of {', '.join(choices)}" if choices else "expected one string")
    return args[0]


def date(args: Args) -> Fraction:
    value = None
    match args:
        case (int(top), int(bottom)) if bottom:
            value = Fraction(top, bottom)
        case (int(count),):
            value = Fraction(count)
        case (float(count),) if math.isfinite(count):
            # Rounded first, since 0.7 comes as 0.69999999.
            value = Fraction(int(round(min(max(count, -1e9), 1e9) * 10_000, 2)), 10_000)
        case (str(text),) if found := re.fullmatch(r"\s*(-?\d{1,10})\s*/\s*(\d{1,10})\s*", text):
            return date((int(found[1]), int(found[2])))
    if value is None or abs(value) > MAX_NUMBER:
        raise Misfit('expected a date: two whole numbers, one number or "n/d", up to a million')
    return value


def ratio(value: Fraction) -> Ratio:
    return value.limit_denominator(_FINEST_DATE).as_integer_ratio()


def sendable(value: Fraction) -> Ratio:
    """In 32 bits each."""
    return value.limit_denominator(max(2**31 // (int(abs(value)) + 2), 1)).as_integer_ratio()
