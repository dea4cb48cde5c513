"""The `/Sync` extension, which only scoresync nodes speak to each other.

Each message has an address in `_ADDRESSES`, and one blob of JSON. Unknown messages and fields are
ignored, so a later version may add both; anything else needs a new VERSION.
"""

import zlib
from collections.abc import Callable
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Raw, Struct
from msgspec.structs import replace

from scoresync.protocol import arguments
from scoresync.protocol.decibel import MAX_DURATION, Identity
from scoresync.protocol.endpoints import Endpoint
from scoresync.protocol.framing import MAX_FRAME_BYTES
from scoresync.protocol.osc import Message, ProtocolError

VERSION = 1
MAX_PIECE_BYTES = 512 * 1024
MAX_SET_LIST = 256
LINE_LENGTH = 16
"""The most successors that a `Line` names."""
MAX_WORD = 32_000
MAX_RECORDS_AT_ONCE = 500

Digest = Annotated[str, Meta(pattern=r"\A[0-9a-f]{64}\Z")]
Name = Annotated[str, Meta(max_length=100, pattern=r"\A[^\x00-\x1f\x7f-\x9f]*\Z")]
Token = Annotated[str, Meta(pattern=r"\A[0-9a-z]{10}\Z")]
"""Drawn at random by whoever asks for an edit, so that asking again does no harm."""
Words = Annotated[tuple[Annotated[str, Meta(max_length=MAX_WORD)], ...], Meta(max_length=64)]
Port = Annotated[int, Meta(ge=0, le=65535)]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Time = Annotated[float, Meta(ge=-1e11, le=1e11)]
Seconds = Annotated[float, Meta(ge=0, le=1e9)]
Duration = Annotated[float, Meta(ge=-MAX_DURATION, le=MAX_DURATION)]


class Listing(Struct, frozen=True):
    """One score of the set list. `digest` names its package and `index` the score within it."""

    identity: Identity
    duration: Duration
    digest: Digest
    size: Count
    index: Count = 0


class Contact(Struct, frozen=True):
    """A node that could lead. `since` is the session time at which it went missing, if it has."""

    node: Name
    name: Name
    endpoint: Endpoint
    is_server: bool = False
    since: Time = 0.0
    web_port: Port = 0


class Device(Struct, frozen=True):
    """A row of the device list. Times are seconds, and None where nobody has measured them."""

    name: Name
    player: Name
    role: Literal["primary", "secondary", "device", "browser", "external"]
    address: str = ""
    part: Name = ""
    delay: float | None = None
    clock_error: float | None = None
    has_score: bool | None = None


class Tip(Struct, frozen=True):
    """How far the journal of a score's edits goes. `link` is a hash of all its records."""

    work: Name = ""
    count: Count = 0
    link: Name = ""


class Sync(Struct, frozen=True):
    """Base of the messages."""


class Open(Sync, frozen=True):
    """Server to a scoresync device, just before `ConnectionOK`: the extension is on offer."""

    node: Name
    version: int = VERSION


class Locked(Sync, frozen=True):
    """All that a device without the session's key is told."""


class Join(Sync, frozen=True):
    """Lead me. A node that does not lead yet keeps the request, and answers when it does."""

    node: Name
    sent: Time
    port: Port
    """Where the device would lead; 0 if it only watches."""
    host: Name = ""
    is_server: bool = False
    scores: Annotated[tuple[Listing, ...], Meta(max_length=MAX_SET_LIST)] = ()
    snapshot: Raw = Raw(b"{}")
    web_port: Port = 0
    knows_segments: bool = False
    """Whether it reads ink beyond the log's table, which release 0.1.0 does not."""


class Elsewhere(Sync, frozen=True):
    """I do not lead. `primary` is whom I follow, if I hear anybody."""

    primary: Endpoint | None


class Ping(Sync, frozen=True):
    """A clock sample and the device's heartbeat. `sent` is on the device's own clock."""

    sent: Time


class Pong(Sync, frozen=True):
    """The primary's heartbeat: the ping came at `session_time - held`, and this left at once."""

    sent: Time
    session_time: Time
    held: Seconds = 0.0


class Welcome(Sync, frozen=True):
    """The answer to Join. It comes again, with no `pong`, if the log is replaced."""

    leader: Name
    is_server: bool
    pong: Pong | None
    snapshot: Raw
    web_port: Port = 0
    knows_segments: bool = False
    """Whether it takes ink in segments, and by edition. Release 0.1.0 does neither."""


class Commit(Sync, frozen=True):
    """The next entry of the log."""

    entry: Raw


class Line(Sync, frozen=True):
    """All that a device needs in order to carry on without the primary."""

    successors: tuple[Contact, ...]
    missing: tuple[Contact, ...]
    externals: tuple[Endpoint, ...]
    slack: Seconds = 0.0
    """How much longer than on a LAN the slowest successor may take to notice a loss."""

    def with_endpoints(self, translate: Callable[[Endpoint], Endpoint]) -> "Line":
        successors, missing = (
            tuple(replace(contact, endpoint=translate(contact.endpoint)) for contact in contacts)
            for contacts in (self.successors, self.missing)
        )
        return Line(successors, missing, tuple(map(translate, self.externals)), self.slack)


