"""Answers and errors, each to whoever should hear it."""

from dataclasses import dataclass

from scoresync.protocol import sync
from scoresync.protocol.arguments import label
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer import desk
from scoresync.session.clock import NodeClock
from scoresync.session.connections.externals import Externals
from scoresync.session.connections.incoming import Client
from scoresync.session.notices import Notices
from scoresync.timing.rate_limit import RateLimit


@dataclass(frozen=True)
class Sender:
    """A device (`client`), an external (`host`), or with neither the person at this node."""

    client: Client | None = None
    host: str = ""
    is_at_score_port: bool = False
    """Nobody registers there."""

    @property
    def kind(self) -> desk.Sender:
        if self.client and not self.client.is_ours:
            return "ipad"
        return "patch" if self.host else "stand"

    @property
    def is_local(self) -> bool:
        return not (self.client or self.host)


class Replies:
    def __init__(self, clock: NodeClock, notices: Notices, externals: Externals) -> None:
        self._clock, self._notices, self._externals = clock, notices, externals
        self._errors = RateLimit(per_second=50, burst=200)

    def reply(self, sender: Sender, outgoing: Message) -> None:
        if sender.client:
            sender.client.link.send(outgoing)
        else:
            self._externals.reply(sender.host, outgoing)

    def refuse(self, sender: Sender, error: object) -> None:
        """To the sender alone."""
        text, client = label(str(error), 400), sender.client
        if sender.is_local:
            self._notices.tell_user(text)
            return
        self._notices.complain(client.name if client else sender.host, text)
        if not self._errors.take(self._clock.now):
            return
        if sender.host:
            self.reply(sender, message("/External/Error", text))
        elif client and client.is_ours:
            client.link.send(sync.Refusal(text))

    def score_refused(self, error: ProtocolError, sender: Sender | None = None) -> None:
        """What the score refuses is told to every external too, as the app does."""
        text, client = label(str(error), 400), sender.client if sender else None
        self._notices.complain(client.name if client else "The score", text)
        if self._errors.take(self._clock.now):
            self._externals.send_to_all(message("/External/Error", text))
            if client and client.is_ours:
                client.link.send(sync.Refusal(text))
        if sender and sender.is_local:
            self._notices.tell_user(text)

    def log_only(self, who: object, text: object) -> None:
        """Where there is nobody to answer."""
        self._notices.complain(who, text)
