"""Parts by their names, however those are spelt."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from scoresync.notation.instrument_names import (
    FULL_SCORE,
    INSTRUMENTS,
    NUMBERED_VIOLIN,
    NUMBERS,
    PITCHES,
    SCORE_ORDER,
    USUAL_PITCH,
    VOICE_LETTERS,
)

_LONGEST_NAME, _LONGEST_PHRASE = 200, 4
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|ers?|ere|re|eme|nde|e|o|mo|do)\b")
_JOINING_WORDS = {"and", "und", "et", "e", "ed", "u", "no", "nr", "part", "parte", "stimme"}
_QUALIFIERS = {"solo", "soli", "tutti", "ripieno", "repiano", "obbligato", "div", "divisi"}
_QUALIFIERS |= {"a", "b", "c", "tc", "bc", "treble", "clef", "lh", "rh"}
_SINGERS = {"soprano", "mezzo soprano", "tenor", "countertenor", "choir", "voice"}
_AMONG_STRINGS = {"alto": "viola", "bass": "double bass"}


class PartName(NamedTuple):
    instrument: str
    """Empty if it is none that is known."""
    numbers: tuple[int, ...]
    pitch: str
    """Empty for the instrument's usual one."""
    others: tuple[str, ...]
    """The remaining words."""


def part_key(name: str) -> str:
    """The same for every way of writing one part's name, and for no other part."""
    part = read_part_name(name)
    words = (part.instrument, *part.others, *map(str, part.numbers))
    key = " ".join(filter(None, words)) + (f" in {part.pitch}" if part.pitch else "")
    return key or name.strip()


def is_full_score(name: str) -> bool:
    return part_key(name) == FULL_SCORE


def is_part_name(name: str) -> bool:
    """`Solo Violin 2` is, and `Violin Concerto` is not."""
    part = read_part_name(name)
    if not part.instrument:
        return bool(re.fullmatch(r"(parte?|stimme)[\W_]*(\d+|[ivx]+|[a-h])", name, re.IGNORECASE))
    known = all(word in _QUALIFIERS or word in SCORE_ORDER for word in part.others)
    return known and all(number < 33 for number in part.numbers)


def score_order(names: Sequence[str]) -> list[int]:
    """The indices of `names` from the top of a score down. Unknown parts come last, as given."""
    parts = _in_ensemble(names)

    def place(index: int) -> tuple[object, ...]:
        part = parts[index]
        if not part.instrument:
            return (len(SCORE_ORDER),)
        return SCORE_ORDER.index(part.instrument), "solo" not in part.others, part.numbers

    return sorted(range(len(names)), key=place)


def parts_for_player(names: Sequence[str], choice: str) -> list[int]:
    """Where no name has the key of `choice`: those that its player would read all the same."""
    wanted = read_part_name(choice)
    alike = {
        index: part
        for index, part in enumerate(_in_ensemble(names))
        if wanted.instrument
        and (part.instrument, part.others) == (wanted.instrument, wanted.others)
    }
    if wanted.pitch and len({part.pitch for part in alike.values()}) > 1:
        alike = {index: part for index, part in alike.items() if part.pitch == wanted.pitch}
    holding = [n for n, part in alike.items() if set(wanted.numbers) <= set(part.numbers)]
    if not holding and wanted.numbers == (1,) and len(alike) == 1:
        return [index for index, part in alike.items() if not part.numbers]
    return holding


@lru_cache(maxsize=4096)
def read_part_name(name: str) -> PartName:
    if violin := re.fullmatch(NUMBERED_VIOLIN, name, re.IGNORECASE):
        return PartName("violin", (int(violin[1]),), "", ())
    words = _words(name[:_LONGEST_NAME])
    letters = [word for word in words if word not in NUMBERS and not word.isdecimal()]
    if len(letters) == 1 and letters[0] in VOICE_LETTERS and words[0] == letters[0]:
        words[0] = VOICE_LETTERS[words[0]]
    words = _with_instruments(words)
    instrument = next((word for word in words if word in SCORE_ORDER), "")
    pitch = _take_pitch(words, instrument) if instrument else ""
    if instrument:
        words.remove(instrument)
        words = [word for word in words if word not in _JOINING_WORDS]
    if (instrument, pitch) == ("clarinet", "eb"):
        instrument = "e flat clarinet"
    if instrument == FULL_SCORE or pitch == USUAL_PITCH.get(instrument):
        pitch = ""
    words = [NUMBERS.get(word, word) for word in words]
    numbers = tuple(int(word) for word in words if word.isdecimal())
    others = tuple(word for word in words if not word.isdecimal())
    if others and len(numbers) > 1:  # which word each number goes with matters
        return PartName(instrument, (), pitch, tuple(_numbered_in_place(name)))
    return PartName(instrument, numbers, pitch, others)


def _words(name: str) -> list[str]:
    text = unicodedata.normalize("NFKD", name.replace("\u266d", "b").replace("\u266f", "#"))
    text = re.sub(r"(?<=[A-Za-z])[\u0300-\u036f]+", "", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("\u0153", "oe")
    text = _ORDINAL.sub(" ", text.replace("_", " "))
    text = re.sub(r"\((\w+)\)", lambda m: f" in {m[1]} " if m[1] in PITCHES else m[0], text)
    kept = (c if c.isalnum() or unicodedata.category(c)[0] == "M" else " " for c in text)
    return re.findall(r"\d+|[^\d\s]+", "".join(kept))


def _with_instruments(words: list[str]) -> list[str]:
    """Each instrument's name, of one word or several, becomes its name in the table."""
    found, start = [], 0
    while start < len(words):
        is_pitch = start > 0 and words[start - 1] in ("in", "en")
        for length in range(0 if is_pitch else _LONGEST_PHRASE, 0, -1):
            phrase = words[start : start + length]
            # "Violin I" is not "Violini".
            if phrase[-1] not in NUMBERS and (instrument := INSTRUMENTS.get("".join(phrase))):
                found.append(instrument)
                start += length
                break
        else:
            found.append(words[start])
            start += 1
    return found


def _take_pitch(words: list[str], instrument: str) -> str:
    for start in range(len(words)):
        for end in (start + 2, start + 1):
            spelling = "".join(words[start:end])
            if spelling not in PITCHES:
                continue
            if start and words[start - 1] in ("in", "en"):
                del words[start - 1 : end]
                return PITCHES[spelling]
            # A letter after the name may tell two parts apart, as in Trumpet 1a and 1b.
            is_plain = spelling not in tuple("abce") or words[end : end + 1] == [instrument]
            if is_plain and (instrument in USUAL_PITCH or spelling in ("bb", "eb")):
                del words[start:end]
                return PITCHES[spelling]
    return ""


def _numbered_in_place(name: str) -> list[str]:
    words = _with_instruments(_words(name[:_LONGEST_NAME]))
    return [NUMBERS.get(word, word) for word in words if word not in _JOINING_WORDS]


def _in_ensemble(names: Sequence[str]) -> list[PartName]:
    """Among strings and without singers, `Alto` is French for viola and `Bass` is a string bass."""
    parts = [read_part_name(name) for name in names]
    instruments = {part.instrument for part in parts}
    if instruments & _SINGERS or not instruments & {"violin", "cello"}:
        return parts
    meant = {name: each for name, each in _AMONG_STRINGS.items() if each not in instruments}
    return [part._replace(instrument=meant.get(part.instrument, part.instrument)) for part in parts]
