"""The console's rehearsal marks as they are drawn, which is alike in every type."""

from collections.abc import Sequence

from scoresync.musical_time.musical_map import Landmark
from scoresync.renderer.conditions import View
from scoresync.renderer.layout import screen_factor
from scoresync.scene.fonts import shortened, text_width
from scoresync.scene.nodes import WHITE, Colour, Group, Node, Rectangle, Text
from scoresync.scene.track import shown_between

MARK_COLOUR: Colour = (0, 122, 94)
_TINT = 0.2
_SHOWN_SECONDS = 4.0
_EARLY_SECONDS = 1e-3
_MOST_WIDTH = 9
"""In heights of the flag."""


def flag_height(view: View) -> float:
    """For a type that has no staves to go by."""
    return max(34 * screen_factor(view), 20)


def flag_width(name: str, height: float) -> float:
    return max(text_width(_text(name, height), 0.75 * height, bold=True) + 0.45 * height, height)


def mark_flag(
    name: str, x: float, top: float, height: float, pole: float = 0.0, *, is_over_music: bool
) -> Group:
    """A boxed name to the right of `x`, on a line of that length which points at its place.

    Where there is no room clear of the music, the box is only a tint, so that it hides no note.
    """
    width, thickness = round(flag_width(name, height)), max(round(height / 14), 1)
    text = Text(
        x=width / 2,
        y=round(0.76 * height),
        text=_text(name, height),
        size=0.75 * height,
        colour=MARK_COLOUR if is_over_music else WHITE,
        bold=True,
        align="centre",
    )
    nodes: tuple[Node, ...] = (
        Rectangle(width=thickness, height=round(height + pole), colour=MARK_COLOUR, opacity=0.7),
        Rectangle(
            width=width,
            height=round(height),
            colour=MARK_COLOUR,
            opacity=_TINT if is_over_music else 1.0,
        ),
        text,
    )
    return Group(id=f"mark {name}", x=round(x), y=round(top), children=nodes)


def passing_flags(marks: Sequence[Landmark], view: View) -> Group:
    """In the corner of the screen, each for a few seconds from its position."""
    height, ends = flag_height(view), [mark.position for mark in marks[1:]]
    flags = (
        Group(
            opacity=shown_between(
                mark.position - _EARLY_SECONDS,
                min(mark.position + _SHOWN_SECONDS, end - _EARLY_SECONDS),
            ),
            children=(mark_flag(mark.name, height / 2, height / 2, height, is_over_music=False),),
        )
        for mark, end in zip(marks, (*ends, float("inf")), strict=True)
    )
    return Group(id="marks", children=tuple(flags))


def _text(name: str, height: float) -> str:
    return shortened(name, 0.75 * height, _MOST_WIDTH * height, bold=True)
