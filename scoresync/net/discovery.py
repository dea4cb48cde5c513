"""mDNS: advertising a session as the app does, and seeing others."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ifaddr
from zeroconf import (
    DNSQuestionType,
    Error,
    InterfaceChoice,
    NonUniqueNameException,
    ServiceInfo,
    ServiceStateChange,
    Zeroconf,
)
from zeroconf.asyncio import AsyncServiceBrowser, AsyncServiceInfo, AsyncZeroconf

from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint, is_loopback, is_nearby
from scoresync.protocol.service_names import (
    DEVICE_SERVICE,
    EXTERNAL_SERVICE,
    Sighting,
    host_name,
    instance_name,
)
from scoresync.session.config import NodeConfig

logger = logging.getLogger("scoresync")

_RESOLVE_MILLISECONDS = 3000
_ADDRESS_CHECK_SECONDS = 5.0
_MOST_CLASHES = 20
_NODE_KEY = "scoresync"


class _OneLabelZeroconf(Zeroconf):
    """zeroconf splits `Score.device` into two DNS labels, where iPads need one.

    Both forms have the same length, so swapping the bytes leaves every name pointer right.
    """

    instance = ""

    def generate_service_query(self, info: ServiceInfo) -> Any:
        """Asks for a multicast answer to a probe, for the same reason as the browser does."""
        probe = super().generate_service_query(info)
        for question in probe.questions:
            question.unicast = False
        return probe

    def async_send(self, out: Any, *args: Any, **kwargs: Any) -> None:
        if self.instance:
            split = b"".join(map(_dns_label, self.instance.split(".")))
            packets = out.packets()  # the message keeps this list, and sends from it
            packets[:] = [packet.replace(split, _dns_label(self.instance)) for packet in packets]
        super().async_send(out, *args, **kwargs)


def local_addresses() -> list[str]:
    """This machine's IPv4 addresses that others can use, or else loopback."""
    found = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips)
    outward = [ip for ip in found if isinstance(ip, str) and not is_loopback(ip)]
    return sorted(outward, key=lambda ip: (not is_nearby(ip), ip.startswith("169.254."))) or [
        "127.0.0.1"
    ]


class Discovery:
    """`sighted` hears of each session that appears, and with None of each that goes."""

    def __init__(self, host: str, sighted: Callable[[str, Sighting | None], None]) -> None:
        self._host, self._sighted = host, sighted
        interfaces = [host] if host and ":" not in host else InterfaceChoice.All
        self._mdns = _OneLabelZeroconf(interfaces)
        # A unicast answer reaches only one of the programs that share port 5353 on a machine.
        self._browser = AsyncServiceBrowser(
            self._mdns, DEVICE_SERVICE, handlers=[self._changed], question_type=DNSQuestionType.QM
        )
        self._lookups: dict[str, asyncio.Task[None]] = {}
        self._published: list[ServiceInfo] = []

    async def keep_advertising(
        self, config: NodeConfig, score_name: Callable[[], str | None], changed: asyncio.Event
    ) -> None:
        """Follows the score's name, and this machine's addresses as Wi-Fi comes and goes."""
        shown, addresses = None, self._addresses()
        while True:
            changed.clear()
            wanted, present = score_name(), self._addresses()
            try:
                if present != addresses:
                    await self._mdns.async_update_interfaces()
                if (wanted, present) != (shown, addresses):
                    await self._withdraw()
                    if wanted is not None:
                        await self._publish(config, wanted, present)
            except (Error, OSError) as error:
                logger.warning("Cannot advertise, so devices need --connect: %r", error)
            shown, addresses = wanted, present
            with suppress(TimeoutError):
                async with asyncio.timeout(_ADDRESS_CHECK_SECONDS):
                    await changed.wait()

    async def close(self) -> None:
        for lookup in self._lookups.values():
            lookup.cancel()
        await self._browser.async_cancel()
        await AsyncZeroconf(zc=self._mdns).async_close()

    def _addresses(self) -> list[str]:
        return [self._host.partition("%")[0]] if self._host else local_addresses()

    async def _publish(self, config: NodeConfig, score_name: str, addresses: list[str]) -> None:
        for clashes in range(_MOST_CLASHES):
            name = self._mdns.instance = instance_name(score_name, config.name, clashes)
            for_devices, for_externals = (
                ServiceInfo(
                    service,
                    f"{name}.{service}",
                    port=config.port,
                    properties={_NODE_KEY: config.node},
                    server=host_name(config.name, config.node),
                    parsed_addresses=addresses,
                )
                for service in (DEVICE_SERVICE, EXTERNAL_SERVICE)
            )
            with suppress(NonUniqueNameException):
                await self._mdns.async_register_service(for_devices, strict=False)
                # The name has just been probed, and whoever has one service has the other.
                await self._mdns.async_register_service(
                    for_externals, cooperating_responders=True, strict=False
                )
                self._published = [for_devices, for_externals]
                return
        raise NonUniqueNameException(score_name)

    async def _withdraw(self) -> None:
        published, self._published = self._published, []
        await asyncio.gather(*[await self._mdns.async_unregister_service(s) for s in published])
        self._mdns.instance = ""

    def _changed(
        self, zeroconf: Zeroconf, service_type: str, name: str, state_change: ServiceStateChange
    ) -> None:
        if lookup := self._lookups.pop(name, None):
            lookup.cancel()
        if state_change is ServiceStateChange.Removed:
            self._sighted(name, None)
        else:
            self._lookups[name] = asyncio.create_task(self._resolve(name))

    async def _resolve(self, name: str) -> None:
        with suppress(Error):  # anybody on the network can announce any name
            info = AsyncServiceInfo(DEVICE_SERVICE, name)
            if await info.async_request(self._mdns, _RESOLVE_MILLISECONDS) and info.port:
                hosts = filter(is_nearby, info.parsed_scoped_addresses())
                endpoints = tuple(Endpoint(host, info.port) for host in hosts)[:4]
                node = info.properties.get(_NODE_KEY.encode())
                instance = label(name.removesuffix("." + DEVICE_SERVICE))
                sighting = Sighting(instance, endpoints, (node and node.decode("latin-1")) or None)
                self._sighted(name, sighting if endpoints else None)


def browse(seconds: float) -> list[Sighting]:
    """The sessions that answer within `seconds`."""
    found: dict[str, Sighting | None] = {}

    async def listen() -> None:
        try:
            discovery = Discovery("", found.__setitem__)
        except (OSError, RuntimeError) as error:
            raise ScoresyncError(f"mDNS is not available: {error}") from None
        await asyncio.sleep(seconds)
        await discovery.close()

    asyncio.run(listen())
    return sorted(filter(None, found.values()), key=lambda sighting: sighting.name)


def _dns_label(text: str) -> bytes:
    return bytes([len(text.encode())]) + text.encode()
