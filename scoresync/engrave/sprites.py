"""Music as Quintet.net's score sprites: a message on each line, after its staff's number."""

import re
from collections.abc import Iterator

from scoresync.engrave.layout import Layout
from scoresync.engrave.line.row import Slot
from scoresync.engrave.line.system import System
from scoresync.engrave.marks import Mark, Shape, Symbol, Words
from scoresync.notation.jmsl import CLEFS
from scoresync.notation.model import Direction, Figure, Head, Span

_PIXELS, _MIDDLE_LINE = 6, 56
_LENGTHS = ("e", "s", "32", "64", "128", "256")
_RESTS = {1: "wr", 2: "hr", 4: "qr", 8: "er", 16: "sr"}
_BARLINES = {"none": "none", "light-light": "double", "light-heavy": "period"}
_MARKS = {
    "strong-accent": "WEDGE",
    "trill-mark": "TRILL",
    "inverted-mordent": "MORDANT",
    "mordent": "INVERTED_MORDANT",
}
_NO_ACCIDENTAL = 99
_Sprite = tuple[object, ...]


def to_sprites(layout: Layout) -> bytes:
    system, lines = layout.strip(range(len(layout.measures))), []
    for number in range(layout.staves):
        sprites = sorted(_Staff(system, number).sprites(), key=lambda sprite: sprite[1])  # type: ignore[arg-type,return-value]
        lines += [" ".join(map(str, (number + 1, *sprite))) for sprite in (*sprites, ("end",))]
    return ("\n".join(lines) + "\n").encode(errors="replace")


def _x(length: float) -> int:
    return round(length * _PIXELS)


def _y(length: float) -> int:
    return _MIDDLE_LINE + round(length * _PIXELS)


