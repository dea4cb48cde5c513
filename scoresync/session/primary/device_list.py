"""Who is in the session, as `status`, the console and iPads are told it."""

from collections.abc import Callable

from scoresync.protocol import decibel
from scoresync.protocol.osc import Message, Value
from scoresync.protocol.sync import Device
from scoresync.session.config import NodeConfig
from scoresync.session.connections import relays
from scoresync.session.connections.externals import Externals
from scoresync.session.device_table import LocalScreens
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.line_of_succession import LineOfSuccession
from scoresync.session.session_reader import SessionReader


class DeviceList:
    def __init__(
        self,
        config: NodeConfig,
        session: SessionReader,
        devices: ConnectedDevices,
        succession: LineOfSuccession,
        externals: Externals,
        screens: Callable[[], LocalScreens],
    ) -> None:
        self._name, self._session, self._devices = config.name, session, devices
        self._succession, self._externals, self._screens = succession, externals, screens

    def for_ipads(self) -> Message:
        """And for externals."""
        args: list[Value] = [f"{self._name} (Server)", decibel.PLAYER_VERSION]
        for client in self._devices.all:
            is_secondary = client is self._succession.secondary
            args += [client.name + " (Secondary)" * is_secondary, client.player]
        return Message("/Server/ClientList", tuple(args))

    def rows(self) -> tuple[Device, ...]:
        listing, screens = self._session.state.listing, self._screens()
        leader = Device(
            self._name,
            decibel.PLAYER_VERSION,
            "primary",
            part=screens.part,
            delay=0.0,
            clock_error=0.0,
            has_score=self._session.holds(listing) if listing else None,
        )
        devices = (
            Device(
                client.name,
                client.player,
                "secondary" if client is self._succession.secondary else "device",
                client.link.peer.host,
                client.report.part if client.report else "",
                client.delay,
                client.report.clock_error if client.report else None,
                client.holds(listing) if listing else None,
            )
            for client in self._devices.all
        )
        externals = (
            Device(f"port {port}", f"OSC v{version}", "external", relays.origin(host))
            for (host, port), version in self._externals.versions()
        )
        browsers = (row for m in self._devices.members if m.report for row in m.report.browsers)
        return (leader, *devices, *screens.browsers, *browsers, *externals)
