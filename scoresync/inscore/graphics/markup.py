"""Simple HTML, as lines of styled text."""

import re
from html.parser import HTMLParser
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.inscore.model.colours import named
from scoresync.scene.nodes import Face, Text

_HEADINGS = {"h1": 2.0, "h2": 1.5, "h3": 1.2, "h4": 1.0, "h5": 0.85, "h6": 0.7}
_SIZES = {**_HEADINGS, "big": 1.2, "small": 0.8, "sub": 0.7, "sup": 0.7}
_BLOCKS = {*_HEADINGS, "p", "div", "center", "ul", "ol", "li", "tr", "pre", "blockquote"}
_UNSEEN = {"head", "style", "script", "title"}
_FONT_SIZES = (0.7, 0.8, 1.0, 1.2, 1.5, 2.0, 2.4)
_PIXELS_IN = {"px": 1.0, "pt": 4 / 3, "": 1.0}


class Line(NamedTuple):
    runs: list[Text]
    before: float = 0.0
    """The share of its spare width that lies on its left."""


class _Open(NamedTuple):
    tag: str
    style: Text
    before: float


def face_of(family: str) -> Face:
    if re.search(r"courier|mono|consol|menlo|monaco", family, re.IGNORECASE):
        return "mono"
    is_serif = re.search(
        r"times|georgia|garamond|palatino|zapf|baskerv|didot|^\W*serif", family, re.I
    )
    return "serif" if is_serif else "sans"


def lines_of(html: str, style: Text) -> list[Line]:
    reader = _Reader(style)
    reader.feed(
        html.replace("<![", "<!-")
    )  # the parser raises at a marked section it does not know
    reader.close()
    return reader.lines[:-1] if reader.lines[1:] and not reader.lines[-1].runs else reader.lines


class _Reader(HTMLParser):
    def __init__(self, style: Text) -> None:
        super().__init__()
        self._open, self.lines = [_Open("", style, 0.0)], [Line([])]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        for rule in given.get("style", "").split(";"):
            name, _, value = rule.partition(":")
            given[name.strip().lower()] = value.strip()
        if tag == "br" or (tag in _BLOCKS and self.lines[-1].runs):
            self.lines.append(Line([]))
        if tag not in ("br", "hr", "img", "meta", "link"):
            _, style, before = self._open[-1]
            align = "center" if tag == "center" else given.get("text-align", given.get("align"))
            before = {"left": 0.0, "center": 0.5, "right": 1.0}.get(align or "", before)
            self._open.append(_Open(tag, _styled(style, tag, given), before))
        if tag in ("li", "td", "th"):
            self.handle_data("\u2022 " if tag == "li" else "\u00a0 ")

    def handle_endtag(self, tag: str) -> None:
        tags = [each.tag for each in self._open]
        if tag in tags[1:]:
            del self._open[len(tags) - 1 - tags[::-1].index(tag) :]
        if tag in _BLOCKS and self.lines[-1].runs:
            self.lines.append(Line([]))

    def handle_data(self, data: str) -> None:
        text, runs = re.sub(r"[ \t\r\n]+", " ", data), self.lines[-1].runs
        text = text if runs and not runs[-1].text.endswith(" ") else text.lstrip(" ")
        if text and _UNSEEN.isdisjoint(each.tag for each in self._open):
            _, style, before = self._open[-1]
            self.lines[-1] = Line([*runs, replace(style, text=text)], before)


def _styled(style: Text, tag: str, given: dict[str, str]) -> Text:
    size, weight = style.size * _SIZES.get(tag, 1), given.get("font-weight", "")
    if found := re.fullmatch(r"([0-9]{1,4}\.?[0-9]*)\s*(px|pt|em|%|)", given.get("font-size", "")):
        size = float(found[1]) * (_PIXELS_IN | {"em": size, "%": size / 100})[found[2]]
    elif tag == "font" and (found := re.fullmatch(r"([+-]?)([1-7])", given.get("size", ""))):
        size *= _FONT_SIZES[min(max(int(found[0]) + (2 if found[1] else -1), 0), 6)]
    is_bold = style.bold or tag in ("b", "strong", "th", *_HEADINGS)
    family = given.get("font-family", given.get("face", "mono" * (tag in ("tt", "code", "pre"))))
    slant = given.get("font-style")
    return replace(
        style,
        size=min(max(size, 1), 2000),
        bold=bool(re.match(r"bold|[6-9]00", weight)) if weight else is_bold,
        italic=slant != "normal" if slant else style.italic or tag in ("i", "em", "cite"),
        face=face_of(family) if family else style.face,
        colour=named(given["color"])[:3] if "color" in given else style.colour,
    )
