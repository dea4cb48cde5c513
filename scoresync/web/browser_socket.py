"""One page's socket. Whatever it is slow to read waits here, and delays nobody else."""

import asyncio
import time
from collections import deque
from collections.abc import Callable

import msgspec
from aiohttp import WSMsgType, web

from scoresync.protocol.roles import Role
from scoresync.protocol.sync import Device
from scoresync.renderer.conditions import View
from scoresync.scene.nodes import Scene
from scoresync.timing.rate_limit import RateLimit
from scoresync.web.requests import Report, Show

REQUESTS_PER_SECOND, REQUEST_BURST = 400, 800
MAX_BACKLOG_BYTES = 2**20
_BEHIND_BYTES = 64 * 1024


def packed(kind: str, **fields: object) -> bytes:
    return msgspec.json.encode({"type": kind, **fields})


class BrowserSocket:
    def __init__(
        self,
        socket: web.WebSocketResponse,
        role: Role,
        address: str,
        abort: Callable[[], None],
        caught_up: Callable[[], None],
    ) -> None:
        self.role, self.address, self._abort = role, address, abort
        self.is_dropped = False
        self._socket, self._caught_up = socket, caught_up
        self.rate_limit = RateLimit(REQUESTS_PER_SECOND, REQUEST_BURST)
        self.heard_at = time.monotonic()
        self.show: Show | None = None
        self.report: Report | None = None
        self.is_console = False
        self.criteria: tuple[str, ...] = ()
        self.view: View | None = None
        self.part_name = ""
        self.scenes: deque[Scene] = deque(maxlen=3)
        """The last that it was sent, newest last."""
        self.letters: set[str] = set()
        self.told: dict[str, bytes] = {}
        """The last `SlowMessage` of each kind that it was sent."""
        self._outbox: deque[bytes] = deque()
        self._backlog = self._largest = 0
        self._has_mail = asyncio.Event()

    @property
    def is_behind(self) -> bool:
        """Then it is sent nothing that a later message would replace."""
        return self._backlog > _BEHIND_BYTES

    def abort(self) -> None:
        self.is_dropped = True
        self._abort()

    def send(self, data: bytes) -> None:
        self._outbox.append(data)
        self._backlog, self._largest = self._backlog + len(data), max(self._largest, len(data))
        self._has_mail.set()
        if self._backlog > MAX_BACKLOG_BYTES + 2 * self._largest:
            self.abort()

    def tell(self, kind: str, update: bytes) -> None:
        if not self.is_behind and self.told.get(kind) != update:
            self.told[kind] = update
            self.send(update)

    async def deliver(self) -> None:
        while True:
            await self._has_mail.wait()
            self._has_mail.clear()
            while self._outbox:
                data, was_behind = self._outbox.popleft(), self.is_behind
                try:
                    await self._socket.send_frame(data, WSMsgType.TEXT)
                except (ConnectionError, RuntimeError):
                    return
                was_behind, self._backlog = was_behind or self.is_behind, self._backlog - len(data)
                if was_behind and not self.is_behind:
                    self._caught_up()

    def as_device(self) -> Device | None:
        if self.show is None:
            return None
        delay, error, has_score = (
            msgspec.structs.astuple(self.report) if self.report else (None,) * 3
        )
        player = f"{'console' if self.is_console else 'browser'}, {self.role}"
        return Device(
            self.show.name, player, "browser", self.address, self.part_name, delay, error, has_score
        )
