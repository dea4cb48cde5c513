"""Max, Pd and Python programs on UDP. Each is known by its address, and heard from any port."""

from scoresync.protocol import arguments, decibel, osc
from scoresync.protocol.endpoints import Endpoint, exported, is_loopback
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.connections import relays
from scoresync.session.core import Core, logger

MAX_EXTERNALS = 256
REGISTER = "/Server/RegisterExternal"
UNREGISTER = "/Server/UnregisterExternal"


def is_registered(core: Core, host: str) -> bool:
    return any(endpoint.host == host for endpoint in core.externals)


def send(core: Core, endpoint: Endpoint, outgoing: Message) -> None:
    core.send_datagram(endpoint, osc.encode(outgoing))


def reply(core: Core, host: str, outgoing: Message) -> None:
    """To every port that the address registered, never to where the datagram came from."""
    for endpoint in core.externals:
        if endpoint.host == host:
            send(core, endpoint, outgoing)


def register(core: Core, host: str, request: Message) -> Endpoint | None:
    """None if it was refused, and told why."""
    endpoint = Endpoint(host, arguments.port(request, 1))
    is_here = is_loopback(host) or core.network.address_towards(host) == host
    if endpoint.port == core.config.port and is_here:
        raise ProtocolError(f"{REGISTER}: the reply port is the server's own")
    try:
        version = decibel.read_version(request)
    except ProtocolError as error:
        core.complain(endpoint, f"refused: {error}")
        send(core, endpoint, message("/Server/BadProtocolVersion", f"Expected v{decibel.LATEST}"))
        return None
    if endpoint not in core.externals:
        if len(core.externals) >= MAX_EXTERNALS:
            text = f"{REGISTER}: the limit of {MAX_EXTERNALS} externals is reached"
            send(core, endpoint, message("/External/Error", text))
            return None
        logger.info("External %s registered (v%d).", _name(core, endpoint), version)
    core.externals[endpoint] = version
    return endpoint


def direct(core: Core) -> tuple[Endpoint, ...]:
    """Those that another node could reach too."""
    return tuple(endpoint for endpoint in core.externals if not relays.is_relayed(endpoint.host))


def unregister(core: Core, host: str, request: Message) -> None:
    endpoint = Endpoint(host, arguments.port(request, 0))
    if core.externals.pop(endpoint, None):
        logger.info("External %s left.", _name(core, endpoint))


def redirect(core: Core, external: Endpoint, server: Endpoint | None = None) -> None:
    """Tells an external where the session is led now: at `server`, or else here."""
    if core.lets_in(external.host):
        here = core.network.address_towards(external.host)
        server = exported(server or Endpoint(here, core.config.port), here)
        send(core, external, message("/External/NewServer", *server))


def _name(core: Core, endpoint: Endpoint) -> str:
    plain, link = Endpoint(relays.origin(endpoint.host), endpoint.port), core.relay_of(endpoint)
    return f"{plain} by way of {link.peer.host}" if link else str(plain)
