"""What a node is told when it starts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from scoresync.formats.script_folder import ScriptFolder
from scoresync.ink.marks import Mark
from scoresync.protocol.admission import Admission
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.sync import Contact, Listing
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.session_log import Entry, Snapshot
from scoresync.session.log.state import State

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
    ink_segments: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class NodeConfig:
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
    vet_ink: Callable[[str, list[Mark]], None] | None = None
    """Given the open edition, checks marks from release 0.1.0 in the store, and offers them."""
    trim: float = 0.0
    """The seconds by which this screen runs behind the session."""
    score_port: int | None = None
    """For a score with a port of its own, if one has been chosen or opened."""
    send_to: Mapping[str, str] = field(default_factory=dict)
    """The hosts that a score may send to, with their addresses."""
    folders: Mapping[str, ScriptFolder] = field(default_factory=dict)
    """By a package's digest: where its script lies on this machine."""
