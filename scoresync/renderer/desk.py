"""Where a renderer deals with one message. If it raises, nothing that it did there counts."""

import hashlib
from collections.abc import Mapping
from typing import Literal, NamedTuple

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from scoresync.formats.script_folder import ScriptFolder
from scoresync.protocol.decibel import MAX_DURATION, Motion
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.board import MAX_BOARD_BYTES, Write
from scoresync.renderer.conditions import BLOBS, VALUES, BlobName, Blobs, Conditions
from scoresync.scene.track import Instant

MAX_BLOB_BYTES = 8 * 2**20
MAX_BYTES_OF_BLOBS = 64 * 2**20
MAX_BLOBS = 1024

Sender = Literal["patch", "stand", "ipad", "master", "session"]
"""`master` is an iPad that leads the session, and `session` a change of transport."""


class PrimaryInfo(NamedTuple):
    """The primary's address, the score's own port there, and the score's folder."""

    address: str = ""
    port: int = 0
    folder: ScriptFolder | None = None
    has_ipads: bool = True

    def read(self, name: str) -> bytes | None:
        return self.folder.fresh(name, MAX_BLOB_BYTES) if self.folder else None

    def relative(self, path: str) -> str | None:
        return self.folder.relative(path) if self.folder else None


_NOWHERE = PrimaryInfo()
_encode = msgspec.json.Encoder().encode


class Desk:
    def __init__(
        self, conditions: Conditions, now: Instant, motion: Motion, sender: Sender
    ) -> None:
        self.conditions = conditions
        """With all that has been written here so far."""
        self.now, self.motion, self.sender = now, motion, sender
        self.writes: list[Write] = []
        self.new_blobs: dict[str, bytes] = {}
        self.for_externals: list[Message] = []
        self.for_ipads: list[Message] | None = None
        self.answers: list[Message] = []
        self.has_steered = False
        self.primary = _NOWHERE
        self.datagrams: list[tuple[str, int, Message]] = []
        self.faults: list[str] = []
        """What went wrong without undoing the rest."""
        self.remarks: list[str] = []
        """For the server's log."""

    @property
    def is_untouched(self) -> bool:
        told = self.for_externals or self.answers or self.datagrams or self.for_ipads is not None
        return not (self.writes or self.has_steered or told)

    def put(self, table: str, key: str, value: object) -> None:
        """`value` is anything that msgspec writes as JSON. None deletes the key."""
        if value is None and key not in self.conditions.table(table, object):
            return
        self._write([Write(table, key, Raw(_encode(value)))])

    def put_all(self, table: str, rows: Mapping[str, Struct]) -> None:
        """For frozen values that would be read back just as they are."""
        self._write([Write(table, key, Raw(_encode(row))) for key, row in rows.items()], rows)

    def set(self, name: str, value: object) -> None:
        """A single value, which `Conditions.value` reads."""
        self.put(VALUES, name, value)

    def clear(self, *tables: str) -> None:
        """With no names, everything."""
        for name in tables or self.conditions.board.names():
            if name in self.conditions.board:
                self._write([Write(name)])

    def keep(self, name: str, data: bytes) -> None:
        """Bytes too large for a table, which `Conditions.blob` reads."""
        if len(data) > MAX_BLOB_BYTES:
            raise ProtocolError(f"a blob may have at most {MAX_BLOB_BYTES // 2**20} MiB")
        digest = hashlib.sha256(data).hexdigest()
        self.put(BLOBS, name, BlobName(digest, len(data)))
        kept = self.conditions.table(BLOBS, BlobName)
        if len(kept) > MAX_BLOBS or sum(b.size for b in set(kept.values())) > MAX_BYTES_OF_BLOBS:
            raise ProtocolError(
                f"the limit of {MAX_BLOBS} blobs, or {MAX_BYTES_OF_BLOBS // 2**20} MiB of them, "
                "is reached"
            )
        self.new_blobs[digest] = data
        self.conditions = replace(
            self.conditions, blobs=Blobs({**self.conditions.blobs.held, digest: data})
        )

    def forget(self, name: str) -> None:
        self.put(BLOBS, name, None)

    def steer(self, position: float, duration: float) -> None:
        """Moves the session to that place in a piece of that length, without stopping it."""
        if not 0 < duration <= MAX_DURATION:
            raise ProtocolError(f"the piece would be over the limit of {MAX_DURATION} seconds")
        self.conditions, self.has_steered = replace(self.conditions, duration=duration), True
        self.now = self.now._replace(position=min(max(position, 0.0), duration))

    def tell_externals(self, *messages: Message) -> None:
        self.for_externals += messages

    def send(self, host: str, port: int, outgoing: Message) -> None:
        """With no host, to the last sender to the score's own port."""
        self.datagrams.append((host, port, outgoing))

    def tell_ipads(self, *messages: Message) -> None:
        """Unless this is called, if only with nothing, iPads get the message just as it came."""
        if self.for_ipads is None:
            self.for_ipads = []
        self.for_ipads += messages

    def answer(self, *messages: Message) -> None:
        """To the iPad that asked or arrived, or else to all of them."""
        self.answers += messages

    def _write(self, writes: list[Write], values: Mapping[str, Struct] = {}) -> None:
        board = self.conditions.board.written(writes, values)
        if board.size > max(MAX_BOARD_BYTES, self.conditions.board.size):
            raise ProtocolError(
                f"the score's state would be over the limit of {MAX_BOARD_BYTES // 2**20} MiB"
            )
        self.writes += writes
        self.conditions = replace(self.conditions, board=board)
