"""Obeying many messages at one desk, which is faster under a flood of drawing."""

from functools import partial
from typing import Protocol

from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.desk import Desk
from scoresync.renderer.guard import GuardedRenderer


class TakesBatches(Protocol):
    def receive_batch(self, batch: list[Message], desk: Desk) -> None:
        """If it raises, they are given to `receive` one by one."""
        ...


def receive_batch(renderer: GuardedRenderer, batch: list[Message], desk: Desk) -> None:
    if (able := renderer.ability(TakesBatches)) is None:
        raise ProtocolError("this score takes its messages one by one")
    renderer.at_desk(partial(able.receive_batch, batch, desk), desk)
