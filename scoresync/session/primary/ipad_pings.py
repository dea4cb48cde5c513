"""Measures each iPad's delay, by which its commands are then sent early."""

from collections.abc import Callable
from functools import partial

from scoresync.protocol import decibel
from scoresync.protocol.osc import Message, message
from scoresync.session.clock import NodeClock
from scoresync.session.connections.incoming import Client
from scoresync.session.connections.link import framed
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import TimerGroup

_PINGED_AT_ONCE, _ROUND_SECONDS = 16, 0.4
_FIRST_SAMPLES = 5


class IpadPings:
    """While the score is stopped, the list of devices goes with each ping."""

    def __init__(
        self,
        clock: NodeClock,
        timers: TimerGroup,
        session: SessionReader,
        devices: ConnectedDevices,
        device_list: Callable[[], Message],
    ) -> None:
        self._clock, self._timers, self._session = clock, timers, session
        self._devices, self._device_list = devices, device_list

    def start(self) -> None:
        self._timers.after(1.0, self._ping_all)

    def ping(self, ipad: Client) -> None:
        ipad.link.send(self._ping_now())

    def pong(self, ipad: Client, answer: Message) -> None:
        round_trip = self._clock.now - decibel.read_time_words(answer)
        if 0 <= round_trip < 10:
            self._devices.measured(ipad, round_trip)
            if len(ipad.round_trips) < _FIRST_SAMPLES:
                self.ping(ipad)

    def _ping_all(self) -> None:
        """Each second, and in play between the ticks, so as not to hold one up.

        A crowd is pinged in groups, or its answers would queue and be taken for slow links.
        """
        session, ipads = self._session, self._devices.ipads
        self._timers.after(
            1.3 - session.position % 1 if session.is_playing else 1.0, self._ping_all
        )
        names = framed(self._device_list()) if ipads and session.motion == "stopped" else b""
        for first in range(0, len(ipads), _PINGED_AT_ONCE):
            group = partial(self._ping_group, ipads[first : first + _PINGED_AT_ONCE], names)
            self._timers.after(_ROUND_SECONDS * first / len(ipads), group)

    def _ping_group(self, ipads: list[Client], names: bytes) -> None:
        data = framed(self._ping_now()) + names * (self._session.motion == "stopped")
        for ipad in ipads:
            ipad.link.write(data)

    def _ping_now(self) -> Message:
        return message("/Ping", *decibel.time_words(self._clock.now))
