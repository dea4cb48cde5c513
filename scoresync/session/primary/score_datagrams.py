"""The datagrams that a score sends: answers to a patch, and messages for other programs."""

from functools import partial

from scoresync.protocol import osc
from scoresync.protocol.endpoints import Endpoint, is_loopback
from scoresync.protocol.osc import Message
from scoresync.renderer.desk import Surroundings
from scoresync.session.connections import relays
from scoresync.session.core import Core
from scoresync.session.timers import RateLimit, TimerGroup

PER_SECOND, BURST = 2000, 10_000


class Post:
    def __init__(self, core: Core, agenda: TimerGroup) -> None:
        self._core, self._agenda = core, agenda
        self._rate_limit = RateLimit(PER_SECOND, BURST)
        self._patch = self._address = ""

    def heard_from(self, host: str) -> None:
        if host != self._patch:
            self._patch = host
            self._address = self._core.network.address_towards(relays.origin(host))

    def surroundings(self) -> Surroundings:
        core, listing = self._core, self._core.state.listing
        folder = core.config.folders.get(listing.digest) if listing else None
        return Surroundings(self._address, core.config.itl_port or 0, folder)

    def send(self, host: str, port: int, outgoing: Message, at: float) -> str | None:
        """Why not, if it is refused. An answer goes at once, and the rest as the screens change."""
        core = self._core
        address = self._address_of(host) if host else self._patch
        if host and not address:
            return f"nothing is sent to {host[:80]} without --send-to {host[:80]}"
        if not 0 < port < 65536 or (host and port == core.config.port and is_loopback(address)):
            return f"nothing can be sent to port {port}"
        if not self._rate_limit.take(core.now):
            return f"the score sends more than the limit of {PER_SECOND} datagrams a second"
        if address:
            send = partial(core.send_datagram, Endpoint(address, port), osc.encode(outgoing))
            self._agenda.at(core.clock.local_time_of(at) if host else core.now, send)
        return None

    def _address_of(self, host: str) -> str:
        if host == "localhost" or is_loopback(host):
            return "127.0.0.1" if host == "localhost" else host
        return self._core.config.send_to.get(host.lower(), "")
