"""Staves: their clefs and notes, and how they are drawn."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.board import Table
from scoresync.renderer.conditions import Conditions
from scoresync.scene import smufl
from scoresync.scene.nodes import Glyph, Group, Node, Rectangle
from scoresync.score_types.canvas.command import Command, verb
from scoresync.score_types.canvas.objects import CanvasObject, own_table

MAX_NOTES = 4096
MAX_CLEFS = 256


class _Clef(NamedTuple):
    glyph: str
    quarters_down: int
    top_line: int
    """In letters above C0."""


_CLEFS = {
    "treble": _Clef("gClef", 3, 38),
    "alto": _Clef("cClef", 2, 32),
    "bass": _Clef("fClef", 1, 26),
}
_ACCIDENTALS = {
    "bb": "accidentalDoubleFlat",
    "b-": "accidentalThreeQuarterTonesFlatZimmermann",
    "b": "accidentalFlat",
    "-": "accidentalQuarterToneFlatStein",
    "n": "accidentalNatural",
    "+": "accidentalQuarterToneSharpStein",
    "#": "accidentalSharp",
    "#+": "accidentalThreeQuarterTonesSharpStein",
    "##": "accidentalDoubleSharp",
}
_HEADS = {0: "noteheadDoubleWhole", 1: "noteheadWhole", -1: "noteheadBlack", -2: "noteheadHalf"}
_STEMMED = {2: "Half", 4: "Quarter", 8: "8th", 16: "16th", 32: "32nd"}
_WITH_STEM = re.compile(r"note(Half|Quarter|[0-9]+(th|nd))(Up|Down)")
_PITCH = re.compile(r"([a-g])(.{0,2})([0-9])")
_STRETCH = 512


class Note(NamedTuple):
    x: float
    pitch: str
    duration: int


def notes_of(conditions: Conditions, stave: str) -> Table[Note]:
    return conditions.table(own_table(stave, "notes"), Note)


@verb("setClef", "stave", "clef:word x:place", v16=True)
def set_clef(command: Command, clef: str, x: float) -> None:
    if clef not in _CLEFS:
        raise ProtocolError(f"the clef must be {' or '.join(_CLEFS)}, not {clef!r:.40}")
    clefs = dict(command.item.clefs) | {x: clef}
    if len(clefs) > MAX_CLEFS:
        raise ProtocolError(f"a stave holds at most {MAX_CLEFS} clefs")
    command.change(clefs=tuple(sorted(clefs.items())))


@verb("removeClef", "stave", "x:place", v16=True)
def remove_clef(command: Command, x: float) -> None:
    clefs = tuple(clef for clef in command.item.clefs if clef[0] != x)
    if len(clefs) == len(command.item.clefs):
        raise ProtocolError(f"there is no clef at {x:g}")
    notes = notes_of(command.desk.conditions, command.name)
    if any(not clefs or note.x < clefs[0][0] for note in notes.values()):
        raise ProtocolError(f"the notes after {x:g} would be left without a clef")
    command.change(clefs=clefs)


@verb("addNote", "stave", "pitch:word x:place duration:whole", v16=True)
def add_note(command: Command, pitch: str, x: float, duration: int) -> None:
    notes, clefs = notes_of(command.desk.conditions, command.name), command.item.clefs
    _spelling(pitch)
    if duration not in _HEADS and duration not in _STEMMED:
        raise ProtocolError(f"the duration must be 0, 1, 2, 4, 8, 16 or 32, not {duration}")
    if not clefs or x < clefs[0][0]:
        raise ProtocolError(f"there is no clef at or before {x:g}: send setClef first")
    if _key(pitch, x) in notes:
        raise ProtocolError(f"there is a {pitch} at {x:g} already")
    if len(notes) >= MAX_NOTES:
        raise ProtocolError(f"a stave holds at most {MAX_NOTES} notes")
    command.desk.put(own_table(command.name, "notes"), _key(pitch, x), Note(x, pitch, duration))


@verb("addNotehead", "stave", "pitch:word x:place filled:whole?", v16=True)
def add_notehead(command: Command, pitch: str, x: float, filled: int = 1) -> None:
    add_note(command, pitch, x, -1 if filled else -2)


@verb("removeNote", "stave", "pitch:word x:place", v16=True)
def remove_note(command: Command, pitch: str, x: float) -> None:
    if _key(pitch, x) not in notes_of(command.desk.conditions, command.name):
        raise ProtocolError(f"there is no {pitch:.20} at {x:g}")
    command.desk.put(own_table(command.name, "notes"), _key(pitch, x), None)


def anchored_glyph(name: str, size: float, x: float = 0.0, y: float = 0.0) -> Glyph:
    """Placed as the app does: by the middle of its width, or for a flagged note by its head."""
    stem = _WITH_STEM.fullmatch(name)
    size *= 0.9 if stem else 1.0
    share = 0.28 if stem and stem[2] and stem[3] == "Up" else 0.5
    return Glyph(x=x - smufl.symbol(name).advance * size * share, y=y, name=name, size=size)


def stave_lines(stave: CanvasObject) -> list[Node]:
    thickness, colour = stave.line_width, stave.colour
    return [
        Rectangle(
            y=stave.height * line / 4 - thickness / 2,
            width=stave.width,
            height=thickness,
            colour=colour[:3],
            opacity=colour[3] / 255,
        )
        for line in range(5 if thickness else 0)
    ]


def stave_marks(stave: CanvasObject, notes: Table[Note]) -> list[Node]:
    """Notes are grouped in stretches, so that a long stave costs only what is on the screen."""
    height, starts = stave.height, [x for x, _ in stave.clefs]
    nodes: list[Node] = [
        anchored_glyph(_CLEFS[name].glyph, height, x, height * _CLEFS[name].quarters_down / 4)
        for x, name in stave.clefs
    ]
    stretches: dict[float, list[Node]] = {}
    for note in sorted(notes.values()):
        clef = _CLEFS[stave.clefs[bisect_right(starts, note.x) - 1][1]]
        stretches.setdefault(note.x // _STRETCH * _STRETCH, []).extend(_note(note, clef, stave))
    for x, marks in stretches.items():
        extent = (x - 2 * height, -8 * height, x + _STRETCH + height, 8 * height)
        nodes.append(Group(children=tuple(marks), extent=extent))
    return nodes


def _note(note: Note, clef: _Clef, stave: CanvasObject) -> Iterator[Node]:
    height, (letters, accidental) = stave.height, _spelling(note.pitch)
    step = clef.top_line - letters
    thickness, length = stave.line_width, 9 * height / 16
    for ledger in (*range(-2, step - 1, -2), *range(10, step + 1, 2)) if thickness else ():
        top = ledger * height / 8 - thickness / 2
        yield Rectangle(x=note.x - length / 2, y=top, width=length, height=thickness)
    way = "Up" if step > 4 else "Down"
    name = _HEADS.get(note.duration) or f"note{_STEMMED[note.duration]}{way}"
    head = anchored_glyph(name, height, note.x, step * height / 8)
    yield head
    if accidental:
        assert isinstance(head.x, float)
        yield anchored_glyph(accidental, height, head.x - height / 4, step * height / 8)


def _spelling(pitch: str) -> tuple[int, str | None]:
    """Letters above C0, and the accidental's glyph."""
    match = _PITCH.fullmatch(pitch.lower())
    if not match or (match[2] and match[2] not in _ACCIDENTALS):
        raise ProtocolError(
            f"a pitch is a letter A to G, perhaps one of {' '.join(_ACCIDENTALS)}, and an octave "
            f"0 to 9, such as C#4; not {pitch!r:.20}"
        )
    return 7 * int(match[3]) + "cdefgab".index(match[1]), _ACCIDENTALS.get(match[2])


def _key(pitch: str, x: float) -> str:
    return f"{x + 0.0:.7g},{pitch}"
