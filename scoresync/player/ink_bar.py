"""The pencil's tools, along the top of the screen."""

from scoresync.player.frame_state import FrameState
from scoresync.player.pencil import HIGHLIGHTS, INKS, TOOLS
from scoresync.player.widgets import ACCENT, BRIGHT, DIM, RAISED, SLATE, box, button, dot, label
from scoresync.scene.fonts import text_width
from scoresync.scene.nodes import Colour, Group, Node

_LAYERS = {"personal": "For me", "part": "For my part", "everyone": "For everyone"}
_HEIGHT = 44


def ink_bar(now: FrameState) -> list[Node]:
    if (choice := now.pencil) is None:
        return []

    def words(
        action: str, text: str, colour: Colour, room: str = ""
    ) -> tuple[str, float, tuple[Node, ...]]:
        return (
            action,
            text_width(room or text, 16) + 24,
            (label(text, 0, 0, 16, colour, centred=True),),
        )

    items = [
        words(tool, tool.capitalize(), ACCENT if tool == choice.tool else BRIGHT) for tool in TOOLS
    ]
    for number, colour in enumerate(HIGHLIGHTS if choice.tool == "highlighter" else INKS):
        ring = dot("ring", 0, 0, 13, BRIGHT if number == choice.colour else RAISED)
        items.append((f"colour {number}", 34, (ring, dot("ink", 0, 0, 10, colour))))
    items.append(words("layer", _LAYERS[choice.layer], ACCENT, _LAYERS["everyone"]))
    items += [words("undo", "Undo", BRIGHT if choice.can_undo else DIM), words("", "Done", BRIGHT)]
    width = sum(item[1] for item in items) + 16
    nodes: list[Node] = [box("ink bar", (0, 0, width, _HEIGHT), SLATE, radius=22, action="nothing")]
    x = 8.0
    for action, room, face in items:
        nodes.append(button(f"ink {action}".strip(), (x, 0, room, _HEIGHT), face))
        x += room
    scale = min(now.unit, (now.width - 8) / width)
    return [Group(x=(now.width - width * scale) // 2, y=8, scale=scale, children=tuple(nodes))]
