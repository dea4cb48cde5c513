"""Numbers in XML, with errors that name the element."""

import math

from scoresync.notation.draft import NotationError, within


def number(text: str | None, meaning: str, least: float, most: float) -> float:
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise NotationError(f"{meaning} must be a number, not {(text or '').strip()[:40]!r}")
    within(int(value) if value.is_integer() else value, least, most, meaning)
    return value


def whole(text: str | None, meaning: str, least: int, most: int, default: int | None = None) -> int:
    if default is not None and not (text and text.strip()):
        return default
    return round(number(text, meaning, least, most))
