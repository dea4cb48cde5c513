"""The lists that open over the score: devices, parts, the set list, help, and instructions."""

from typing import NamedTuple

from scoresync.formats.numbers import clock_text, length_text
from scoresync.player.frame_state import FrameState
from scoresync.player.widgets import ACCENT, BRIGHT, DIM, RAISED, SLATE, box, label
from scoresync.scene.fonts import shortened
from scoresync.scene.nodes import WHITE, Colour, Image, Node, Scene
from scoresync.session.device_table import HEADINGS, device_cells

ROW_HEIGHT = 36
_INSTRUCTIONS_WIDTH = 540

KEY_HELP = (
    ("Space", "Play or pause, for everybody"),
    ("Enter", "Count in, then play"),
    ("Home", "Back to the start (not while playing)"),
    ("Left, Right", "Five seconds back or on (not while playing)"),
    ("Arrows, pedal", "Turn pages; in staff notation, look ahead"),
    ("+, -", "Staff notation: faster or slower, for everybody"),
    ("Up, Down, swipe", "Next or previous part"),
    ("0 to 9", "That part; 0 is the full score"),
    ("R, G", "Red or green cue light, for everybody"),
    ("W, Ctrl+Z", "Write on the score; undo"),
    ("Tap a note", "Staff notation: the palette; then A to G write notes"),
    ("D", "Dark mode"),
    ("F", "Full screen"),
    ("I", "The score's instructions"),
    ("P, L, M", "Parts; set list; marks to go to"),
    ("Tab", "Devices"),
    ("Ctrl+Q", "Quit"),
)


class _Row(NamedTuple):
    cells: tuple[str, ...]
    action: str = "nothing"
    colour: Colour = BRIGHT


class _Table(NamedTuple):
    title: str
    width: int
    columns: tuple[float, ...]
    """Where each starts, from 0 to 1."""
    rows: list[_Row]


def panel(now: FrameState) -> list[Node]:
    table = _table(now)
    if table is None:
        return []
    u, pad, row_height = now.unit, 22 * now.unit, ROW_HEIGHT * now.unit
    fitting = _rows_fitting(now)
    first = int(now.scroll / row_height)
    rows = table.rows[first : first + fitting]
    width = min(table.width * u, now.width - 16 * u)
    height = (len(rows) + 1) * row_height + 30 * u
    left, top = now.width - width - 8 * u, now.height - now.bar_height - height - 8 * u
    more = f"   ({first + 1}\u2013{first + len(rows)} of {len(table.rows)})"
    title = table.title + (more if len(rows) < len(table.rows) else "")
    nodes: list[Node] = [
        box("panel", (left, top, width, height), SLATE, radius=10 * u, action="nothing"),
        label(shortened(title, 19 * u, width - 2 * pad), left + pad, top + 26 * u, 19 * u),
        box("rule", (left + pad, top + 47 * u, width - 2 * pad, u), RAISED),
    ]
    starts = [left + pad + share * (width - 2 * pad) for share in (*table.columns, 1)]
    for n, row in enumerate(rows):
        y = top + 18 * u + (n + 1) * row_height
        nodes.append(
            box(f"row {n}", (left, y, width, row_height), SLATE, opacity=0, action=row.action)
        )
        for cell, x, end in zip(row.cells, starts, starts[1:], strict=False):
            text = shortened(cell, 16 * u, end - x - 6 * u)
            nodes.append(label(text, x, y + row_height / 2, 16 * u, row.colour))
    return nodes


def instructions(now: FrameState, size: tuple[int, int]) -> Scene:
    """A scene of its own, so that dark mode applies to it as to the score."""
    assert now.renderer and now.renderer.score.instructions
    width, height = _instructions_size(now, size)
    left = (now.width - width) // 2
    nodes = (
        box("shade", (0, 0, now.width, now.height), DIM, opacity=0.8),
        box("sheet", (left - 16, 0, width + 32, now.height), WHITE),
        Image(
            id="instructions",
            x=left,
            y=16 - round(now.scroll),
            width=width,
            height=height,
            files=(now.renderer.score.instructions,),
            backdrop=WHITE,
        ),
    )
    return Scene(now.width, now.height, WHITE, nodes)


def most_scroll(now: FrameState, instructions_size: tuple[int, int] | None) -> float:
    if now.panel == "instructions" and instructions_size:
        _, height = _instructions_size(now, instructions_size)
        return max(height + 32 - now.height + now.bar_height, 0)
    table = _table(now)
    return max(len(table.rows) - _rows_fitting(now), 0) * ROW_HEIGHT * now.unit if table else 0


def _instructions_size(now: FrameState, size: tuple[int, int]) -> tuple[int, float]:
    width = max(round(min(min(size[0], _INSTRUCTIONS_WIDTH) * now.unit, now.width - 32)), 1)
    return width, size[1] * width / size[0]


def _rows_fitting(now: FrameState) -> int:
    return max(int((now.height - now.bar_height - 46 * now.unit) / (ROW_HEIGHT * now.unit)) - 1, 1)


def _table(now: FrameState) -> _Table | None:
    state = now.moment.state
    if now.panel == "help":
        return _Table("Keys", 520, (0, 0.3), [_Row(cells) for cells in KEY_HELP])
    if now.panel == "parts" and now.renderer:
        rows = [
            _Row((str(n), name), f"part {n}", ACCENT if n == now.part else BRIGHT)
            for n, name in enumerate(now.parts)
        ]
        return _Table("Part on this stand", 300, (0, 0.12), rows)
    if now.panel == "marks" and now.renderer:
        musical_map = now.renderer.musical_map(now.moment.conditions)
        rows = [
            _Row((name, where, clock_text(at + 0.01)), f"go {at!r}")
            for at, name, _, where in musical_map.landmarks
        ]
        rows += [_Row((mark.name, "its bar is cut"), colour=DIM) for mark in musical_map.unplaced]
        start = _Row(("Start", "", "0:00"), "go 0")
        return _Table("Go to, for everybody", 440, (0, 0.36, 0.84), [start, *rows])
    if now.panel == "scores":
        rows = [
            _Row(
                (
                    listing.identity.name,
                    listing.identity.composer or "",
                    length_text(listing.duration),
                ),
                f"load {n}",
                ACCENT if listing == state.listing else BRIGHT,
            )
            for n, listing in enumerate(state.set_list)
        ]
        return _Table("Set list, for everybody", 560, (0, 0.48, 0.85), rows)
    if now.panel == "devices":
        rows = [
            _Row(device_cells(device), colour=ACCENT if device.name == now.name else BRIGHT)
            for device in now.session_view.devices
        ]
        heading = _Row(HEADINGS, colour=DIM)
        return _Table("Devices", 620, (0, 0.3, 0.47, 0.7, 0.85), [heading, *rows])
    return None
