"""The transport bar."""

from typing import NamedTuple

from scoresync.formats.numbers import clock_text
from scoresync.player import widgets
from scoresync.player.frame_state import FrameState
from scoresync.player.widgets import ACCENT, BRIGHT, DIM, RAISED, SLATE, box, button, dot, label
from scoresync.scene.fonts import shortened, text_width
from scoresync.scene.nodes import Group, Node

_LEAST_SLIDER = 110
_HEALTH_ROOM = 22
_UNAVAILABLE = 0.35


class _Item(NamedTuple):
    action: str
    width: float
    face: tuple[Node, ...]
    importance: int
    """In a narrow window the least important go first. Each has a key as well."""
    available: bool = True


def transport_bar(now: FrameState) -> Group:
    u, height = now.unit, now.bar_height
    top, middle = now.height - height, now.height - height / 2
    timeline = now.moment.state.timeline
    clock_room = text_width(clock_text(-max(abs(timeline.duration), 600)), 21 * u) + 16 * u
    length = clock_text(timeline.duration) if timeline.duration > 0 else ""
    length_room = text_width(length, 15 * u) + 20 * u
    left, right = _transport_items(now), _view_items(now)
    room = now.width - clock_room - length_room - (_LEAST_SLIDER + _HEALTH_ROOM + 6) * u
    for item in sorted(left + right, key=lambda item: item.importance)[:-1]:
        if sum(each.width for each in left + right) > room:
            (left if item in left else right).remove(item)

    nodes: list[Node] = [box("bar", (0, top, now.width, height), SLATE, action="nothing")]
    start, end = 6 * u, now.width - _HEALTH_ROOM * u - sum(item.width for item in right)
    for x, items in ((start, left), (end, right)):
        for action, width, face, _, available in items:
            nodes.append(
                button(action, (x, top, width, height), face, 1 if available else _UNAVAILABLE)
            )
            x += width
    start += sum(item.width for item in left)
    position = now.moment.position if now.dragged_to is None else now.dragged_to
    if timeline.duration:
        x = start + clock_room / 2
        nodes.append(label(clock_text(position), x, middle, 21 * u, centred=True))
    if timeline.duration > 0:
        nodes.append(label(length, end - length_room / 2, middle, 15 * u, DIM, centred=True))
        nodes += _slider(now, position, start + clock_room + 8 * u, end - length_room - 6 * u)
    return Group(id="transport bar", opacity=now.bar_opacity, children=tuple(nodes))


def _transport_items(now: FrameState) -> list[_Item]:
    u, moment = now.unit, now.moment
    running = moment.is_running
    can_start = not running and not moment.state.timeline.has_ended(moment.session_time)
    toggle = widgets.pause_icon if running else widgets.play_icon
    count = (label("3·2·1", 0, 0, 16 * u, centred=True),)
    reset = _Item("reset", 44 * u, widgets.reset_icon(u, BRIGHT), 8, not running)
    if not moment.state.timeline.duration:
        return [reset]
    return [
        reset,
        _Item("toggle", 48 * u, toggle(u, ACCENT), 9, running or can_start),
        _Item("count in", 52 * u, count, 5, can_start),
    ]


def _view_items(now: FrameState) -> list[_Item]:
    u, renderer = now.unit, now.renderer

    def icon(action: str, draw: widgets.Icon, importance: int) -> _Item:
        is_open = action == f"panel {now.panel}"
        return _Item(action, 38 * u, draw(u, ACCENT if is_open else DIM), importance)

    items = [
        icon("cue Red", widgets.lamp_icon(widgets.RED), 1),
        icon("cue Green", widgets.lamp_icon(widgets.GREEN), 1),
    ]
    if renderer and len(now.parts) > 1:
        # As wide as the widest name, so that nothing moves under a finger.
        room = min(max(text_width(name, 16 * u) for name in now.parts), 130 * u)
        face = (
            box(
                "pill", (-room / 2 - 12 * u, -15 * u, room + 24 * u, 30 * u), RAISED, radius=15 * u
            ),
            label(shortened(now.parts[now.part], 16 * u, room + 1), 0, 0, 16 * u, centred=True),
        )
        items.append(_Item("panel parts", room + 38 * u, face, 7))
    if now.takes_ink:
        items.append(_Item("ink", 38 * u, widgets.pencil_icon(u, ACCENT if now.pencil else DIM), 4))
    if renderer and renderer.score.instructions:
        items.append(icon("panel instructions", widgets.letter_icon("i"), 4))
    if len(now.moment.state.set_list) > 1:
        items.append(icon("panel scores", widgets.list_icon, 3))
    return [
        *items,
        icon("panel devices", widgets.devices_icon, 3),
        icon("dark", widgets.moon_icon, 2),
        icon("panel help", widgets.letter_icon("?"), 6),
    ]


def _slider(now: FrameState, position: float, left: float, right: float) -> list[Node]:
    u, duration, earliest = now.unit, now.moment.state.timeline.duration, now.earliest
    middle = now.height - now.bar_height / 2
    if right - left < 20:
        return []

    def x_of(seconds: float) -> float:
        return left + (right - left) * (seconds - earliest) / (duration - earliest)

    zero, knob = x_of(0), x_of(max(position, earliest))
    target = (left, now.height - now.bar_height, right - left, now.bar_height)
    nodes: list[Node] = [
        box("slider", target, SLATE, opacity=0, action="slider"),
        box("preface", (left, middle - u, zero - left, 2 * u), RAISED),
        box("track", (zero, middle - 2 * u, right - zero, 4 * u), RAISED, radius=2 * u),
    ]
    if knob > zero:
        nodes.append(box("played", (zero, middle - 2 * u, knob - zero, 4 * u), ACCENT))
    return [*nodes, dot("knob", knob, middle, 8 * u, BRIGHT)]