class Report(Sync, frozen=True):
    """A device's account of itself, each second and on a change."""

    delay: Seconds
    worst_delay: Seconds
    clock_error: Seconds
    part: Name = ""
    holds: Annotated[tuple[Digest, ...], Meta(max_length=MAX_SET_LIST)] = ()
    browsers: Annotated[tuple[Device, ...], Meta(max_length=1024)] = ()
    patience: Seconds = 0.0
    """The silence that it bears from the primary, which bears as much from it."""


class Reached(Sync, frozen=True):
    """Whether a device could connect to the one that was named as the secondary."""

    node: Name
    succeeded: bool


class GetDevices(Sync, frozen=True):
    pass


class Devices(Sync, frozen=True):
    devices: tuple[Device, ...]


class Want(Sync, frozen=True):
    digest: Digest
    offset: Count
    size: Annotated[int, Meta(gt=0, le=MAX_PIECE_BYTES)]


class Piece(Sync, frozen=True):
    """No data means that the sender does not hold the package or blob."""

    digest: Digest
    offset: Count
    data: bytes


class Blob(Sync, frozen=True):
    """A small one, just ahead of the entry that names it."""

    digest: Digest
    data: bytes


class Cued(Sync, frozen=True):
    """The score's cues have been sent up to this session time."""

    until: Time


class Relay(Sync, frozen=True):
    """A datagram from an external that still talks to a node which no longer leads."""

    host: Name
    packet: bytes


class RelayToScore(Sync, frozen=True):
    """Datagrams that came to the score's own port on a follower."""

    host: Name
    packets: tuple[bytes, ...]


class Deliver(Sync, frozen=True):
    """A datagram for an external whose own came by this link. `at` is when it is to arrive."""

    endpoint: Endpoint
    packet: bytes
    at: Time | None = None


class Refusal(Sync, frozen=True):
    """For the person at a device: why a command had no effect, or not all of it."""

    reason: str


class Leave(Sync, frozen=True):
    """The device was closed on purpose, so nobody need look for it."""


class Claim(Sync, frozen=True):
    """One primary's account of itself to another, from which both judge who should lead."""

    node: Name
    name: Name
    port: Port
    session: Name
    term: Count
    size: Count
    age: Seconds
    commanded_at: Time
    is_server: bool
    casual: bool
    under_way: bool
    deserted: bool
    score: Identity | None
    set_list: tuple[Identity, ...]
    awaited: tuple[Name, ...]


class Ask(Sync, frozen=True):
    """An edit. `role` is what its author claims, and `key` that of a printed link."""

    token: Token
    words: Words
    author: Name
    part: Name = ""
    role: Name = ""
    key: Name = ""
    work: Name = ""
    """Of the score that it is meant for, if the author knows."""


class Offer(Sync, frozen=True):
    """Records that this node holds and the session lacks. Each is answered as an `Ask` is."""

    work: Name
    records: Annotated[tuple[tuple[Name, bytes], ...], Meta(max_length=MAX_RECORDS_AT_ONCE)]
    """Each after the link that it followed there."""


class Answer(Sync, frozen=True):
    """With an `error` nothing has changed. Otherwise the edit is on disk and on the secondary."""

    token: Token
    error: str = ""
    command: Count = 0
    id: Name = ""
    remark: str = ""
    """What its author should know besides."""


class WantRecords(Sync, frozen=True):
    """Those after the first of these tips that the primary holds."""

    tips: Annotated[tuple[Tip, ...], Meta(min_length=1, max_length=64)]


class Records(Sync, frozen=True):
    after: Tip
    records: tuple[bytes, ...]


class Kept(Sync, frozen=True):
    """The secondary has the journal this far."""

    tip: Tip


_ADDRESSES = {kind: f"/Sync/{kind.__name__}" for kind in Sync.__subclasses__()}
_ADDRESSES[RelayToScore] = "/Sync/RelayItl"
_DECODERS = {address: msgspec.json.Decoder(kind) for kind, address in _ADDRESSES.items()}

_DEFLATED_FROM_BYTES = 2048


def pack(note: Sync) -> Message:
    if isinstance(note, Piece):  # within the JSON, its bytes would take a third longer
        return Message("/Sync/Piece", (msgspec.json.encode(replace(note, data=b"")), note.data))
    data = msgspec.json.encode(note)
    if isinstance(note, Commit | Welcome) and len(data) > _DEFLATED_FROM_BYTES:
        data = zlib.compress(data, 1)
    return Message(_ADDRESSES[type(note)], (data,))


def unpack(incoming: Message) -> Sync | None:
    """None for a message from a later version."""
    decoder = _DECODERS.get(incoming.address)
    if decoder is None:
        return None
    if not incoming.args or not isinstance(incoming.args[0], bytes):
        raise ProtocolError(f"{incoming.address}: expected one blob")
    try:
        data = incoming.args[0]
        if data.startswith(b"x"):  # as zlib's streams do, and no JSON
            data = zlib.decompressobj().decompress(data, MAX_FRAME_BYTES)
        note = decoder.decode(data)
    except (msgspec.DecodeError, zlib.error, UnicodeDecodeError, RecursionError) as error:
        raise ProtocolError(f"{incoming.address}: {error}") from None
    if isinstance(note, Piece):
        return replace(note, data=arguments.blob(incoming, 1, "data"))
    return note
