"""What a node needs from outside. `net/` gives it sockets, and the tests a virtual network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeVar

from scoresync.editing.journal import Journal, Stored
from scoresync.errors import ScoresyncError
from scoresync.formats.script_folder import ScriptFolder
from scoresync.protocol.admission import Admission
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.sync import Contact, Listing
from scoresync.renderer.base import Renderer
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.session_log import Entry, Snapshot
from scoresync.session.log.state import State

_T = TypeVar("_T")

Tap = Callable[[Entry | Snapshot, float], object]
"""Hears the log as a follower does, each piece with the session time."""


@dataclass(frozen=True)
class StartingPoint:
    """Where a server takes up: after a restart, or at the start of a recording."""

    state: State | None
    session_time: float
    peers: tuple[Contact, ...] = ()
    blobs: Mapping[str, bytes] = field(default_factory=dict)
    recorded: RecordedLog | None = None


@dataclass(frozen=True)
class NodeConfig:
    """Who a node is."""

    node: str
    """Unique to this run of the program."""
    name: str
    port: int = 0
    """Where it listens. With 0 it only watches, and never leads."""
    host: str = ""
    """The one address that it listens on, if not all."""
    is_server: bool = False
    connect: Endpoint | None = None
    scores: tuple[Listing, ...] = ()
    wanted_score: str | None = None
    """For a player without a file: join only a session that has a score of this name."""
    needs_score: bool = True
    web_port: int = 0
    link_secret: str = ""
    """What this machine's web links are made from."""
    https_name: str | None = None
    """With HTTPS: its certificate's name, which may be empty."""
    admission: Admission = field(default_factory=Admission)
    starting_point: StartingPoint | None = None
    tap: Tap | None = None
    trim: float = 0.0
    """The seconds by which this screen runs behind the session."""
    itl_port: int | None = None
    """For INScore's messages, if it has been chosen or opened."""
    send_to: Mapping[str, str] = field(default_factory=dict)
    """The hosts that a score may send to, with their addresses."""
    folders: Mapping[str, ScriptFolder] = field(default_factory=dict)
    """By a package's digest: where its script lies on this machine."""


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

    def renderer(self, listing: Listing) -> Renderer | None: ...

    def read(self, digest: str, offset: int, size: int) -> bytes:
        """Empty if the package is not here."""

    def write(self, listing: Listing, offset: int, data: bytes) -> None:
        """Pieces come in order. Offset 0 starts afresh, and the last piece opens the package."""
