"""Ink beyond what the log holds: marks sealed into compressed blobs, which the log only names."""

import zlib
from collections.abc import Iterable

import msgspec
from msgspec import Struct

from scoresync.ink.encoded_marks import EncodedMark
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import Count, Name

OFFER = "/Ink/Segment"
SEGMENTS = "segments"
"""The table of `State.ink` that names them, by digest."""
FULL_SEGMENT = 512 * 1024
"""By `weight`: about a thousand strokes."""
MAX_SEGMENT_BYTES = 2**20
MAX_SEGMENTS = 1024
MAX_BYTES_OF_SEGMENTS = 192 * 2**20
_MOST_INFLATED_BYTES = 2 * 2**20
_HEADER = b"scoresync ink 1\n"
_decode = msgspec.msgpack.Decoder(list[EncodedMark]).decode


class SegmentName(Struct, frozen=True, array_like=True):
    size: Count
    number: Count
    """A later segment has a higher one."""
    edition: Name
    """A primary of release 0.1.0 may hand the table on to another edition."""


def weight(mark: EncodedMark) -> int:
    """A little more than it takes, in the log's table or in an inflated segment."""
    return len(mark.data) + len(mark.paper) + 80


def sealed(marks: Iterable[EncodedMark]) -> bytes:
    return _HEADER + zlib.compress(msgspec.msgpack.encode(list(marks)), 1)


def check_segment(data: bytes) -> None:
    if not data.startswith(_HEADER):
        raise ProtocolError("a segment of ink is damaged, or from a later scoresync")
    if len(data) > MAX_SEGMENT_BYTES:
        raise ProtocolError(f"a segment of ink is over the limit of {MAX_SEGMENT_BYTES} bytes")


def unsealed(data: bytes) -> list[EncodedMark]:
    check_segment(data)
    try:
        return _decode(zlib.decompressobj().decompress(data[len(_HEADER) :], _MOST_INFLATED_BYTES))
    except (ValueError, zlib.error, RecursionError) as error:
        raise ProtocolError(f"a segment of ink cannot be read: {error}") from None


def offer_message(edition: str, data: bytes, after: int, replaces: Iterable[str] = ()) -> Message:
    """`after` is the number of the last segment that the sender has read.

    Release 0.1.0 ignores it, as it finds no score of this key.
    """
    return message(OFFER, edition, data, after, *replaces)
