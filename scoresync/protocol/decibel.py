"""The Decibel ScorePlayer's vocabulary, and how its versions 13 to 16 differ."""

import math
import re
import struct
import unicodedata
from typing import Literal, NamedTuple

from scoresync import __version__
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value, message

VERSIONS = range(13, 17)
LATEST = VERSIONS[-1]
PLAYER_VERSION = f"scoresync {__version__}"
MAX_DURATION = 7 * 24 * 3600

Motion = Literal["stopped", "playing", "paused"]
_MOTIONS: tuple[Motion, ...] = ("stopped", "playing", "paused")
_NEW_SINCE_V13 = ("/Control/SeekFinished", "/Control/CueLightRed", "/Control/CueLightGreen")


def version_text(version: int) -> str:
    return f"Decibel Networking Protocol v{version}"


def read_version(greeting: Message) -> int:
    text = arguments.text(greeting, 0, "protocol version")
    match = re.fullmatch(r"Decibel Networking Protocol v([0-9]{1,3})", text.strip())
    if not match or int(match[1]) not in VERSIONS:
        raise ProtocolError(f"{text[:60]!r} is not Decibel Networking Protocol v13 to v{LATEST}")
    return int(match[1])


def is_scoresync(player_version: str) -> bool:
    return player_version.startswith("scoresync ")


def whole_second(seconds: float) -> float:
    """Rounds as the app does: a half goes away from zero."""
    return math.copysign(math.floor(abs(seconds) + 0.5), seconds) or 0.0


class Identity(NamedTuple):
    """What names a score on the wire. None stands for a field that the peer did not give."""

    name: str
    composer: str | None = None
    type: str | None = None
    version: str | None = None

    def matches(self, other: "Identity") -> bool:
        """The app keeps padding and Unicode form as the file has them; we look past both."""
        return all(
            ours is None or theirs is None or _tidy(ours) == _tidy(theirs)
            for ours, theirs in zip(self, other, strict=True)
        )

    def __str__(self) -> str:
        return arguments.label(f"{self.name} by {self.composer}" if self.composer else self.name)


NO_SCORE = Identity("", "", "", "0")


def read_identity(source: Message, start: int = 0) -> Identity:
    """Up to four fields; a patch may give the name alone."""
    count = min(max(len(source.args) - start, 1), 4)
    return Identity(*(arguments.text(source, start + n, Identity._fields[n]) for n in range(count)))


def read_identities(source: Message) -> list[Identity]:
    return [read_identity(source, start) for start in range(0, len(source.args) - 3, 4)]


def identity_list(address: str, identities: list[Identity]) -> Message:
    return Message(address, tuple(field for identity in identities for field in identity))


class Status(NamedTuple):
    identity: Identity
    motion: Motion
    location: float
    duration: float
    options: tuple[Value, ...] = ()


def status_message(status: Status, version: int) -> Message:
    name, _, score_type, _ = status.identity
    head: tuple[Value, ...] = (*status.identity, _MOTIONS.index(status.motion))
    if version == 13:
        head = (name, score_type, "Reserved", int(status.motion == "playing"))
    options = ("CurrentOptions", *status.options) if status.options else ()
    return Message("/Status", (*head, float(status.location), float(status.duration), *options))


def read_status(source: Message) -> Status:
    """Tells the two layouts apart by shape, since nobody knows which one v14 and v15 used."""
    if len(source.args) > 3 and isinstance(source.args[3], str):
        identity, index = read_identity(source), 4
    else:
        name, score_type = arguments.text(source, 0, "name"), arguments.text(source, 1, "type")
        identity, index = Identity(name, type=score_type), 3
    state = arguments.integer(source, index, "state")
    location = arguments.number(source, index + 1, "location")
    duration = arguments.number(source, index + 2, "duration")
    if state not in range(len(_MOTIONS)) or abs(duration) > MAX_DURATION:
        raise ProtocolError(f"/Status: state {state} with duration {duration:g} is out of range")
    return Status(identity, _MOTIONS[state], location, duration, source.args[index + 4 :])


def for_device(outgoing: Message, version: int) -> list[Message]:
    """A v13 screen has no Pause, so it is stopped and sent to the place instead."""
    if version == 13 and outgoing.address == "/Control/Pause":
        return [message("/Control/Reset"), Message("/Control/Seek", outgoing.args)]
    if version == 13 and outgoing.address in _NEW_SINCE_V13:
        return []
    return [outgoing]


def time_words(seconds: float) -> tuple[int, int]:
    """A time as the two ints of `/Ping` and `/Pong`: a little-endian double, low word first."""
    low, high = struct.unpack("<ii", struct.pack("<d", seconds))
    return low, high


def read_time_words(source: Message) -> float:
    words = [arguments.integer(source, index, "time") % 2**32 for index in (0, 1)]
    return float(struct.unpack("<d", struct.pack("<II", *words))[0])


def _tidy(field: str) -> str:
    return " ".join(unicodedata.normalize("NFC", field).split())
