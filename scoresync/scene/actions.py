"""The commands that a node can name, so that a score's own controls work in every player."""

import json

from scoresync.protocol.osc import Message

Argument = int | float | str


def sends(address: str, *args: Argument) -> str:
    """A touch sends this message to the session."""
    return "send " + json.dumps([address, *args])


def slides(address: str, *args: Argument) -> str:
    """A drag keeps sending it, with one more argument: 0 at the box's foot and 1 at its top."""
    return "slide " + json.dumps([address, *args])


def shows_part(part: int) -> str:
    return f"part {part}"


def flips(switch: str) -> str:
    """A tap turns one of this screen's own `View.switches` on or off."""
    return f"switch {switch}"


def message_of(action: str, *more: Argument) -> Message:
    address, *args = json.loads(action.partition(" ")[2])
    return Message(address, (*args, *more))
