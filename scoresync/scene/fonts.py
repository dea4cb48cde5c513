"""The text font, which ships with scoresync so that every screen sets text alike."""

from functools import lru_cache
from importlib.resources import files

from PIL import ImageFont

FAMILY = "Source Sans Pro"
_MEASURING_SIZE = 200


def font_path(bold: bool) -> str:
    weight = "Semibold" if bold else "Regular"
    return str(files("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.ttf")


@lru_cache(maxsize=64)
def font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_path(bold), size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=1024)
def text_width(text: str, size: float, bold: bool = False) -> float:
    return font(_MEASURING_SIZE, bold).getlength(text) * size / _MEASURING_SIZE


def shortened(text: str, size: float, room: float, bold: bool = False) -> str:
    """`text`, or as much of it as fits in `room` with an ellipsis."""
    width = text_width(text, size, bold)
    if width <= room:
        return text
    keep = max(int(len(text) * room / width), 0)
    while keep and text_width(text[:keep] + "…", size, bold) > room:
        keep -= 1
    return text[:keep].rstrip() + "…" if keep else ""


def wrapped(text: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, size, room))
    return lines
