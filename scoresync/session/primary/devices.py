"""The devices that a primary leads."""

from scoresync.protocol import decibel, sync
from scoresync.protocol.osc import Message, Value, message
from scoresync.session.connections import relays
from scoresync.session.connections.incoming import Guest
from scoresync.session.connections.link import framed
from scoresync.session.core import Core
from scoresync.session.primary.decibel_sender import MAX_LEAD
from scoresync.timing.silence import SILENCE_SECONDS, tolerated_silence

# On top of the worst link: time for a device to wake, and for a frame that is half drawn.
_LEAD_MARGIN = 0.025
_UNSEEN_DELAY = 0.002
_GIVE_UP_SECONDS = 3.0
_IPAD_SILENCE_SECONDS = 3.0
_MOST_PATIENCE = 20.0


class Company:
    """`members` speak /Sync. Whatever else registers is treated as an iPad."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self.devices: list[Guest] = []
        self.members: list[Guest] = []
        self.ipads: list[Guest] = []
        self.lead = _LEAD_MARGIN
        """How far ahead a command is stamped, so that it reaches everybody in time."""
        self.drawing_lead = 0.0
        """The same for drawing, which should feel instant: only a slow link's usual delay."""

    def add(self, guest: Guest) -> None:
        self.devices.append(guest)
        (self.members if guest.is_ours else self.ipads).append(guest)

    def remove(self, guest: Guest) -> None:
        self.devices.remove(guest)
        (self.members if guest.is_ours else self.ipads).remove(guest)

    def tell_members(self, note: sync.Sync) -> None:
        data = framed(note)
        for member in self.members:
            member.link.write(data)

    def present(self) -> list[Guest]:
        """The devices that have been heard lately."""
        return [guest for guest in self.devices if self._silence(guest) < 0]

    def review(self) -> None:
        for member in [m for m in self.members if self._silence(m) > _GIVE_UP_SECONDS]:
            member.link.drop("it stopped answering")
        self.lead, self.drawing_lead = _LEAD_MARGIN, 0.0
        for guest in self.present():
            self.reckon(guest)

    def reckon(self, guest: Guest) -> None:
        """Makes the lead long enough for this device."""
        delay = guest.report.worst_delay if guest.report else guest.delay or 0.0
        self.lead = max(self.lead, _LEAD_MARGIN + min(delay, MAX_LEAD))
        usual = min(guest.delay or 0.0, MAX_LEAD)
        self.drawing_lead = max(self.drawing_lead, usual - _UNSEEN_DELAY)

    def ping_now(self) -> Message:
        return message("/Ping", *decibel.time_words(self._core.now))

    def pong(self, ipad: Guest, answer: Message) -> None:
        round_trip = self._core.now - decibel.read_time_words(answer)
        if 0 <= round_trip < 10:
            ipad.round_trips.append(round_trip)
            self.reckon(ipad)
            if len(ipad.round_trips) < 5:
                ipad.link.send(self.ping_now())

    def client_list(self, secondary: Guest | None) -> Message:
        args: list[Value] = [f"{self._core.config.name} (Server)", decibel.PLAYER_VERSION]
        for guest in self.devices:
            args += [guest.name + (" (Secondary)" if guest is secondary else ""), guest.player]
        return Message("/Server/ClientList", tuple(args))

    def table(self, secondary: Guest | None) -> tuple[sync.Device, ...]:
        core, listing = self._core, self._core.state.listing
        leader = sync.Device(
            core.config.name,
            decibel.PLAYER_VERSION,
            "primary",
            part=core.part,
            delay=0.0,
            clock_error=0.0,
            has_score=core.holds(listing) if listing else None,
        )
        devices = (
            sync.Device(
                guest.name,
                guest.player,
                "secondary" if guest is secondary else "device",
                guest.link.peer.host,
                guest.report.part if guest.report else "",
                guest.delay,
                guest.report.clock_error if guest.report else None,
                guest.holds(listing) if listing else None,
            )
            for guest in self.devices
        )
        externals = (
            sync.Device(
                f"port {endpoint.port}",
                f"OSC v{version}",
                "external",
                relays.origin(endpoint.host),
            )
            for endpoint, version in core.externals.items()
        )
        browsers = (row for guest in self.members if guest.report for row in guest.report.browsers)
        return (leader, *devices, *core.browsers, *browsers, *externals)

    def _silence(self, guest: Guest) -> float:
        """Seconds by which it is overdue."""
        return self._core.now - guest.link.heard_at - self.patience_with(guest)

    def patience_with(self, guest: Guest) -> float:
        allowed = SILENCE_SECONDS if guest.is_ours else _IPAD_SILENCE_SECONDS
        own = min(guest.report.patience, _MOST_PATIENCE) if guest.report else 0.0
        return max(tolerated_silence(guest.delay or 0.0, allowed), own)
