"""From the names of a piece's files to the names of its parts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from scoresync.formats.score_files import loose_name
from scoresync.notation.instruments import (
    is_full_score,
    is_part_name,
    part_key,
    read_part_name,
    score_order,
)
from scoresync.protocol.arguments import label

FULL_SCORE = "Full score"
_CATALOGUE = re.compile(r"(IMSLP|PMLP|WIMA|SIBLEY)[\d.]*[\da-f]+", re.IGNORECASE)
_GENRE = re.compile(
    r"(?i)concert(o|ino)|konzert|sonat(a|e|ina)|suite|partita|duo|duet|trio|quartett?|quintett?"
    r"|sextett?|octet|[eé]tudes?|stud(y|ies)|pieces?|music|method|scales"
)
_WITH_PARTS = re.compile(r"(?i)score[\W_]*and[\W_]*parts")
_FOR = ("for", "für", "fur", "fuer", "pour", "per")
_MOST_WORDS, _LONGEST_PART = 32, 8


class Reading(NamedTuple):
    """One way to split a file's name."""

    title: str
    part: str


class NamedParts(NamedTuple):
    order: list[int]
    names: list[str]
    """In that order. Only the first may be the full score."""


def names_a_part(stem: str) -> bool:
    return bool(_readings(stem))


def part_named(stem: str) -> str:
    """Empty if it names none."""
    reading = _best_readings([stem])[0]
    return reading.part if reading else ""


def are_one_piece(stems: Sequence[str]) -> bool:
    """Whether these look like a score and its parts, and not like so many pieces."""
    readings = _best_readings(stems)
    by_title: dict[str, set[str]] = {}
    for stem, reading in zip(stems, readings, strict=True):
        title, part = reading or (_title(_words(stem)), "")
        by_title.setdefault(title, set()).add(part_key(part))
    related = sum(len(parts) for parts in by_title.values() if len(parts) > 1)
    has_score = any(each and not each.title and is_full_score(each.part) for each in readings)
    return len(stems) > 1 and (has_score or 2 * related >= len(stems))


def name_parts(stems: Sequence[str], piece: str, full_score: int | None = None) -> NamedParts:
    """`full_score` is the one to take if none is called so."""
    readings, plain = _best_readings(stems), _without_common_words(stems)
    names = [each.part if each else name for each, name in zip(readings, plain, strict=True)]
    keys = Counter(map(part_key, names))
    names = [plain[n] if keys[part_key(name)] > 1 else name for n, name in enumerate(names)]
    titles = {_title(_words(piece)), *(each.title for each in readings if each)}
    unnamed = [n for n, each in enumerate(readings) if not each]
    scores = [
        *(n for n, each in enumerate(readings) if each and is_full_score(each.part)),
        *([] if full_score is None else [full_score]),
        *(n for n in unnamed if _title(_words(stems[n])) in titles - {""} or len(stems) == 1),
    ]
    scores.sort(key=lambda n: bool(_WITH_PARTS.search(stems[n])))
    ranks = [each.part if each else "" for each in readings]
    order = sorted(score_order(ranks), key=lambda n: n not in scores[:1])
    names = [FULL_SCORE if n in scores[:1] else _tidy(names[n]) for n in order]
    return NamedParts(order, _distinct(names))


def _words(stem: str) -> list[str]:
    text = _CATALOGUE.sub(" ", unicodedata.normalize("NFC", label(stem, 255)))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[a-z]{2}\.)(?=\w)", " ", text)
    # A dash between spaces stays as a word, since no part's name runs across one.
    text = re.sub(r"[\s_]+[-\u2013\u2014][\s_]+", " | ", text)
    return re.findall(r"[^\s_\-,()\[\]\\/:#]+", text)[-_MOST_WORDS:]


def _title(words: list[str]) -> str:
    """Without numbers, as publishers number the files of a set."""
    return "".join(filter(str.isalpha, loose_name("".join(words))))


def _readings(stem: str) -> list[Reading]:
    words, found = _words(stem), []
    for start, first in enumerate(words):
        # In "Suite 2 Flute" and "03 Flute", the number is not the flute's.
        if first.isdecimal() or (start and words[start - 1].lower() in _FOR):
            continue
        for end in range(start + 1, min(start + _LONGEST_PART, len(words)) + 1):
            if words[end - 1] == "|":
                break
            part, is_genre = " ".join(words[start:end]), _GENRE.fullmatch("".join(words[end:][:1]))
            if is_part_name(part) and not is_genre and _stands_alone(words, start, end):
                found.append(Reading(_title(words[:start] + words[end:]), part))
    return found


def _stands_alone(words: list[str], start: int, end: int) -> bool:
    """Not the key in "Mass in B", or in "Sonata in A Flute"."""
    is_letter = not any(len(word.strip(".")) > 1 and word[0].isalpha() for word in words[start:end])
    if is_letter:
        return start == 0 and end == len(words)
    before = [word.lower() for word in words[:start][-1:]]
    return before != ["in"] and words[start].lower() not in ("in", "no", "no.", "and", "&")


def _best_readings(stems: Sequence[str]) -> list[Reading | None]:
    """The title that most files share decides: `Horn Call - Viola` is for the viola."""
    choices = [_readings(stem) for stem in stems]
    shared = Counter(title for each in choices for title in {reading.title for reading in each})

    def worth(reading: Reading) -> tuple[bool, int, int]:
        return not reading.title, shared[reading.title], len(reading.part)

    return [max(reversed(each), key=worth, default=None) for each in choices]


def _without_common_words(stems: Sequence[str]) -> list[str]:
    names = [[word for word in _words(stem) if word != "|"] for stem in stems]
    while len(names) > 1 and all(len(words) > 1 and words[0] == names[0][0] for words in names):
        if read_part_name(names[0][0]).instrument or all(w[1].isdecimal() for w in names):
            break
        names = [words[1:] for words in names]
    return [" ".join(words) for words in names]


def _tidy(name: str) -> str:
    name = name[:60].strip(" |") or "Part"
    name = re.sub(r"\b0+(?=\d)", "", name)
    name = re.sub(r"(?<=\s\d) (?=\d\b)", "-", name)
    return name[0].upper() + name[1:]


def _distinct(names: list[str]) -> list[str]:
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name} ({n})" if n > 1 else name for n in range(1, len(names) + 2))
        free = next(each for each in numbered if loose_name(each) not in taken)
        taken[loose_name(free)] = free
    return list(taken.values())
