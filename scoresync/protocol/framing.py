"""Packets on TCP: a 4-byte big-endian length, then that many bytes."""

from collections.abc import Iterator

from scoresync.protocol.osc import Message, ProtocolError, encode

MAX_FRAME_BYTES = 4 * 2**20
_TLS_HELLO = b"\x16\x03"


def frame(message: Message) -> bytes:
    packet = encode(message)
    return len(packet).to_bytes(4, "big") + packet


class Deframer:
    """Gives whole packets back, however the stream was split or joined."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    @property
    def is_mid_frame(self) -> bool:
        return bool(self._buffer)

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Raises ProtocolError when the stream has lost its framing and cannot go on."""
        self._buffer += data
        while len(self._buffer) >= 4:
            size = int.from_bytes(self._buffer[:4], "big")
            if self._buffer.startswith(_TLS_HELLO):
                raise ProtocolError("it speaks TLS: it has a key, and this session has none")
            if size > MAX_FRAME_BYTES:
                raise ProtocolError(
                    f"a frame of {size} bytes is over the limit of {MAX_FRAME_BYTES}"
                )
            if len(self._buffer) < 4 + size:
                return
            packet = bytes(self._buffer[4 : 4 + size])
            del self._buffer[: 4 + size]
            yield packet
