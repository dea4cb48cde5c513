"""What a patch would send, for the demos that need one."""

import itertools
import random
from collections.abc import Iterator

from scoresync.net.python_api import Session

_TEAL, _RUST, _GREY = (31, 122, 128), (181, 67, 42), (110, 114, 122)
_SCALE = ("D4", "E4", "F4", "G4", "A4", "Bb4", "C#5", "D5", "E5", "F+5", "G5", "A5")
_ADVICE = ("gently", "pressing on", "like breathing", "glassy", "dying away")
_LEFT, _LENGTH, _PAGE_SECONDS = 190, 780, 10.0


def loom(session: Session) -> Iterator[float]:
    """A fresh line for each of two players whenever the cursor has crossed the last."""
    draw, chance = session.draw, random.Random()
    for number in itertools.count(1):
        with session.bundle():
            draw("canvas", "clear")
            _label(session, "title", 0, 54, 30, 44, f"Loom, line {number}")
            _label(session, "advice", 0, _LEFT, 122, 30, chance.choice(_ADVICE))
            draw("advice", "setFont", "Georgia-Italic")
            _melody(session, chance)
            _shapes(session, chance)
            draw("canvas", "addCursor", "now", 0, _LEFT - 2, 180, 4, 510)
            draw("now", "addCursor", "tip", 0, -10, -18, 24, 20, "triangle")
            draw("now", "travel", _LEFT - 2, 180, 1.5, _LEFT + _LENGTH, 180, _PAGE_SECONDS - 1.5)
        yield _PAGE_SECONDS


def confluence(session: Session) -> Iterator[float]:
    """Conducts the three streams that the demo's own panel does not."""
    chance = random.Random()
    for stream in itertools.cycle((1, 2, 3)):
        session.send("/Renderer/Articulation", stream, chance.randrange(3), chance.randrange(2))
        session.send("/Renderer/DurationType", stream, chance.randrange(4))
        for bar, (least, most) in enumerate(((0, 0.5), (0.1, 0.9), (0.3, 1), (0.4, 0.8), (0, 1))):
            session.send("/Renderer/BarValue", stream, bar, chance.uniform(least, most))
        yield 3.0


def _label(session: Session, name: str, part: int, x: int, y: int, size: int, text: str) -> None:
    session.draw("canvas", "addText", name, part, x, y, size)
    session.draw(name, "setText", text)
    session.draw(name, "setColour", *_GREY)


def _melody(session: Session, chance: random.Random) -> None:
    draw = session.draw
    draw("canvas", "addStave", "melody", 1, 54, 235, _LEFT + _LENGTH - 54, 80, 2)
    draw("melody", "setClef", "treble", 42)
    x, step = _LEFT - 54, chance.randrange(len(_SCALE))
    while x < _LEFT + _LENGTH - 110:
        duration, room = chance.choice(((8, 62), (8, 62), (4, 92), (2, 150)))
        draw("melody", "addNote", _SCALE[step], x, duration)
        x, step = x + room, min(max(step + chance.choice((-2, -1, 1, 2)), 0), len(_SCALE) - 1)
    draw("melody", "addGlyph", "level", 1, _LEFT - 54, 150, 80)
    draw("level", "setGlyph", chance.choice(("dynamicPiano", "dynamicMP", "dynamicMF")))
    draw("melody", "addPath", "hairpin", 1, 230, 140, "M420 -14 L0 0 L420 14")
    draw("hairpin", "setColour", 0, 0, 0, 0)
    draw("hairpin", "setOutline", 2)


def _shapes(session: Session, chance: random.Random) -> None:
    draw = session.draw
    draw("canvas", "addRectangle", "field", 2, 54, 440, _LEFT + _LENGTH - 54, 230)
    draw("field", "setColour", *_TEAL, 22)
    for slot, kind in enumerate(chance.sample(("curve", "swell", "dots"), 3)):
        x, y, name = _LEFT - 54 + slot * 260, chance.randint(70, 160), kind
        if kind == "curve":
            bend = (x + 90, y - 130, x + 130, y + 130, x + 220, chance.randint(30, 200))
            draw("field", "addCurve", name, 2, x, y, *bend, 7)
            draw(name, "setColour", *_TEAL)
        elif kind == "swell":
            draw("field", "addPolygon", name, 2, x, y, x + 160, y - 32, x + 220, y, x + 160, y + 32)
            draw(name, "setColour", *_RUST)
        else:
            for n in range(7):
                size, dot = 30 - 3 * n, f"dot {n}"
                draw("field", "addEllipse", dot, 2, x + 32 * n, chance.randint(30, 170), size, size)
                draw(dot, "bounce", x + 32 * n, chance.randint(30, 170), chance.uniform(2, 4))
