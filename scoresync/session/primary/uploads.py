"""Blobs too large for a datagram: `/Renderer/Upload NAME NUMBER COUNT BLOB`, in any order.

Once it is whole, the renderer gets `/Renderer/Upload NAME BLOB`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.desk import MAX_BLOB_BYTES
from scoresync.session.timers import Timer, TimerGroup

ADDRESS = "/Renderer/Upload"
MAX_CHUNKS = 8192
MAX_UPLOADS = 8
_REPORT_SECONDS = 0.5
_GIVE_UP_SECONDS = 10.0
_NUMBERS_IN_TEXT, _NUMBERS_IN_MESSAGE = 12, 256


@dataclass
class _Upload:
    count: int
    chunks: dict[int, bytes] = field(default_factory=dict)
    size: int = 0
    timer: Timer | None = None


class Uploads:
    def __init__(
        self,
        timers: TimerGroup,
        tell_externals: Callable[[Message], None],
        report: Callable[[ProtocolError], None],
    ) -> None:
        self._timers, self._tell_externals, self._report = timers, tell_externals, report
        self._partial: dict[str, _Upload] = {}

    def assemble(self, incoming: Message) -> Message | None:
        """None for a chunk that completes nothing. Any other message passes through."""
        if incoming.address != ADDRESS or len(incoming.args) <= 2:
            return incoming
        name = arguments.text(incoming, 0, "name")
        number = arguments.integer(incoming, 1, "chunk number")
        count = arguments.integer(incoming, 2, "number of chunks")
        data = arguments.blob(incoming, 3, "chunk")
        if not 1 <= number <= count <= MAX_CHUNKS:
            raise ProtocolError(
                f"{ADDRESS} {name}: expected chunks numbered from 1, and at most {MAX_CHUNKS} of "
                f"them, not chunk {number} of {count}"
            )
        upload = self._partial.get(name)
        # Other bytes under a number that has come already are the start of another image.
        if upload and (upload.count != count or upload.chunks.get(number, data) != data):
            self._give_up(name)
            upload = None
        if upload is None:
            if len(self._partial) >= MAX_UPLOADS:
                raise ProtocolError(f"{ADDRESS} {name}: at most {MAX_UPLOADS} may be under way")
            upload = self._partial[name] = _Upload(count)
        upload.size += 0 if number in upload.chunks else len(data)
        upload.chunks[number] = data
        if upload.size > MAX_BLOB_BYTES:
            self._drop(name)
            raise ProtocolError(f"{ADDRESS} {name}: over the limit of {MAX_BLOB_BYTES >> 20} MiB")
        if len(upload.chunks) < count:
            self._wait(upload, _REPORT_SECONDS, lambda: self._ask_again(name))
            return None
        self._drop(name)
        return message(ADDRESS, name, b"".join(upload.chunks[n + 1] for n in range(count)))

    def clear(self) -> None:
        for name in list(self._partial):
            self._drop(name)

    def _ask_again(self, name: str) -> None:
        missing = self._missing(name)
        self._tell_externals(
            message("/External/MissingChunks", name, *missing[:_NUMBERS_IN_MESSAGE])
        )
        self._complain(name, "is waiting")
        self._wait(self._partial[name], _GIVE_UP_SECONDS, lambda: self._give_up(name))

    def _give_up(self, name: str) -> None:
        self._complain(name, "is dropped")
        self._drop(name)

    def _complain(self, name: str, fate: str) -> None:
        missing, count = self._missing(name), self._partial[name].count
        numbers = ", ".join(map(str, missing[:_NUMBERS_IN_TEXT]))
        more = " and more" if len(missing) > _NUMBERS_IN_TEXT else ""
        self._report(
            ProtocolError(f"{ADDRESS} {name} {fate}: missing chunk {numbers}{more} of {count}")
        )

    def _missing(self, name: str) -> list[int]:
        upload = self._partial[name]
        return [number for number in range(1, upload.count + 1) if number not in upload.chunks]

    def _wait(self, upload: _Upload, seconds: float, then: Callable[[], None]) -> None:
        if upload.timer:
            upload.timer.cancel()
        upload.timer = self._timers.after(seconds, then)

    def _drop(self, name: str) -> None:
        if timer := self._partial.pop(name).timer:
            timer.cancel()
