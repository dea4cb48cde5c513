"""The conductor's panel: buttons for the left hand, and bars for the right."""

from scoresync.renderer.layout import IPAD
from scoresync.scene.actions import sends, shows_part, slides
from scoresync.scene.nodes import WHITE, Colour, Group, Node, Rectangle, Text
from scoresync.score_types.rodinia import notation
from scoresync.score_types.rodinia.conducting import BARS, STEP_SECONDS, STREAMS, Controls
from scoresync.score_types.rodinia.streams import LONGEST_TAIL, STRIDE

FIRST_PANEL_PART = 1 + STREAMS

_INK: Colour = (40, 43, 50)
_QUIET: Colour = (105, 111, 122)
_KEY: Colour = (234, 236, 240)
_LEFT, _WIDTH, _GAP = 24, 372, 8
_BARS_LEFT, _BAR_WIDTH, _BAR_PITCH, _BARS_TOP, _BAR_HEIGHT = 436, 100, 116, 124, 540
_SHAPES = ("Tone", "Noise", "Attack")
_DURATION_TYPES = ("Sustain", "Gliss. down", "Gliss. up", "Tremolo")

_Area = tuple[float, float, float, float]
_Choice = tuple[str, tuple[Node, ...], bool, str]
"""A button's words, its sign, whether it is chosen, and its action."""


def panel(stream: int, controls: Controls) -> list[Node]:
    colour = notation.COLOURS[stream]

    def choice(words: str, name: str, *values: int, sign: tuple[Node, ...] = ()) -> _Choice:
        current = {
            "Hold": (controls.hold,),
            "PlayerNumbers": (controls.players,),
            "Articulation": (controls.shape, controls.hollow),
            "DurationType": (controls.duration_type,),
        }
        return words, sign, values == current[name], sends(f"/Renderer/{name}", stream, *values)

    nodes = [*_tabs(stream), _heading("New events", 112), _heading("Players", 216)]
    nodes += _row([choice("Play", "Hold", 0), choice("Hold", "Hold", 1)], 124, 60, colour)
    nodes += _row([choice(str(n), "PlayerNumbers", n) for n in range(1, 5)], 228, 52, colour)
    nodes.append(_heading("Articulation", 312))
    for hollow in (0, 1):
        heads = [
            choice("Ghosted" if hollow else name, "Articulation", shape, hollow, sign=head)
            for shape, name in enumerate(_SHAPES)
            for head in [notation.notehead(shape, hollow, _INK)]
        ]
        nodes += _row(heads, 324 + 72 * hollow, 64, colour)
    tails = [
        choice(name, "DurationType", kind, sign=(_tail_sign(kind),))
        for kind, name in enumerate(_DURATION_TYPES)
    ]
    nodes += [_heading("Duration type", 492), *_row(tails, 504, 72, colour)]
    sample = Group(x=_LEFT + 24, y=658, scale=1.5, children=notation.marks(stream, controls))
    nodes += [_heading("The next event", 608), sample]
    for bar in range(len(BARS)):
        nodes += _bar(stream, bar, controls, colour)
    return nodes


def _tabs(stream: int) -> list[Node]:
    nodes: list[Node] = []
    for other, (name, colour) in enumerate(zip(notation.NAMES, notation.COLOURS, strict=True)):
        area, is_ours = (_LEFT + other * 148, 20, 140, 52), other == stream
        nodes.append(
            _plate(area, colour if is_ours else _KEY, shows_part(FIRST_PANEL_PART + other))
        )
        nodes.append(_words(name, area, 33, 22, WHITE if is_ours else colour))
    for n, (words, part) in enumerate((("Audience view", 0), ("Players' view", 1 + stream))):
        area = (IPAD[0] - _LEFT - 160 - n * 168, 20, 160, 52)
        nodes += [_plate(area, _KEY, shows_part(part)), _words(words, area, 32, 18, _QUIET)]
    return nodes


def _row(choices: list[_Choice], top: float, height: float, colour: Colour) -> list[Node]:
    width = (_WIDTH + _GAP) / len(choices) - _GAP
    nodes: list[Node] = []
    for n, (words, sign, is_chosen, action) in enumerate(choices):
        x, _, _, _ = area = (_LEFT + n * (width + _GAP), top, width, height)
        nodes.append(_plate(area, colour if is_chosen else _KEY, action))
        if sign:
            # The sign keeps its own colours, so a chosen button is only rimmed.
            nodes.append(
                _plate((x + 4, top + 4, width - 8, height - 8), WHITE if is_chosen else _KEY)
            )
            nodes.append(Group(x=x + width / 2, y=top + (height - 18) / 2, children=sign))
            nodes.append(_words(words, area, height - 11, 15, _INK))
        else:
            nodes.append(_words(words, area, height / 2 + 8, 24, WHITE if is_chosen else _INK))
    return nodes


def _bar(stream: int, bar: int, controls: Controls, colour: Colour) -> list[Node]:
    value: float = getattr(controls, BARS[bar])
    x, bottom = _BARS_LEFT + bar * _BAR_PITCH, _BARS_TOP + _BAR_HEIGHT
    area, level = (x, _BARS_TOP, _BAR_WIDTH, _BAR_HEIGHT), bottom - value * _BAR_HEIGHT
    readings = (
        f"{LONGEST_TAIL * value * STEP_SECONDS / STRIDE:.1f} s",
        f"{value:.0%}",
        ("pp", "mp", "mf", "ff")[min(int(value * 4), 3)],
        f"\u00d7{4 ** (2 * value - 1):.2g}",
        f"{value:.0%}",
    )
    return [
        _words(BARS[bar].capitalize(), area, -12, 18, _QUIET),
        _plate(area, _KEY, slides("/Renderer/BarValue", stream, bar)),
        Rectangle(
            x=x, y=level, width=_BAR_WIDTH, height=bottom - level, colour=colour, opacity=0.6
        ),
        _plate((x - 3, level - 5, _BAR_WIDTH + 6, 10), colour),
        _words(readings[bar], area, _BAR_HEIGHT + 32, 22, _INK),
    ]


def _tail_sign(kind: int) -> Node:
    shift = (0, -6, 6, 0)[kind]
    return Group(x=-24, y=shift, scale=0.75, children=notation.tail(kind, 64, _INK))


def _heading(words: str, baseline: float) -> Text:
    return Text(x=_LEFT, y=baseline, text=words, size=18, colour=_QUIET, bold=True)


def _plate(area: _Area, colour: Colour, action: str = "") -> Rectangle:
    x, y, width, height = area
    return Rectangle(x=x, y=y, width=width, height=height, colour=colour, radius=7, action=action)


def _words(words: str, area: _Area, baseline: float, size: float, colour: Colour) -> Text:
    x, y = area[0] + area[2] / 2, area[1] + baseline
    return Text(x=x, y=y, text=words, size=size, colour=colour, bold=True, align="centre")
