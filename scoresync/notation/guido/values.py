"""What the parameters of Guido's tags mean."""

import re
from fractions import Fraction

from scoresync.notation.draft import NotationError, within
from scoresync.notation.model import ZERO, Sign
from scoresync.notation.settings import Clef, Key, Meter
from scoresync.notation.xml_values import number, whole

_CLEF_NAMES = {
    "treble": "g2",
    "violino": "g2",
    "bass": "f4",
    "basso": "f4",
    "alto": "c3",
    "tenor": "c4",
    "g": "g2",
    "f": "f4",
    "c": "c3",
    "gg": "g2",
}
_BEAT = r"\[?\s*([0-9]{1,3})/([1-9][0-9]{0,2})\s*\]?\s*=\s*([0-9]{1,4}(?:\.[0-9]+)?)"


def clef(text: str) -> Clef:
    name, shift = re.fullmatch(r"(?s)(.*?)([-+](?:8|15))?", text.strip().lower()).groups()  # type: ignore[union-attr]
    octaves = {"-8": -1, "+8": 1, "-15": -2, "+15": 2}.get(shift, 0) - (name == "gg")
    if name in ("perc", "none", "off"):
        return Clef("percussion", 3) if name == "perc" else Clef("none")
    if not (found := re.fullmatch(r"([gfc])([1-5])", _CLEF_NAMES.get(name, name))):
        raise NotationError(f"there is no clef {text[:20]!r}")
    return Clef(found[1].upper(), int(found[2]), octaves)


def key(text: str) -> Key:
    if found := re.fullmatch(r"([A-Ha-h])([#&]?)", text.strip()):
        fifths = "FCGDAEB".index(found[1].upper().replace("H", "B")) - 1
        fifths += {"#": 7, "&": -7}.get(found[2], 0)
        return Key(fifths - 3, "minor") if found[1].islower() else Key(fifths, "major")
    return Key(whole(text, "a key that is not a letter", -14, 14))


def meter(text: str) -> Meter:
    text = text.replace(" ", "")
    if text.upper() in ("C", "C/"):
        return Meter.of(4, 4, "common") if len(text) == 1 else Meter.of(2, 2, "cut")
    term = r"([0-9]{1,3}(?:\+[0-9]{1,3}){0,7})/([0-9]{1,4})"
    if not re.fullmatch(rf"{term}(?:\+{term}){{0,7}}", text):
        raise NotationError(f"a meter is written like 3/4, not {text[:20]!r}")
    return Meter(
        tuple(
            (
                tuple(whole(count, "a meter's beats", 1, 256) for count in beats.split("+")),
                whole(value, "a meter's beat", 1, 1024),
            )
            for beats, value in re.findall(term, text)
        )
    )


def tempo(words: str, mark: str) -> Sign:
    """The mark, such as `1/4=96`, may stand among the words."""
    found = re.search(_BEAT, mark) or re.search(_BEAT, words)
    words = re.sub(_BEAT, "", words).strip()
    if not found:
        return Sign("", "tempo", ZERO, words)
    beat = Fraction(int(found[1]), int(found[2]))
    pace = number(found[3], "the tempo", 1, 2000) * 4 * float(beat)
    within(pace, 1, 2000, "the tempo in quarters")
    return Sign("", "tempo", ZERO, words, pace, beat, found[3])
