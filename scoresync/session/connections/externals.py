"""Max, Pd and Python programs on UDP. Each is known by its address, and heard from any port."""

import logging
from collections.abc import Iterable, Iterator

from scoresync.protocol import arguments, decibel, osc
from scoresync.protocol.endpoints import Endpoint, exported, is_loopback, is_nearby
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import Deliver
from scoresync.session.config import NodeConfig
from scoresync.session.connections import relays
from scoresync.session.connections.link import Link, Links
from scoresync.session.interfaces import Network
from scoresync.session.notices import Notices

logger = logging.getLogger("scoresync")

MAX_EXTERNALS = 256
REGISTER = "/Server/RegisterExternal"
UNREGISTER = "/Server/UnregisterExternal"


class Externals:
    """Those that have registered at this node. Iterating gives their endpoints."""

    def __init__(
        self, config: NodeConfig, network: Network, links: Links, notices: Notices
    ) -> None:
        self._config, self._network, self._links, self._notices = config, network, links, notices
        self._versions: dict[Endpoint, int] = {}
        self._inherited_hosts: set[str] = set()

    def __iter__(self) -> Iterator[Endpoint]:
        return iter(self._versions)

    def __len__(self) -> int:
        return len(self._versions)

    def __contains__(self, endpoint: Endpoint) -> bool:
        return endpoint in self._versions

    def versions(self) -> Iterable[tuple[Endpoint, int]]:
        """Each with its version of the Decibel protocol."""
        return self._versions.items()

    def is_registered(self, host: str) -> bool:
        return any(endpoint.host == host for endpoint in self._versions)

    def lets_in(self, host: str) -> bool:
        """Without a key."""
        return self._config.admission.lets_in(host) or host in self._inherited_hosts

    def inherit(self, endpoints: Iterable[Endpoint]) -> None:
        """Those that a former primary at this site let in are let in here too."""
        self._inherited_hosts = {host for host, _ in endpoints if is_nearby(host)}

    def register(self, host: str, request: Message) -> Endpoint | None:
        """None if it was refused, and told why."""
        endpoint = Endpoint(host, arguments.port(request, 1))
        is_here = is_loopback(host) or self._network.address_towards(host) == host
        if endpoint.port == self._config.port and is_here:
            raise ProtocolError(f"{REGISTER}: the reply port is the server's own")
        try:
            version = decibel.read_version(request)
        except ProtocolError as error:
            self._notices.complain(endpoint, f"refused: {error}")
            self.send(
                endpoint, message("/Server/BadProtocolVersion", f"Expected v{decibel.LATEST}")
            )
            return None
        if endpoint not in self._versions:
            if len(self._versions) >= MAX_EXTERNALS:
                text = f"{REGISTER}: the limit of {MAX_EXTERNALS} externals is reached"
                self.send(endpoint, message("/External/Error", text))
                return None
            logger.info("External %s registered (v%d).", self._name(endpoint), version)
        self._versions[endpoint] = version
        return endpoint

    def unregister(self, host: str, request: Message) -> None:
        endpoint = Endpoint(host, arguments.port(request, 0))
        if self._versions.pop(endpoint, None):
            logger.info("External %s left.", self._name(endpoint))

    def send_packet(self, endpoint: Endpoint, packet: bytes, at: float | None = None) -> None:
        """`at` is the session time until which a node beside it should hold the packet."""
        if not relays.is_relayed(endpoint.host):
            self._network.send_datagram(endpoint, packet)
        elif link := self.relay_of(endpoint):
            link.send(Deliver(relays.split(endpoint)[1], packet, at))

    def send(self, endpoint: Endpoint, outgoing: Message) -> None:
        self.send_packet(endpoint, osc.encode(outgoing))

    def send_to_all(self, outgoing: Message) -> None:
        for endpoint in self._versions:
            self.send(endpoint, outgoing)

    def reply(self, host: str, outgoing: Message) -> None:
        """To every port that the address registered, never to where the datagram came from."""
        for endpoint in self._versions:
            if endpoint.host == host:
                self.send(endpoint, outgoing)

    def redirect(self, external: Endpoint, server: Endpoint | None = None) -> None:
        """Tells an external where the session is led now: at `server`, or else here."""
        if self.lets_in(external.host):
            here = self._network.address_towards(external.host)
            server = exported(server or Endpoint(here, self._config.port), here)
            self.send(external, message("/External/NewServer", *server))

    def direct(self) -> tuple[Endpoint, ...]:
        """Those that another node could reach too."""
        return tuple(each for each in self._versions if not relays.is_relayed(each.host))

    def relay_of(self, endpoint: Endpoint) -> Link | None:
        number, _ = relays.split(endpoint)
        return self._links.get(number) if number else None

    def is_sent_ahead(self, endpoint: Endpoint) -> bool:
        """Whether a node beside that external can hold a datagram until its time."""
        return (link := self.relay_of(endpoint)) is not None and link.keeps_time

    def behind_lost_links(self) -> list[Endpoint]:
        return [e for e in self._versions if relays.is_relayed(e.host) and not self.relay_of(e)]

    def links_of_programs(self) -> list[Link]:
        """Of the externals that have a link of their own, under the key, and are no node."""
        links = dict.fromkeys(map(self.relay_of, self._versions))
        return [link for link in links if link and not link.keeps_time]

    def _name(self, endpoint: Endpoint) -> str:
        plain, link = Endpoint(relays.origin(endpoint.host), endpoint.port), self.relay_of(endpoint)
        return f"{plain} by way of {link.peer.host}" if link else str(plain)
