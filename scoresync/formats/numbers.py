"""Numbers and durations as people write them."""

import re
import unicodedata

from scoresync.formats.findings import ScoreError

_DECIMAL = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL}(?:e[+-]?[0-9]{{1,2}})?)\s*(?:px|pt|s)?", re.IGNORECASE)
_CLOCK = re.compile(rf"(?:([0-9]+):(?=[0-5]?[0-9]:))?([0-9]+):(?=[0-5]?[0-9](?![0-9]))({_DECIMAL})")
_UNITS = re.compile(
    rf"(?:({_DECIMAL})\s*h\s*)?"
    rf"(?:({_DECIMAL})\s*(?:minutes?|mins?|m|['\u2019\u2032])\s*)?"
    rf"(?:({_DECIMAL})\s*(?:seconds?|secs?|s|[\"\u201d]|''|\u2032\u2032)?)?",
    re.IGNORECASE,
)
_MOST_CHARACTERS = 40


def parse_number(text: str) -> float:
    """`12.5`, `12,5` or `900px`."""
    match = _NUMBER.fullmatch(_plain(text))
    if not match:
        raise ScoreError(f"{text[:_MOST_CHARACTERS]!r} is not a number")
    return _decimal(match[1])


def parse_seconds(text: str) -> float:
    """`200`, `200,5`, `3:20`, `1:03:20`, `3'20"` or `3 min 20 s`."""
    plain = _plain(text)
    if _NUMBER.fullmatch(plain):
        return parse_number(plain)
    sign, unsigned = (-1, plain[1:]) if plain.startswith("-") else (1, plain)
    match = _CLOCK.fullmatch(unsigned) or _UNITS.fullmatch(unsigned)
    if not match or not any(match.groups()):
        raise ScoreError(
            f"{text[:_MOST_CHARACTERS]!r} is not a time: write seconds (200) or minutes (3:20)"
        )
    hours, minutes, seconds = (_decimal(part or "0") for part in match.groups())
    return sign * (hours * 3600 + minutes * 60 + seconds)


def clock_text(seconds: float) -> str:
    """`3:20`, or `1:03:20`."""
    minutes, second = divmod(int(abs(seconds) + 1e-6), 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
    return "-" + text if seconds <= -1 else text


def length_text(duration: float) -> str:
    """A score's duration, where 0 and below have meanings of their own."""
    return clock_text(duration) if duration > 0 else "endless" if duration else "no clock"


def _plain(text: str) -> str:
    if len(text) > _MOST_CHARACTERS:
        return ""
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()


def _decimal(text: str) -> float:
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ScoreError(
            f"{text!r} is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}"
        )
    return float(text.replace(",", "."))
