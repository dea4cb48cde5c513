"""The devices that a primary leads, and how far ahead it must stamp commands for them."""

from scoresync.protocol import sync
from scoresync.session.clock import NodeClock
from scoresync.session.connections.incoming import Client
from scoresync.session.connections.link import framed
from scoresync.timing.silence import SILENCE_SECONDS, tolerated_silence

MAX_LEAD = 0.5
"""One bad link may hold everybody's commands back by this much, and no more."""
THAW_SECONDS = 1.5
"""A primary that was frozen sends no cue or event for this long, in case it has been replaced."""
# On top of the worst link: time for a device to wake, and for a frame that is half drawn.
_LEAD_MARGIN = 0.025
_UNSEEN_DELAY = 0.002
_GIVE_UP_SECONDS = 3.0
_IPAD_SILENCE_SECONDS = 3.0
_MOST_PATIENCE = 20.0


class ConnectedDevices:
    """`members` speak /Sync. Whatever else registers is treated as an iPad."""

    def __init__(self, clock: NodeClock) -> None:
        self._clock = clock
        self.all: list[Client] = []
        self.members: list[Client] = []
        self.ipads: list[Client] = []
        self.lead = _LEAD_MARGIN
        """How far ahead a command is stamped, so that it reaches everybody in time."""
        self.drawing_lead = 0.0
        """The same for drawing, which should feel instant: only a slow link's usual delay."""

    def add(self, client: Client) -> None:
        self.all.append(client)
        (self.members if client.is_ours else self.ipads).append(client)

    def remove(self, client: Client) -> None:
        self.all.remove(client)
        (self.members if client.is_ours else self.ipads).remove(client)

    def tell_members(self, note: sync.Sync) -> None:
        data = framed(note)
        for member in self.members:
            member.link.write(data)

    def present(self) -> list[Client]:
        """Those that have been heard lately."""
        return [client for client in self.all if self._overdue(client) < 0]

    def review(self) -> None:
        for member in [m for m in self.members if self._overdue(m) > _GIVE_UP_SECONDS]:
            member.link.drop("it stopped answering")
        self.lead, self.drawing_lead = _LEAD_MARGIN, 0.0
        for client in self.present():
            self._allow_for(client)

    def reported(self, member: Client, report: sync.Report) -> None:
        member.report = report
        self._allow_for(member)

    def measured(self, ipad: Client, round_trip: float) -> None:
        ipad.round_trips.append(round_trip)
        self._allow_for(ipad)

    def patience_with(self, client: Client) -> float:
        allowed = SILENCE_SECONDS if client.is_ours else _IPAD_SILENCE_SECONDS
        own = min(client.report.patience, _MOST_PATIENCE) if client.report else 0.0
        return max(tolerated_silence(client.delay or 0.0, allowed), own)

    def _allow_for(self, client: Client) -> None:
        """Makes the lead long enough for this device."""
        delay = client.report.worst_delay if client.report else client.delay or 0.0
        self.lead = max(self.lead, _LEAD_MARGIN + min(delay, MAX_LEAD))
        usual = min(client.delay or 0.0, MAX_LEAD)
        self.drawing_lead = max(self.drawing_lead, usual - _UNSEEN_DELAY)

    def _overdue(self, client: Client) -> float:
        return self._clock.now - client.link.heard_at - self.patience_with(client)
