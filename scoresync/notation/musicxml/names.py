"""MusicXML's words for what the graph has, for reader and writer alike."""

from scoresync.notation.durations import VALUES

_TYPE_NAMES = ("maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd")
TYPES = dict(zip((*_TYPE_NAMES, "64th", "128th", "256th", "512th", "1024th"), VALUES, strict=True))
SHAPES = {
    "normal": "",
    "x": "X_HEAD",
    "cross": "PLUS_HEAD",
    "circle-x": "CIRCLEX",
    "diamond": "DIAMOND",
    "triangle": "TRIANG_UP",
    "inverted triangle": "TRIANG",
    "slash": "RHYTHMIC",
    "square": "SQUARE",
    "slashed": "SLASHED",
    "back slashed": "BACKSLASHED",
    "re": "MOON",
}
SHAPE_NOTES = {"do": "TRIANG_UP", "mi": "DIAMOND", "so": "", "la": "SQUARE", "rectangle": "SQUARE"}
FERMATAS = {"angled": "short-fermata", "square": "long-fermata"}
HOLDERS = {"articulations": "articulations", "ornaments": "ornaments", "techniques": "technical"}
BARLINES = (
    *("regular", "none", "dotted", "dashed", "heavy", "tick", "short"),
    *("light-light", "light-heavy", "heavy-light", "heavy-heavy"),
)
SOUNDS = {
    "dacapo": "da capo",
    "dalsegno": "dal segno",
    "tocoda": "to coda",
    "fine": "fine",
    "segno": "segno",
    "coda": "coda",
}
SIGN_GLYPHS = {"damp": "pluckedDamp", "damp-all": "pluckedDampAll"}
CHORD_KINDS = {
    "major": "",
    "minor": "m",
    "augmented": "+",
    "diminished": "dim",
    "dominant": "7",
    "major-seventh": "maj7",
    "minor-seventh": "m7",
    "diminished-seventh": "dim7",
    "augmented-seventh": "+7",
    "half-diminished": "m7\u266d5",
    "major-minor": "m(maj7)",
    "major-sixth": "6",
    "minor-sixth": "m6",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "m9",
    "dominant-11th": "11",
    "major-11th": "maj11",
    "minor-11th": "m11",
    "dominant-13th": "13",
    "major-13th": "maj13",
    "minor-13th": "m13",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "power": "5",
}
FIGURE_SIGNS = {
    "sharp": "\u266f",
    "flat": "\u266d",
    "natural": "\u266e",
    "double-sharp": "\u266f\u266f",
    "flat-flat": "\u266d\u266d",
    "plus": "+",
    "slash": "/",
    "back-slash": "\\",
}
