"""OSC packets.

python-osc converts the values. The walk over a packet is ours, because its own parser reads past
truncated values, skips unknown tags and can loop for ever on a bad bundle.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from functools import lru_cache
from numbers import Integral
from typing import Any

from msgspec import Struct
from pythonosc.parsing import osc_types

from scoresync.errors import ScoresyncError

MAX_BUNDLE_DEPTH = 8
MAX_ADDRESS_BYTES = 1024
INT32 = range(-(2**31), 2**31)
FLOAT32_MAX = 3.4028234e38

_SHORT_HEAD_BYTES = 200
_BUNDLE = b"#bundle\0"
SECONDS_1900_TO_1970 = 2_208_988_800

Value = int | float | str | bytes | None

_NUMBERS: dict[str, tuple[int, Callable[[bytes, int], tuple[Any, int]]]] = {
    "i": (4, osc_types.get_int),
    "f": (4, osc_types.get_float),
    "h": (8, osc_types.get_int64),
    "d": (8, osc_types.get_double),
    "t": (8, osc_types.get_uint64),
    "c": (4, osc_types.get_int),
    "r": (4, osc_types.get_int),
    "m": (4, osc_types.get_int),
}
_CONSTANTS: dict[str, Value] = {"T": 1, "F": 0, "N": None, "I": None, "[": None, "]": None}


class ProtocolError(ScoresyncError):
    """A peer sent something that cannot be read or obeyed."""


class Message(Struct, frozen=True, gc=False):
    """An address and its values. Python's types stand for the four tags that every peer reads."""

    address: str
    args: tuple[Value, ...] = ()

    @property
    def family(self) -> str:
        """`Control` for `/Control/Play`."""
        return self.address.split("/", 2)[1]


def message(address: str, *args: Value) -> Message:
    return Message(address, args)


def typed_value(word: str) -> int | float | str:
    """As somebody would mean it who typed it."""
    if len(word) < 40 and re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", word):
        return int(word) if word.lstrip("+-").isdecimal() else float(word)
    return word


def encode(outgoing: Message) -> bytes:
    """Writes only `i f s b`: iPads drop any other tag, and Max reads doubles as 0."""
    args = outgoing.args
    if len(outgoing.address) + len(args) < _SHORT_HEAD_BYTES:
        head, numbers = _written_head(outgoing.address, *map(type, args))
        try:
            if numbers and math.isfinite(sum(args)):  # type: ignore[arg-type]
                return head + numbers.pack(*args)
        except (struct.error, OverflowError):
            pass  # a number that does not fit its tag
    tags, values = [","], []
    for value in outgoing.args:
        if isinstance(value, str):
            tags.append("s")
            values.append(osc_types.write_string(value.replace("\0", "")))
        elif isinstance(value, bytes):
            tags.append("b")
            values.append(osc_types.write_int(len(value)) + value + bytes(-len(value) % 4))
        elif isinstance(value, int | Integral) and int(value) in INT32:
            tags.append("i")
            values.append(osc_types.write_int(int(value)))
        elif value is not None:
            tags.append("f")
            values.append(osc_types.write_float(min(max(value, -FLOAT32_MAX), FLOAT32_MAX)))
    head = osc_types.write_string(outgoing.address) + osc_types.write_string("".join(tags))
    return head + b"".join(values)


def encode_bundle(messages: list[Message], due: float | None) -> bytes:
    """`due` is a Unix time, or None for "at once"."""
    tag = 1 if due is None else round((due + SECONDS_1900_TO_1970) * 2**32) % 2**64
    packets = (encode(outgoing) for outgoing in messages)
    return _BUNDLE + tag.to_bytes(8) + b"".join(len(p).to_bytes(4) + p for p in packets)


def decode(packet: bytes) -> list[tuple[float | None, Message]]:
    """The packet's messages in order, each with its Unix time, or None for "at once".

    All or nothing: one bad element refuses the whole packet.
    """
    if packet[:1] == b"/":
        return [(None, decode_message(packet))]
    return list(_elements(packet, None, 0))


