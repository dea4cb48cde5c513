"""Messages in a score's own language, as they pass through a session. Today that is INScore's."""

from scoresync.protocol.osc import Message

SCORE_FAMILIES = ("Renderer", "ITL")
"""Messages whose address starts so are for the score, whatever its type."""
WRAPPED = "/Renderer/ITL"
"""What came to the score's port, which may have any address, with that as its first argument."""


def wrapped(incoming: Message) -> Message:
    return Message(WRAPPED, (incoming.address, *incoming.args))
