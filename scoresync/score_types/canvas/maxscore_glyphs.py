"""MaxScore's glyph keywords: the SMuFL name, how far its origin lies from (x, y), and its size."""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str
    across: float = 0
    down: float = 0
    share: float = 1.0


_VALUES = {
    "eighth": ("8th", -19, 20),
    "sixteenth": ("16th", -19, 20),
    "thirtysecond": ("32nd", -14, 17),
    "sixtyfourth": ("64th", -9, 11),
    "onehundredtwentyeighth": ("128th", -3, 6),
    "twohundredfiftysixth": ("256th", 1, 0),
}
_HEAD_SHAPES = {"diamond": "Diamond", "triangle": "TriangleUp", "invertedtriangle": "TriangleDown"}
_DYNAMICS = {
    "pianississimo": "PPP",
    "pianissimo": "PP",
    "mezzopiano": "MP",
    "mezzoforte": "MF",
    "fortissimo": "FF",
    "fortississimo": "FFF",
}

GLYPHS: dict[str, Entry] = {
    "tr": Entry("gClef", 0, -6),
    "al": Entry("cClef", 0, -12),
    "te": Entry("cClef", 0, -18),
    "ba": Entry("fClef", 0, -18),
    "pr": Entry("unpitchedPercussionClef1", 2, -12),
    "noteheadblack": Entry("noteheadBlack"),
    "noteheadwhite": Entry("noteheadHalf"),
    "noteheadwhole": Entry("noteheadWhole", -1),
    "noteheadx": Entry("noteheadXBlack"),
    "noteheadslash": Entry("noteheadSlashHorizontalEnds", -2),
    **{
        f"notehead{fill.lower()}{word}": Entry(f"notehead{shape}{fill}")
        for word, shape in _HEAD_SHAPES.items()
        for fill in ("Black", "White")
    },
    "wholerest": Entry("restWhole"),
    "halfrest": Entry("restHalf", 0, 6),
    "quarterrest": Entry("restQuarter", 0, 6),
    **{f"{word}rest": Entry(f"rest{value[0]}", 0, 6) for word, value in _VALUES.items()},
    # MaxScore names a flag by the way that it hangs, and SMuFL by its stem.
    **{f"{word}flagdown": Entry(f"flag{v[0]}Up", 7, v[1]) for word, v in _VALUES.items()},
    **{f"{word}flagup": Entry(f"flag{v[0]}Down", 0, v[2]) for word, v in _VALUES.items()},
    "sharp": Entry("accidentalSharp"),
    "natural": Entry("accidentalNatural"),
    "doublesharp": Entry("accidentalDoubleSharp"),
    "doubleflat": Entry("accidentalDoubleFlat"),
    "flat": Entry("accidentalFlat", -1),
    "quartertonesharp": Entry("accidentalQuarterToneSharpStein", -1),
    "quartertoneflat": Entry("accidentalQuarterToneFlatStein", -1),
    "threequartertonesharp": Entry("accidentalThreeQuarterTonesSharpStein", -2),
    "threequartertoneflat": Entry("accidentalThreeQuarterTonesFlatZimmermann", -6),
    "dot": Entry("augmentationDot", 1, 1),
    "doubleDot": Entry("augmentationDot"),
    "piano": Entry("dynamicPiano", 2),
    "forte": Entry("dynamicForte", 2),
    **{word: Entry(f"dynamic{letters}", 6) for word, letters in _DYNAMICS.items()},
    **{f"timesig{digit}": Entry(f"timeSig{digit}") for digit in range(10)},
    **{f"tuplet{digit}": Entry(f"tuplet{digit}", 2, 0, 0.75) for digit in range(10)},
    "accent": Entry("articAccentBelow", 0, -4),
    "staccato": Entry("articStaccatoAbove", 2, -5),
    "tenuto": Entry("articTenutoAbove", -1, -6),
    "wedgedown": Entry("articMarcatoAbove", 1, -2),
    "wedgeup": Entry("articMarcatoBelow", 1, -2),
    "fermata": Entry("fermataAbove", -5, -2),
    "inverted_fermata": Entry("fermataBelow", -5, -2),
    "trill": Entry("ornamentTrill", 0, -1, 0.75),
    "mordant": Entry("ornamentShortTrill", -4, -2),
    "invertedmordant": Entry("ornamentMordent", -3, -1),
    "ottavaalta": Entry("ottavaAlta", 0, 6),
    "ottavabassa": Entry("ottavaBassaBa", 0, 4),
}
