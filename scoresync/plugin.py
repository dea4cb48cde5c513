"""All that a renderer plugin needs. docs/plugins.md explains it."""

from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.protocol.arguments import integer, number, text
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.base import Cue, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import fitted
from scoresync.scene.actions import sends, slides
from scoresync.scene.nodes import (
    Ellipse,
    Glyph,
    Group,
    Image,
    Node,
    Path,
    Rectangle,
    Scene,
    Text,
)
from scoresync.scene.track import Track

__all__ = [
    "Conditions",
    "Cue",
    "Desk",
    "Ellipse",
    "Glyph",
    "Group",
    "Image",
    "Message",
    "Node",
    "Path",
    "ProtocolError",
    "Rectangle",
    "Renderer",
    "Scene",
    "Score",
    "ScoreError",
    "Text",
    "Track",
    "View",
    "fitted",
    "integer",
    "number",
    "sends",
    "slides",
    "text",
]
