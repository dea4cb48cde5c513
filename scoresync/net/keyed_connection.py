"""The connections of a node that has a key. The node hears of one only once it is let in."""

import asyncio
import logging
import ssl
from collections import Counter

from scoresync.net.connection import Connection, ConnectionEvents
from scoresync.net.key_attempts import KeyAttempts
from scoresync.net.keys import Key, Tunnel, reason_of_refusal
from scoresync.protocol import refusals, sync
from scoresync.protocol.admission import Admission
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.framing import frame
from scoresync.timing.rate_limit import RateLimit

logger = logging.getLogger("scoresync")

MAX_WAITING, MAX_WAITING_AT_ONE_ADDRESS = 1024, 256
_HANDSHAKE_SECONDS = 8.0
# A keyed device speaks first, and an iPad waits to be greeted.
_IPAD_SECONDS = 0.3
_TLS_RECORD = 0x16


class KeyCheck:
    def __init__(self, key: Key, admission: Admission) -> None:
        self.key, self.admission, self.attempts = key, admission, KeyAttempts()
        self.waiting = Counter[str]()
        self._complaints = RateLimit(per_second=1, burst=10)

    def complain(self, host: str, reason: str) -> None:
        if self._complaints.take(asyncio.get_running_loop().time()):
            logger.warning("%s: refused: %s", host, reason)


class KeyedConnection(Connection):
    def __init__(
        self, switchboard: ConnectionEvents, number: int, key_check: KeyCheck, *, dialled: bool
    ) -> None:
        super().__init__(switchboard, number, dialled=dialled)
        self._key_check, self._tunnel = (
            key_check,
            Tunnel(key_check.key, dialled=True) if dialled else None,
        )
        self._ends: tuple[Endpoint, str] | None = None
        """While it waits to be let in."""
        self._timer: asyncio.TimerHandle | None = None

    def connection_lost(self, exc: Exception | None) -> None:
        was_waiting = self._stop_waiting()
        super().connection_lost(None if was_waiting and self.dialled else exc)

    def _met(self, peer: Endpoint, local_host: str) -> None:
        key_check, loop, self._ends = (
            self._key_check,
            asyncio.get_running_loop(),
            (peer, local_host),
        )
        key_check.waiting[peer.host] += 1
        if self.dialled:
            self._reason = refusals.TURNED_AWAY
            self._take(b"")
        elif (
            key_check.waiting[peer.host] > MAX_WAITING_AT_ONE_ADDRESS
            or key_check.waiting.total() > MAX_WAITING
        ):
            self._refuse("too many connections are waiting")
        elif key_check.admission.lets_in(peer.host):
            self._timer = loop.call_later(_IPAD_SECONDS, self._let_in)
        else:
            self._timer = loop.call_later(
                _HANDSHAKE_SECONDS, self._refuse, key_check.admission.rule
            )

    def _take(self, data: bytes) -> None:
        key_check, host = self._key_check, self._ends[0].host if self._ends else ""
        if host and not self._tunnel and data[0] == _TLS_RECORD:
            self._tunnel = Tunnel(key_check.key, dialled=False)
            if self._timer:
                self._timer.cancel()
            self._timer = asyncio.get_running_loop().call_later(
                _HANDSHAKE_SECONDS, self._refuse, "it did not prove the key in time"
            )
        if self._tunnel and host and not self.dialled and not key_check.attempts.may_try(host):
            self._refuse("too many wrong keys have come from there")
        elif self._tunnel:
            self._open(self._tunnel, host, data)
        elif host and not key_check.admission.lets_in(host):
            self._refuse(key_check.admission.rule, frame(sync.pack(sync.Locked())))
        else:
            self._let_in()
            super()._take(data)

    def _open(self, tunnel: Tunnel, waiting_host: str, data: bytes) -> None:
        try:
            plain = tunnel.feed(data)
        except ssl.SSLError as error:
            if waiting_host and not self.dialled:
                self._key_check.attempts.failed(waiting_host)
            ours = reason_of_refusal(error) if self.dialled else "it has another key"
            self._refuse(
                ours if waiting_host else "what came was not from the key's holder", tunnel.sealed()
            )
            return
        assert self._transport
        if handshake := tunnel.sealed():
            self._transport.write(handshake)
        if tunnel.is_open and waiting_host:
            self.is_keyed, self._reason = True, "the connection closed"
            self._key_check.attempts.proved(waiting_host)
            self._let_in()
        if plain:
            super()._take(plain)

    def _wrapped(self, data: bytes) -> bytes:
        if self._tunnel is None:
            return data
        return self._tunnel.sealed(data) if self._tunnel.is_open else b""

    def _let_in(self) -> None:
        if ends := self._stop_waiting():
            super()._met(*ends)

    def _refuse(self, reason: str, farewell: bytes = b"") -> None:
        assert self._transport
        if (ends := self._stop_waiting()) and not self.dialled:
            self._key_check.complain(ends[0].host, reason)
        self._reason = reason
        self._transport.write(farewell)
        self._transport.close()

    def _stop_waiting(self) -> tuple[Endpoint, str] | None:
        ends, self._ends = self._ends, None
        if self._timer:
            self._timer.cancel()
        if ends:
            self._key_check.waiting -= Counter((ends[0].host,))
        return ends