class _Staff:
    def __init__(self, system: System, number: int) -> None:
        self._number, self._slots, lane = number, system.slots, system.lanes[number]
        self._marks = [
            (x, mark) for own, x, marks in system.runs() if own is lane for mark in marks
        ]
        cells = [cell for slot in system.slots for cell in slot.measure.cells]
        self._chords = {chord.figure.id: chord for cell in cells for chord in cell.chords}
        self._spans = {span.id: span for cell in cells for span in cell.cell.spans}
        self._directions = {each.id: each for cell in cells for each in cell.cell.directions}
        self._accidentals = {mark.id for _, mark in self._marks if mark.kind == "accidental"}

    def sprites(self) -> Iterator[_Sprite]:
        for slot in self._slots:
            yield from self._frame(slot)
        wholes: dict[str, list[Mark]] = {}
        for x, mark in self._marks:
            if mark.id in self._spans or mark.id in self._directions:
                wholes.setdefault(mark.id, []).append(mark)
            elif sprite := self._sprite(x, mark):
                yield sprite
        for name, marks in wholes.items():
            yield from self._whole(self._spans.get(name) or self._directions[name], marks)

    def _frame(self, slot: Slot) -> Iterator[_Sprite]:
        measure, x = slot.measure, _x(slot.left)
        new, bar = measure.staves[self._number].setting, measure.bars[0]
        old = measure.before[self._number].setting if measure.before else None
        if not old or old.clef != new.clef:
            codes = (
                n
                for n, clef in enumerate(CLEFS)
                if (clef.sign, clef.line) == (new.clef.sign, new.clef.line)
            )
            yield "clef", x, _MIDDLE_LINE + 12, next(codes, 0), int(not old)
        if new.key.fifths != (old.key.fifths if old else 0):
            yield "keysig", x + 24 * (not old), int(new.key.fifths < 0), abs(new.key.fifths)
        if new.meter.terms and (not old or old.meter != new.meter):
            yield "timesig", _x(slot.start - 2.4), sum(new.meter.terms[0][0]), new.meter.terms[0][1]
        if bar.opens_repeat:
            yield "barline", _x(slot.start), "repeatstart"
        yield (
            "barline",
            _x(slot.xs[-1]),
            "repeatend" if bar.times else _BARLINES.get(bar.barline, "single"),
        )

    def _sprite(self, dx: float, mark: Mark) -> _Sprite | None:
        x, chord = _x(dx + mark.left), self._chords.get(mark.figure)
        if isinstance(mark, Words) and mark.kind != "notehead":
            return _text(x, mark)
        if mark.kind == "tie" and isinstance(mark, Shape):
            return _curve(mark)
        if chord is None:
            return None
        figure, way = chord.figure, chord.stem
        match mark.kind:
            case "notehead":
                return self._note(
                    x,
                    figure,
                    next(h for h in figure.heads if h.id == mark.id),
                    way,
                    chord.stem_length,
                )
            case "rest":
                count = 1 if figure.fills_bar else figure.value.denominator
                return (
                    "rest",
                    x,
                    int(figure.fills_bar),
                    _RESTS.get(count, f"{count}r") + "." * figure.dots,
                )
            case "stem":
                return "stem", x, _y(mark.top), x, _y(mark.bottom), max(figure.tremolo, 0)
            case "flag" if isinstance(mark, Symbol):
                return "flag", x, _y(mark.y), way, _LENGTHS[min(chord.flags, len(_LENGTHS)) - 1]
            case "beam" if isinstance(mark, Shape):
                (left, start), (right, end) = mark.outline[0][1], mark.outline[1][1]
                return "beam", _x(left), _y(start), _x(right), _y(end), way, "e"
            case "marker":
                name = _MARKS.get(mark.detail) or re.sub(r"\W", "_", mark.detail).upper()
                return (
                    "mark",
                    x,
                    _y((mark.top + mark.bottom) / 2),
                    "up" if mark.top < chord.top else "down",
                    f"MARK_{name}",
                )
        return None

    def _note(self, x: int, figure: Figure, head: Head, way: str, stem: float) -> _Sprite:
        accidental = round(4 * head.pitch.alter) if head.id in self._accidentals else _NO_ACCIDENTAL
        shape = "w" if figure.value >= 1 else "h" if figure.value > 0.25 else "q"
        pitch = f"{head.pitch.letter}{head.pitch.octave}"
        return "note", x, pitch, accidental, "mf", shape + "." * figure.dots, int(not stem), way

    def _whole(self, source: Span | Direction, marks: list[Mark]) -> Iterator[_Sprite]:
        """What is one sprite there, and may be several marks here."""
        left, right = _x(min(m.left for m in marks)), _x(max(m.right for m in marks))
        first, y = marks[0], _y((marks[0].top + marks[0].bottom) / 2)
        if isinstance(first, Words):
            yield from (_text(_x(mark.left), mark) for mark in marks if isinstance(mark, Words))
        elif isinstance(source, Direction):
            yield from [("dynamics", left, y, source.text)] * (source.kind == "dynamic")
        elif source.kind == "slur" and isinstance(first, Shape) and not first.stroke:
            yield _curve(first)
        elif source.kind == "tuplet":
            bracket = "bracket" if first.kind == "tuplet-bracket" else "nobracket"
            yield (
                "tuplet",
                left,
                right,
                y,
                "up" if first.top < 0 else "down",
                source.text.partition(":")[0] or 0,
                bracket,
            )
        elif source.kind in ("crescendo", "diminuendo"):
            yield (
                source.kind.replace("diminu", "decresc"),
                left,
                right,
                y,
                _x(first.bottom - first.top),
            )
        elif source.kind == "ottava":
            yield "octva" if source.octaves > 0 else "octvb", left, right, y


def _curve(mark: Shape) -> _Sprite:
    values = mark.outline[0][1] + mark.outline[1][1]
    return mark.kind, *(_y(value) if n % 2 else _x(value) for n, value in enumerate(values))


def _text(x: int, mark: Words) -> _Sprite:
    quoted = mark.text.replace("\\", "\\\\").replace('"', '\\"')
    return "text", x, _y(mark.y), "Times", _x(mark.size), 0, 0, 0, f'"{quoted}"'
