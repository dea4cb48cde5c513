"""The datagrams that a score sends: answers to a patch, and messages for other programs."""

from functools import partial

from scoresync.protocol import osc
from scoresync.protocol.endpoints import Endpoint, is_loopback
from scoresync.protocol.osc import Message
from scoresync.renderer.desk import PrimaryInfo
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections import relays
from scoresync.session.connections.externals import Externals
from scoresync.session.interfaces import Network
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import TimerGroup
from scoresync.timing.rate_limit import RateLimit

PER_SECOND, BURST = 2000, 10_000


class ScoreDatagrams:
    def __init__(
        self,
        config: NodeConfig,
        network: Network,
        clock: NodeClock,
        timers: TimerGroup,
        session: SessionReader,
        externals: Externals,
    ) -> None:
        self._config, self._network, self._clock, self._timers = config, network, clock, timers
        self._session, self._externals = session, externals
        self._rate_limit = RateLimit(PER_SECOND, BURST)
        self._patch = self._address = ""

    def heard_from(self, host: str) -> None:
        if host != self._patch:
            self._patch = host
            self._address = self._network.address_towards(relays.origin(host))

    def primary_info(self) -> PrimaryInfo:
        listing = self._session.state.listing
        folder = self._config.folders.get(listing.digest) if listing else None
        return PrimaryInfo(self._address, self._config.score_port or 0, folder)

    def send(self, host: str, port: int, outgoing: Message, at: float) -> str | None:
        """Why not, if it is refused. An answer goes at once, and the rest as the screens change."""
        address = self._address_of(host) if host else self._patch
        if host and not address:
            return f"nothing is sent to {host[:80]} without --send-to {host[:80]}"
        if not 0 < port < 65536 or (host and port == self._config.port and is_loopback(address)):
            return f"nothing can be sent to port {port}"
        if not self._rate_limit.take(self._clock.now):
            return f"the score sends more than the limit of {PER_SECOND} datagrams a second"
        if address:
            send = partial(
                self._externals.send_packet, Endpoint(address, port), osc.encode(outgoing)
            )
            self._timers.at(self._clock.local_time_of(at) if host else self._clock.now, send)
        return None

    def _address_of(self, host: str) -> str:
        if host == "localhost" or is_loopback(host):
            return "127.0.0.1" if host == "localhost" else host
        return self._config.send_to.get(host.lower(), "")
