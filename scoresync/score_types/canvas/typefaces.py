"""iOS font names, each mapped to the nearest of the faces that every stand has."""

import re

from scoresync.scene.fonts import Style
from scoresync.scene.nodes import Face

_FAMILIES: dict[Face, str] = {
    "mono": "Courier Menlo AmericanTypewriter Mono",
    "serif": "Times Georgia Palatino Baskerville Bodoni Cochin Didot Hoefler Iowan Charter "
    "Rockwell Superclarendon Copperplate AcademyEngraved SnellRoundhand Zapfino Savoye Papyrus "
    "SourceSerif Serif",
    "sans": "Helvetica Arial Avenir Futura GillSans Optima Trebuchet Verdana DIN Chalk MarkerFelt "
    "Noteworthy BradleyHand PartyLet Euphemia Thonburi Hiragino PingFang AppleSD Kohinoor Geeza "
    "Damascus Symbol SourceSans Sans",
}
_STARTS = [(name.lower(), face) for face, names in _FAMILIES.items() for name in names.split()]


def style_of(font: str) -> Style | None:
    name = re.sub(r"\s", "", font).lower() or "helvetica"
    face = next((face for start, face in _STARTS if name.startswith(start)), None)
    bold, italic = re.search("bold|black|heavy", name), re.search("italic|oblique", name)
    return Style(face, bool(bold), bool(italic)) if face else None
