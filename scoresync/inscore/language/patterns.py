"""OSC address patterns, for one segment."""

import fnmatch
import re
from collections.abc import Collection
from functools import lru_cache

from scoresync.inscore.language.calls import Misfit

MAX_CHOICES = 256
_MARKS = re.compile(r"[*?\[{]")
_CHOICE = re.compile(r"\{([^{}]*)\}")


def is_pattern(name: str) -> bool:
    return _MARKS.search(name) is not None


def matching(pattern: str, names: Collection[str]) -> list[str]:
    if not is_pattern(pattern):
        return [pattern] if pattern in names else []
    return sorted(filter(_compiled(pattern).match, names))


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> re.Pattern[str]:
    """By way of fnmatch, whose expressions cannot take exponential time."""
    globs = [""]
    for index, piece in enumerate(_CHOICE.split(pattern.replace("[^", "[!"))):
        globs = [
            glob + each for glob in globs for each in (piece.split(",") if index % 2 else [piece])
        ]
        if len(globs) > MAX_CHOICES:
            raise Misfit(f"a pattern may have at most {MAX_CHOICES} choices")
    return re.compile("|".join(map(fnmatch.translate, globs)))
