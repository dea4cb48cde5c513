"""What a node needs from outside. `net/` and `stores/` give it these; tests give virtual ones."""

from collections.abc import Callable
from typing import Literal, Protocol, TypeVar

from scoresync.editing.journal import Journal, Stored
from scoresync.errors import ScoresyncError
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.sync import Listing
from scoresync.renderer.hosted import HostedRenderer

_T = TypeVar("_T")


class Network(Protocol):
    """No method calls back into the node before it returns."""

    def dial(self, endpoint: Endpoint) -> int:
        """Starts to connect. The node later hears that this link has opened, or closed."""

    def write(self, link: int, data: bytes) -> None: ...

    def close(self, link: int) -> None:
        """Sends what was written, then closes. The node hears no more of the link."""

    def send_datagram(self, endpoint: Endpoint, data: bytes) -> None: ...

    def address_towards(self, host: str) -> str:
        """This machine's address as `host` would see it."""

    def advertise(self, score_name: str | None) -> None:
        """None withdraws the advertisement."""

    def wall_time(self, local_time: float) -> float:
        """Unix time, which only a bundle's time tag needs."""


class JournalDisk(Protocol):
    """The journals on this machine's disk. The last three methods are for tasks to call."""

    def run(self, task: Callable[[], _T], done: Callable[[_T | ScoresyncError], None]) -> None:
        """Tasks run in order, away from the node. `done` comes back to it by `Node.resume`."""

    def load(self, work: str, title: str) -> Stored: ...

    def save(self, journal: Journal, title: str) -> None: ...

    def refuse(self, work: str, token: str) -> None: ...


class Packages(Protocol):
    """The packages on this machine. It tells the node when a status has changed."""

    def status(self, listing: Listing) -> Literal["absent", "busy", "ready", "failed"]: ...

    def renderer(self, listing: Listing) -> HostedRenderer | None: ...

    def read(self, digest: str, offset: int, size: int) -> bytes:
        """Empty if the package is not here."""

    def write(self, listing: Listing, offset: int, data: bytes) -> None:
        """Pieces come in order. Offset 0 starts afresh, and the last piece opens the package."""
