"""Texts as marks, each measured from its note's column and on its baseline."""

import re
from fractions import Fraction

from scoresync.engrave.bar.heads import NOTE_NAMES
from scoresync.engrave.marks import Mark, box_of, moved, polyline, row_of, symbol, words
from scoresync.engrave.style import Parameters
from scoresync.notation import durations
from scoresync.notation.model import Direction, Sign, Syllable
from scoresync.scene import smufl

HEAD_CENTRE = 0.6
_DYNAMIC_SCALE = 0.92
_LETTERS = {
    "p": "Piano",
    "m": "Mezzo",
    "f": "Forte",
    "r": "Rinforzando",
    "s": "Sforzando",
    "z": "Z",
    "n": "Niente",
}
_LIGATURES = {
    "fp": "FortePiano",
    "fz": "Forzando",
    "sf": "Sforzando1",
    "sfp": "SforzandoPiano",
    "sfz": "Sforzato",
    "sffz": "SforzatoFF",
    "rf": "Rinforzando1",
    "rfz": "Rinforzando2",
}
_BEATS = {2.0: "DoubleWhole", 1.0: "Whole", 0.5: "HalfUp", 0.25: "QuarterUp"}
_JUMPS = {"da capo": "D.C.", "dal segno": "D.S.", "to coda": "To Coda", "fine": "Fine"}


def syllable_mark(syllable: Syllable, centre: float, sizes: Parameters) -> Mark:
    """Centred on its note, but one that is held starts with it."""
    mark = words("lyric", syllable.id, syllable.text, sizes.lyrics)
    half = mark.right / 2
    return moved(mark, centre - (min(half, 0.9) if syllable.is_held else half))


def direction_marks(direction: Direction, sizes: Parameters) -> list[Mark]:
    name, text, kind = direction.id, direction.text, direction.kind
    if kind == "words":
        return [
            words(kind, name, text, sizes.words, bold=direction.is_bold, italic=direction.is_italic)
        ]
    if kind == "chord":
        return [words(kind, name, text, sizes.words * 1.05)]
    if kind == "figures":
        rows = (words(kind, name, row, sizes.words * 0.85) for row in text.split("\n"))
        return [moved(row, HEAD_CENTRE - row.right / 2, n * 1.5) for n, row in enumerate(rows)]
    if kind == "dynamic" and not set(text) <= _LETTERS.keys():
        return [words(kind, name, text, sizes.words, italic=True)]
    glyphs = [text] if kind == "sign" else _dynamic_glyphs(text)
    marks = row_of(kind, name, glyphs, scale=_DYNAMIC_SCALE)
    left, _, right, _ = box_of(marks)
    return [moved(mark, HEAD_CENTRE - (left + right) / 2) for mark in marks]


def sign_marks(sign: Sign, sizes: Parameters) -> list[Mark]:
    kind, name = sign.kind.replace(" ", "-"), sign.id
    if sign.kind in ("segno", "coda"):
        return [symbol(kind, name, sign.kind, 0, 0, 0.85)]
    if sign.kind == "rehearsal":
        text = moved(words(kind, name, sign.text, sizes.tempo * 1.1, bold=True), 0.45)
        top, right = text.top - 0.35, text.right + 0.45
        corners = (0.0, 0.5), (0.0, top), (right, top), (right, 0.5), (0.0, 0.5), (0.0, top)
        return [text, polyline("frame", name, sizes.thin_line, *corners)] if sign.text else []
    text_of = sign.text or _JUMPS.get(sign.kind, "")
    is_passing = sign.kind != "tempo" or text_of[:1].islower()
    size = sizes.words if is_passing else sizes.tempo
    marks: list[Mark] = [words(kind, name, text_of, size, bold=True, italic=is_passing)] * bool(
        text_of
    )
    if sign.beat:
        _add_beat(marks, sign, sign.beat, 0.9)
        is_equation = re.fullmatch(r"[1-9][0-9]*/[1-9][0-9]*", sign.count)
        equals = words(kind, name, "=" if is_equation else f"= {sign.count}", sizes.words)
        marks.append(moved(equals, marks[-1].right + 0.5))
        if is_equation:
            _add_beat(marks, sign, Fraction(sign.count), 0.5)
    return marks


def _add_beat(marks: list[Mark], sign: Sign, beat: Fraction, gap: float) -> None:
    value, dots = durations.written(min(beat, Fraction(2)))
    name = _BEATS.get(float(value)) or f"{NOTE_NAMES[value.denominator.bit_length() - 4]}Up"
    for glyph in (f"metNote{name}", *["metAugmentationDot"] * dots):
        x = marks[-1].right + gap if marks else 0.0
        marks.append(symbol("tempo", sign.id, glyph, x, -0.35, 0.65))
        gap = 0.2


def _dynamic_glyphs(text: str) -> list[str]:
    whole = f"dynamic{_LIGATURES.get(text) or text.upper()}"
    return [whole] if whole in smufl.names() else [f"dynamic{_LETTERS[c]}" for c in text]
