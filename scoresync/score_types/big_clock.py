"""The BigClock type: minutes and seconds that can be read across a stage."""

import math

from scoresync.formats.opus import Score
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.layout import screen_factor
from scoresync.renderer.opus_checks import need_duration
from scoresync.scene.actions import flips
from scoresync.scene.nodes import BLACK, WHITE, Group, Rectangle, Scene, Text
from scoresync.scene.track import Track

_SIZE, _CELL, _DIGIT_HEIGHT = 240, 0.6, 0.66
_RED = (255, 0, 0)
_BLINK = Track(((0.0, 1.0), (0.5, 0.0)), "step", period=1.0)


class BigClockRenderer(Renderer):
    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_duration(score)
        # As parts, they are changed by the same swipe as in the app.
        self.parts = ("Black on white", "White on black")

    def scene(self, conditions: Conditions, view: View) -> Scene:
        total, counts_down = math.ceil(conditions.duration), "remaining" in view.switches
        paper, ink = (BLACK, WHITE) if view.part else (WHITE, BLACK)
        characters = len(str(total // 60)) + 3
        size = min(_SIZE * screen_factor(view), 0.95 * view.width / (characters * _CELL))
        cell = size * _CELL

        def text(words: str, x: float, opacity: float | Track = 1.0) -> Text:
            colour = _RED if counts_down else ink
            return Text(
                x=x, text=words, size=size, colour=colour, face="mono", bold=True, opacity=opacity
            )

        def reading(second: int) -> int:
            return total - second if counts_down else second

        seconds = Group(
            children=tuple(text(f"{n:02}", cell) for n in range(60)),
            only=Track(tuple((n, reading(n) % 60) for n in range(60)), "step", period=60),
        )
        colon = text(":", 0, _BLINK)
        minutes = (str(n) for n in range(total // 60 + 1))
        first_turn = total % 60 + 1 if counts_down else 60
        turns = (0, *range(first_turn, total + 1, 60))
        clock = Group(
            id="clock",
            x=view.width / 2,
            y=round((view.height + _DIGIT_HEIGHT * size) / 2),
            children=tuple(
                Group(x=(len(m) - 3) * cell / 2, children=(text(m, -len(m) * cell), colon, seconds))
                for m in minutes
            ),
            only=Track(tuple((second, reading(second) // 60) for second in turns), "step"),
        )
        face = Rectangle(width=view.width, height=view.height, opacity=0, action=flips("remaining"))
        return Scene(view.width, view.height, paper, (clock, face))
