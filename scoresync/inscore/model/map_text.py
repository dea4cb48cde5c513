"""The text of a map: pairs of a segment of the object, and one of time."""

import re
from fractions import Fraction
from functools import lru_cache

from scoresync.inscore.language.calls import Misfit
from scoresync.inscore.model.mapping import Interval, Pair

MAX_SEGMENTS = 20_000
_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|(?:#|//|%)[^\n]*")
_INTERVAL = r"\[([^,\[\]()]{1,60}),([^,\[\]()]{1,60})\[\s*"
_PAIR = re.compile(rf"\s*\(\s*{_INTERVAL}(?:{_INTERVAL})?\)\s*\(\s*{_INTERVAL}\)\s*")
_PLACE = re.compile(r"\s*([-+]?[0-9]{1,9}(?:\.[0-9]{0,12})?)\s*")
_RATIO = re.compile(r"\s*(-?[0-9]{1,9})\s*/\s*0*([1-9][0-9]{0,8})\s*")
_CLOCK = re.compile(r"\s*([0-9]{1,6}):([0-9]{1,6}):([0-9]{1,6})\s*")


@lru_cache(maxsize=32)
def pairs_in(text: str) -> tuple[Pair, ...]:
    """In the object's own units."""
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text).rstrip()
    pairs, forms, at = list[Pair](), set[bool](), 0
    while at < len(text):
        found = _PAIR.match(text, at)
        try:
            if found is None:
                raise Misfit("expected such as ([0,10[ [0,5[) ([0/4,1/4[)")
            *local, start, end = (edge for edge in found.groups() if edge is not None)
            forms |= {":" in start, ":" in end}
            if len(forms) > 1:
                raise Misfit("its times must be all n/d, or all minutes:seconds:hundredths")
            edges = list(map(_place, local))
            time = Interval(_time(start), _time(end))
            pairs.append((tuple(map(Interval, edges[::2], edges[1::2])), (time,)))
            if len(pairs) > MAX_SEGMENTS:
                raise Misfit(f"it has more than the limit of {MAX_SEGMENTS} segments")
        except Misfit as misfit:
            line = text.count("\n", 0, len(text) - len(text[at:].lstrip())) + 1
            raise Misfit(f"line {line} of the map: {misfit}") from None
        at = found.end()
    return tuple(pairs)


def _place(text: str) -> Fraction:
    if not (found := _PLACE.fullmatch(text)):
        raise Misfit(f"{text.strip()!r} is not a number")
    return Fraction(found[1] if "." in text else int(found[1]))


def _time(text: str) -> Fraction:
    if found := _RATIO.fullmatch(text):
        return Fraction(int(found[1]), int(found[2]))
    if found := _CLOCK.fullmatch(text):
        return Fraction(6000 * int(found[1]) + 100 * int(found[2]) + int(found[3]), 400)
    raise Misfit(f"{text.strip()!r} is not a time: write n/d, or minutes:seconds:hundredths")