def decode_message(packet: bytes) -> Message:
    end = packet.find(0, packet.find(0) // 4 * 4 + 4)
    if 0 < end < _SHORT_HEAD_BYTES:
        address, numbers, offset = _read_head(packet[:end])
        if numbers and len(packet) >= offset + numbers.size:
            return Message(address, numbers.unpack_from(packet, offset))
    return _walk(packet)


# Most traffic is a few addresses with plain numbers, so how to read and write those is remembered.
@lru_cache(maxsize=8192)
def _read_head(head: bytes) -> tuple[str, struct.Struct | None, int]:
    found = re.fullmatch(rb"(/[ -~]*)\0+,([if]*)", head)
    if not found or (found.start(2) - 1) % 4:
        return "", None, 0
    return found[1].decode(), struct.Struct(b">" + found[2]), len(head) // 4 * 4 + 4


@lru_cache(maxsize=8192)
def _written_head(address: str, *types: type) -> tuple[bytes, struct.Struct | None]:
    if not {int, float}.issuperset(types):
        return b"", None
    tags = "".join("i" if each is int else "f" for each in types)
    head = osc_types.write_string(address) + osc_types.write_string("," + tags)
    return head, struct.Struct(">" + tags)


def _walk(packet: bytes) -> Message:
    if not packet.startswith(b"/"):
        raise ProtocolError("not an OSC packet: it starts with neither / nor #bundle")
    address, offset = _string(packet, 0)
    if offset > MAX_ADDRESS_BYTES:
        raise ProtocolError(f"OSC address is over the limit of {MAX_ADDRESS_BYTES} bytes")
    if offset >= len(packet):
        return Message(address)
    tags, offset = _string(packet, offset)
    if not tags.startswith(","):
        raise ProtocolError(f"{address}: the type tags do not start with a comma")
    args: list[Value] = []
    for tag in tags[1:]:
        value: Value
        if tag in _NUMBERS:
            size, read = _NUMBERS[tag]
            value, _ = read(_take(packet, offset, size), 0)
            offset += size
        elif tag in "sS":
            value, offset = _string(packet, offset)
        elif tag == "b":
            value, offset = _sized(packet, offset)
        elif tag in _CONSTANTS:
            value = _CONSTANTS[tag]
        else:
            raise ProtocolError(f"{address}: unknown OSC type tag {tag!r}")
        if value is not None:
            args.append(value)
    return Message(address, tuple(args))


def _elements(
    packet: bytes, due: float | None, depth: int
) -> Iterator[tuple[float | None, Message]]:
    if not packet.startswith(_BUNDLE):
        yield due, decode_message(packet)
        return
    if depth == MAX_BUNDLE_DEPTH:
        raise ProtocolError(f"bundles are nested deeper than the limit of {MAX_BUNDLE_DEPTH}")
    seconds, fraction = struct.unpack(">II", _take(packet, 8, 8))
    if seconds:
        # The 32-bit count of seconds wraps in 2036; as in NTP, a small count is after the wrap.
        era = 2**32 if seconds < 2**30 else 0
        tagged = seconds + era - SECONDS_1900_TO_1970 + fraction / 2**32
        due = tagged if due is None else max(due, tagged)
    offset = 16
    while offset < len(packet):
        element, offset = _sized(packet, offset)
        yield from _elements(element, due, depth + 1)


def _take(packet: bytes, offset: int, size: int) -> bytes:
    if size < 0 or offset + size > len(packet):
        raise ProtocolError("OSC packet is cut short")
    return packet[offset : offset + size]


def _sized(packet: bytes, offset: int) -> tuple[bytes, int]:
    size, _ = osc_types.get_int(_take(packet, offset, 4), 0)
    return _take(packet, offset + 4, size), offset + 4 + size + -size % 4


def _string(packet: bytes, offset: int) -> tuple[str, int]:
    end = packet.find(b"\0", offset)
    if end < 0:
        raise ProtocolError("OSC packet is cut short")
    try:
        return packet[offset:end].decode(), end + 4 - end % 4
    except UnicodeDecodeError:
        raise ProtocolError("OSC string is not UTF-8") from None
