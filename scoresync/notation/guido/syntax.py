"""Guido text to voices of notes, chords and tags."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from scoresync.notation import durations
from scoresync.notation.draft import (
    HIGHEST_OCTAVE,
    LOWEST_OCTAVE,
    MAX_BAR_LENGTH,
    MAX_FIGURES,
    NotationError,
)
from scoresync.notation.settings import LETTERS, Pitch

MAX_DEPTH = 32
_SPACE = re.compile(r"(?:\s+|%[^\n]*|\(\*.*?\*\))*", re.DOTALL)
_NOTE = re.compile(
    r"(?P<name>[a-z]+|_)(?P<signs>[#&]*)(?P<octave>[-+]?[0-9]{1,2})?"
    r"(?:\s*\*\s*(?P<above>[0-9]{1,6}))?(?:\s*/\s*(?P<below>[0-9]{1,6}))?(?P<dots>\.{0,4})"
)
_TAG = re.compile(r"\\(\w+)(?::(\w+))?")
_PARAMETER = re.compile(
    r"""(?:(\w+)\s*=\s*)?(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([-+]?[0-9.]+)\s*[a-z]*|(\w+))""",
    re.DOTALL,
)
_LETTERS = {
    **{letter: (letter.upper(), 0) for letter in "abcdefg"},
    **{f"{letter}is": (letter.upper(), 1) for letter in "acdfg"},
    **{name: (LETTERS[n], 0) for n, name in enumerate(("do", "re", "mi", "fa", "sol", "la", "si"))},
    "h": ("B", 0),
    "ti": ("B", 0),
}


@dataclass
class Note:
    """With no pitch it is a rest."""

    pitch: Pitch | None
    duration: Fraction
    is_visible: bool = True


@dataclass
class Chord:
    items: list["Item"]


@dataclass
class Tag:
    name: str
    label: str = ""
    values: list[str] = field(default_factory=list)
    named: dict[str, str] = field(default_factory=dict)
    items: list["Item"] | None = None

    def value(self, *names: str) -> str:
        """Its first parameter, which may be given by any of these names."""
        return next((self.named[n] for n in names if n in self.named), [*self.values, ""][0])


Item = Note | Chord | Tag


def parse(text: str) -> list[list[Item]]:
    """Bare notes are taken as one voice, which spares a patch the brackets."""
    return _Parser(text).score()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at, self._count = text, 0, 0
        self._octave, self._duration = 1, Fraction(1, 4)

    def score(self) -> list[list[Item]]:
        start, voices = self._at, []
        if self._takes("{") and self._peek() in ("[", "}"):
            while not self._takes("}"):
                self._need("[")
                voices.append(self._voice("]"))
                self._takes(",")
        else:
            self._at = start
            voices.append(self._voice("]" if self._takes("[") else ""))
        if self._peek():
            raise self._error("expected the end of the music")
        return voices

    def _voice(self, closer: str) -> list[Item]:
        self._octave, self._duration = 1, Fraction(1, 4)
        return self._items(closer, 0)

    def _items(self, closer: str, depth: int) -> list[Item]:
        if depth > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH}")
        items: list[Item] = []
        while (next_up := self._peek()) != closer:
            self._count += 1
            if not next_up:
                raise self._error(f"{closer!r} is missing")
            if self._count > MAX_FIGURES:
                raise self._error(f"over the limit of {MAX_FIGURES} notes and tags")
            if self._takes("|"):
                items.append(Tag("bar"))
            elif self._takes("{"):
                items.append(Chord(self._items("}", depth + 1)))
            elif next_up == "\\":
                items.append(self._tag(depth))
            elif not self._takes(","):
                items.append(self._note())
        self._at += len(closer)
        return items

    def _note(self) -> Note:
        found = _NOTE.match(self._text, self._at)
        if not found or found["name"] not in (*_LETTERS, "_", "empty"):
            word = self._text[self._at :][:12].split()[0]
            raise self._error(f"expected a note, a rest or a tag, not {word!r}")
        above, below, dots = found["above"], found["below"], len(found["dots"])
        if below and not int(below):
            raise self._error("a duration cannot be divided by 0")
        if above or below:
            self._duration = Fraction(int(above or 1), int(below or 1))
        if dots:
            plain = self._duration if above or below else durations.written(self._duration)[0]
            self._duration = durations.dotted(plain, dots)
        if self._duration > MAX_BAR_LENGTH or 0 < self._duration < durations.SHORTEST:
            raise self._error(f"a duration must be from 1/1024 to {MAX_BAR_LENGTH}")
        self._octave = int(found["octave"] or self._octave)
        if not LOWEST_OCTAVE <= self._octave + 3 <= HIGHEST_OCTAVE or len(found["signs"]) > 3:
            raise self._error("that pitch is out of range")
        self._at = found.end()
        if found["name"] not in _LETTERS:
            return Note(None, self._duration, found["name"] == "_")
        letter, alter = _LETTERS[found["name"]]
        alter += found["signs"].count("#") - found["signs"].count("&")
        return Note(Pitch.of(letter, self._octave + 3, float(alter)), self._duration)

    def _tag(self, depth: int) -> Tag:
        found = _TAG.match(self._text, self._at)
        if not found:
            raise self._error("a tag needs a name")
        self._at, tag = found.end(), Tag(found[1], found[2] or "")
        if self._takes("<"):
            while not self._takes(">"):
                if not (parameter := _PARAMETER.match(self._text, self._at)):
                    raise self._error("expected a parameter or '>'")
                self._at, (name, *forms) = parameter.end(), parameter.groups()
                value = re.sub(r'\\(["\\])', r"\1", next(f for f in forms if f is not None))
                if name:
                    tag.named[name] = value
                else:
                    tag.values.append(value)
                self._takes(",")
        if self._takes("("):
            tag.items = self._items(")", depth + 1)
        return tag

    def _peek(self) -> str:
        space = _SPACE.match(self._text, self._at)
        self._at = space.end() if space else self._at
        if self._text.startswith("(*", self._at):
            raise self._error("this comment is never closed")
        return self._text[self._at : self._at + 1]

    def _takes(self, character: str) -> bool:
        is_next = self._peek() == character
        self._at += is_next
        return is_next

    def _need(self, character: str) -> None:
        if not self._takes(character):
            raise self._error(f"expected {character!r}")

    def _error(self, cause: str) -> NotationError:
        line, column = self._text.count("\n", 0, self._at), self._text.rfind("\n", 0, self._at)
        return NotationError(f"line {line + 1}, column {self._at - column}: {cause}")
