"""A rule file as a stream of tokens, each with its place."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

from scoresync.errors import ScoresyncError
from scoresync.milla.words import SPELLINGS

_TOKEN = re.compile(
    r"""(?P<skip>\s+|(?://|\#)[^\n]*|/\*.*?\*/|\.{3,}|\u2026)
    |(?P<number>0[xX][0-9a-fA-F]{1,6}|[0-9]{1,9}\.?[0-9]*(?!\w)|\.[0-9]+)
    |(?P<word>\w+)
    |["\u201c](?P<text>[^"\u201d\n]*)["\u201d]
    |(?P<sign>[<>=]=?|[-+;,\[\]\u2013\u2212]|/(?!\*))""",
    re.VERBOSE | re.DOTALL,
)


class Place(NamedTuple):
    source: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}, column {self.column}"


class MillaError(ScoresyncError):
    """One line for each fault, with its place."""


class Token(NamedTuple):
    """A word's `value` is its usual spelling, in capitals."""

    kind: str
    value: str
    written: str
    place: Place


class Tokens:
    def __init__(self, text: str, source: str) -> None:
        self._tokens, self._next = list(_scan(re.sub(r"\r\n?", "\n", text), source)), 0

    @property
    def next(self) -> Token:
        return self._tokens[self._next]

    @property
    def position(self) -> int:
        return self._next

    def peek(self) -> Token:
        return self._tokens[min(self._next + 1, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        self._next += token.kind != "end"
        return token

    def takes(self, *values: str) -> str:
        """Whichever of them is next, or nothing."""
        is_next = self.next.kind != "text" and self.next.value in values
        return self.take().value if is_next else ""

    def need(self, *values: str) -> str:
        if found := self.takes(*values):
            return found
        raise self.unexpected(" or ".join(values), values)

    def need_kind(self, kind: str, meaning: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(meaning)
        return self.take()

    def number(self, least: float = -1e9, most: float = 1e9) -> float:
        place, sign = self.next.place, -1 if self.takes("-", "+") == "-" else 1
        digits = self.need_kind("number", "a number").value
        value = sign * (int(digits, 16) if digits[:2] == "0X" else float(digits))
        if not least <= value <= most:
            raise MillaError(
                f"{place}: expected a number from {least:g} to {most:g}, not {value:g}"
            )
        return value

    def since(self, position: int) -> str:
        """What has been read from there, as it was written."""
        words = " ".join(token.written for token in self._tokens[position : self._next])
        return re.sub(r" ?([-<>=;,/\]]+) ?|(\[) ", lambda found: found[1] or found[2], words)

    def unexpected(self, wanted: str, choices: Iterable[str] = ()) -> MillaError:
        token = self.next
        found = "the end of the file" if token.kind == "end" else repr(token.written[:40])
        near = difflib.get_close_matches(token.value[:40], list(choices), 1, 0.75)
        hint = f"; is it {near[0]}?" if near else ""
        return MillaError(f"{token.place}: expected {wanted}, not {found}{hint}")


def _scan(text: str, source: str) -> Iterable[Token]:
    at, line, line_start = 0, 1, 0
    while at < len(text):
        place, found = Place(source, line, at - line_start + 1), _TOKEN.match(text, at)
        if not found:
            is_open = text[at] in '"/\u201c'
            cause = "this is never closed" if is_open else f"{text[at]!r} has no meaning here"
            raise MillaError(f"{place}: {cause}")
        kind, at = found.lastgroup or "", found.end()
        if kind == "text":
            yield Token(kind, found[kind], found[0], place)
        elif kind != "skip":
            word = found[0].upper().replace("\u2013", "-").replace("\u2212", "-")
            yield Token(kind, SPELLINGS.get(word, word), found[0], place)
        elif "\n" in found[0]:
            line, line_start = line + found[0].count("\n"), text.rfind("\n", 0, at) + 1
    yield Token("end", "", "", Place(source, line, at - line_start + 1))
