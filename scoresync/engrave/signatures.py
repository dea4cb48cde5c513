"""Clefs, keys and meters: where they put a pitch, and how they are drawn."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from scoresync.engrave.marks import Mark, box_of, moved, row_of, symbol
from scoresync.notation.settings import Clef, Key, Meter, Setting
from scoresync.notation.vocabulary import accidental_for
from scoresync.scene import smufl

TABLATURE_GAP = 1.5
_STEPS = {"G": 32, "F": 24, "C": 28}
_OCTAVES = {-2: "15mb", -1: "8vb", 1: "8va", 2: "15ma"}
_CHANGE_SCALE = 0.75
_BEFORE_CLEF, _BETWEEN = 0.8, 0.9
# By the height of C, within an octave: the lowest height that a sharp, and a flat, may take.
_LOWEST_SIGNS = {1: (-1, -3), 6: (-3, -5), 0: (-2, -4), 2: (-2, -2), 3: (-4, -1), 4: (-3, -3)}


class Staff(NamedTuple):
    """`middle` is the step of the pitch on its middle line, and `reach` is to its outer lines."""

    setting: Setting
    middle: int
    lines: int
    gap: float
    reach: float
    is_tablature: bool


@lru_cache(maxsize=1024)
def staff_of(setting: Setting) -> Staff:
    clef, lines, is_tablature = setting.clef, setting.lines.count, setting.clef.sign == "TAB"
    step, line = (_STEPS[clef.sign], clef.line) if clef.sign in _STEPS else (_STEPS["G"], 2)
    middle = step + 7 * clef.octaves - (2 * line - (lines if lines > 1 else 5) - 1)
    gap = TABLATURE_GAP if is_tablature else 1.0
    return Staff(setting, middle, lines, gap, max(lines - 1, 0) * gap / 2, is_tablature)


def clef_marks(name: str, staff: Staff, *, is_change: bool = False) -> list[Mark]:
    clef, scale = staff.setting.clef, _CHANGE_SCALE if is_change else 1.0
    if clef.sign == "none":
        return []
    y = (staff.middle - _STEPS[clef.sign] - 7 * clef.octaves) / 2 if clef.sign in _STEPS else 0
    return [symbol("clef", name, _clef_glyph(clef, staff.lines), 0, y, scale)]


def key_marks(name: str, staff: Staff, old: Key | None = None) -> list[Mark]:
    """Naturals cancel the old key only where the new one has no signs of its own."""
    setting = staff.setting
    if setting.clef.sign in ("percussion", "TAB"):
        return []
    signs, marks, x = setting.key.signs(), list[Mark](), 0.0
    lowest = _LOWEST_SIGNS.get(-staff.middle % 7, (-2, -4))
    for letter, alter in signs or (old.signs() if old else ()):
        low = lowest[alter < 0]
        height = low + (letter - staff.middle - low) % 7
        marks.append(symbol("key", name, accidental_for(alter if signs else 0), x, -height / 2))
        x = marks[-1].right + (0.1 if signs else 0.25)
    return marks


def meter_marks(name: str, meter: Meter) -> list[Mark]:
    if meter.symbol in ("common", "cut"):
        return row_of(
            "meter", name, ["timeSigCommon" if meter.symbol[1] == "o" else "timeSigCutCommon"]
        )
    marks: list[Mark] = []
    for beats, value in meter.terms if meter.symbol != "hidden" else ():
        if marks:
            marks += row_of("meter", name, ["timeSigPlusSmall"], box_of(marks)[2] + 0.2)
        x = box_of(marks)[2] + 0.2 if marks else 0.0
        texts = {-1.0: "+".join(map(str, beats)), 1.0: str(value)}
        texts = {0.0: texts[-1]} if meter.symbol == "single-number" else texts
        rows = [row_of("meter", name, digits(text), 0, y) for y, text in texts.items()]
        width = max(row[-1].right for row in rows)
        marks += [moved(mark, x + (width - row[-1].right) / 2) for row in rows for mark in row]
    return marks


def digits(text: str) -> list[str]:
    return ["timeSigPlusSmall" if digit == "+" else f"timeSig{digit}" for digit in text]


def signature(
    name: str,
    staves: Sequence[Staff],
    before: Sequence[Staff] = (),
    *,
    opens_line: bool = False,
) -> tuple[list[list[Mark]], float]:
    """Each staff's marks, with their kinds in line, and the width. It shows what is new."""
    clefs, keys, meters = [], [], []
    for staff, old in zip_longest(staves, before):
        key, meter = staff.setting.key, staff.setting.meter
        is_new_key = old is not None and old.setting.key.signs() != key.signs()
        clefs.append(clef_marks(name, staff) if opens_line else [])
        cancelled = old.setting.key if is_new_key and not opens_line else None
        keys.append(key_marks(name, staff, cancelled) if opens_line or is_new_key else [])
        is_new_meter = old is None or old.setting.meter != meter
        meters.append(meter_marks(name, meter) if is_new_meter and not staff.is_tablature else [])
    marks, x = [list[Mark]() for _ in staves], 0.0
    for column in (clefs, keys, meters):
        if any(column):
            x += _BETWEEN if x else _BEFORE_CLEF
            for own, new in zip(marks, column, strict=True):
                own += [moved(mark, x) for mark in new]
            x += max(box_of(each)[2] for each in column if each)
    return marks, x


@lru_cache(maxsize=512)
def signature_width(
    staves: tuple[Staff, ...], before: tuple[Staff, ...], opens_line: bool
) -> float:
    return signature("", staves, before, opens_line=opens_line)[1]


def _clef_glyph(clef: Clef, lines: int) -> str:
    if clef.sign in _STEPS:
        plain = f"{clef.sign.lower()}Clef"
        shifted = plain + _OCTAVES.get(clef.octaves, "")
        return shifted if shifted in smufl.names() else plain
    if clef.sign == "TAB":
        return "6stringTabClef" if lines > 4 else "4stringTabClef"
    return "unpitchedPercussionClef1"
