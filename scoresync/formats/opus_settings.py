"""Typed values from one element of opus.xml or of a prefs file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from scoresync.formats import limits
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.numbers import parse_number, parse_seconds
from scoresync.formats.score_files import Files, safe_name
from scoresync.scene.nodes import Colour

_MOST = 1e9


@dataclass(frozen=True)
class Settings:
    """Where an element is repeated, the last one wins. No default means that it is required."""

    element: Element
    source: str
    files: Files
    findings: Findings

    def section(self, tag: str) -> "Settings":
        """An absent section is an empty one."""
        found = self.element.findall(tag) or [Element(tag)]
        return Settings(found[-1], self.source, self.files, self.findings)

    def sections(self, tag: str) -> list["Settings"]:
        return [replace(self, element=child) for child in self.element.findall(tag)]

    def times(self, tag: str) -> list[float]:
        """Of an element that is repeated."""
        return [self._checked(tag, text, parse_seconds) for text in self.texts(tag)]

    def whole(self, tag: str, least: int, most: int, default: int | None = None) -> int:
        value = int(self.number(tag, default))
        if not least <= value <= most:
            raise self.error(tag, f"must be from {least} to {most}, not {value}")
        return value

    def texts(self, tag: str) -> list[str]:
        texts = [child.text for child in self.element.findall(tag) if child.text]
        if any(len(text) > limits.MAX_TEXT_CHARACTERS for text in texts):
            raise self.error(tag, f"is over the limit of {limits.MAX_TEXT_CHARACTERS} characters")
        return texts

    def text(self, tag: str, default: str | None = None) -> str:
        texts = self.texts(tag)
        if texts:
            return texts[-1]
        if default is None:
            raise self.error(tag, f"is missing from <{self.element.tag}>")
        return default

    def number(self, tag: str, default: float | None = None) -> float:
        return self._parsed(tag, default, parse_number)

    def seconds(self, tag: str, default: float | None = None) -> float:
        return self._parsed(tag, default, parse_seconds)

    def keyword(self, tag: str, choices: tuple[str, ...], default: str) -> str:
        word = self.text(tag, default).lower()
        if word not in (*choices, default):
            self._ignore(tag, f"must be {' or '.join(choices)}, not {word!r}")
            return default
        return word

    def flag(self, tag: str, default: bool) -> bool:
        return self.keyword(tag, ("yes", "no"), "yes" if default else "no") == "yes"

    def colour(self, tag: str, default: Colour) -> Colour:
        red, green, blue = self._integers(tag, "r,g,b") or default
        return red % 256, green % 256, blue % 256

    def point(self, tag: str) -> tuple[int, int] | None:
        values = self._integers(tag, "x,y")
        return (values[0], values[1]) if values else None

    def file(self, tag: str) -> str:
        return self.required_file(tag, self.text(tag))

    def required_file(self, tag: str, reference: str) -> str:
        name = self._find(reference)
        if name is None:
            raise self.error(tag, f"needs the file {reference!r}, which is missing")
        return name

    def optional_file(self, tag: str, reference: str | None = None) -> str | None:
        reference = reference or self.text(tag, "")
        name = self._find(reference) if reference else None
        if reference and name is None:
            self._ignore(tag, f"names the file {reference!r}, which is missing")
        return name

    def error(self, tag: str, complaint: str) -> ScoreError:
        return ScoreError(f"{self.source}: <{tag}> {complaint}")

    def _ignore(self, tag: str, complaint: str) -> None:
        self.findings.problem(f"{self.error(tag, complaint)}; it is left out")

    def _find(self, reference: str) -> str | None:
        name = self.files.find(reference)
        if name is not None and name != safe_name(reference):
            self.findings.note(f"an iPad would not find {name!r} under the name {reference!r}")
        return name

    def _parsed(self, tag: str, default: float | None, parse: Callable[[str], float]) -> float:
        text = self.text(tag, None if default is None else "")
        if not text and default is not None:
            return default
        return self._checked(tag, text, parse)

    def _checked(self, tag: str, text: str, parse: Callable[[str], float]) -> float:
        try:
            value = parse(text)
        except ScoreError as error:
            raise ScoreError(f"{self.source}: <{tag}>: {error}") from None
        if abs(value) > _MOST:
            raise self.error(tag, f"is {text}, over the limit of {_MOST:.0f}")
        if text.strip("+-.0123456789"):
            self.findings.note(f"{self.source}: for an iPad, write <{tag}> {text} as {value:g}")
        return value

    def _integers(self, tag: str, form: str) -> list[int] | None:
        text = self.text(tag, "")
        if not text:
            return None
        try:
            values = [int(parse_number(part)) for part in text.split(",")]
        except ScoreError:
            values = []
        if len(values) != form.count(",") + 1 or any(abs(value) > _MOST for value in values):
            self._ignore(tag, f"must be {form}, not {text!r}")
            return None
        return values
