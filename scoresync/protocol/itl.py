"""INScore's messages, as they pass through a session."""

from scoresync.protocol.osc import Message

ITL_PORT = 7000
SCORE_TYPE = "Augmented"
ERROR = "error:"
WRAPPED = "/Renderer/ITL"
"""What came to INScore's port, which may have any address, with that as its first argument."""


def wrapped(incoming: Message) -> Message:
    return Message(WRAPPED, (incoming.address, *incoming.args))
