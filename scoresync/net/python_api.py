"""Drives a session from Python, as an external."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Literal, Self

from scoresync.errors import ScoresyncError
from scoresync.net.external import External
from scoresync.protocol import osc
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.protocol.osc import Message

logger = logging.getLogger("scoresync")

Argument = int | float | str | bytes
# fmt: off
Verb = Literal[
    "addLayer", "addScroller", "addText", "addGlyph", "addStave", "addLine", "addRectangle",
    "addEllipse", "addPolygon", "addCurve", "addPath", "addCursor", "remove", "clear",
    "setPosition", "move", "travel", "loop", "bounce", "halt", "setOpacity", "fade", "setSize",
    "setRotation", "rotate", "spin", "setScale", "scale", "setPivot", "setZ", "toFront", "toBack",
    "setColour", "setOutline", "setWidth", "setStartPoint", "setEndPoint", "setPoints", "setPath",
    "setShape", "setText", "setFont", "setFontSize", "setGlyph", "setGlyphSize", "loadImage",
    "clearImage", "setScrollerWidth", "setScrollerPosition", "setScrollerSpeed", "start", "stop",
    "setLineWidth", "setClef", "removeClef", "addNote", "addNotehead", "removeNote", "maxScore",
]
# fmt: on

_CHUNK_BYTES = 8000
_UPLOAD_TRIES, _UPLOAD_SECONDS = 4, 2.0
# A loop with no sleep in it is slowed to a pace that a small server can keep.
_DATAGRAMS_PER_SECOND, _BYTES_PER_SECOND, _BURST_SECONDS = 3000, 4e6, 0.03
_MOST_UNREAD = 10_000
_LAST_WORD_SECONDS = 0.1


def connect(address: str = "localhost", key: str | None = None) -> "Session":
    """Joins the session at `HOST` or `HOST:PORT`. Raises ScoresyncError if nobody answers."""
    return Session(address, key)


class Session:
    """Follows a takeover by itself. What the server refuses is logged, and the piece goes on."""

    def __init__(self, address: str = "localhost", key: str | None = None) -> None:
        self._cleanup, proof = ExitStack(), None
        if key is not None:
            from scoresync.net.keys import Key

            proof = Key(key)
        self._external = self._cleanup.enter_context(External(parse_endpoint(address), proof))
        self._bundle: list[Message] | None = None
        self._unread: deque[Message] = deque(maxlen=_MOST_UNREAD)
        self._verdicts: dict[str, Message | None] = {}
        self._news = threading.Condition()
        self._free_at, self._is_open = 0.0, True
        self._listener = threading.Thread(target=self._listen, name="scoresync-remote", daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._is_open:
            time.sleep(_LAST_WORD_SECONDS)  # so that a refusal of the last command is heard
            with self._news:
                self._is_open = False
                self._news.notify_all()
            self._listener.join()
            self._cleanup.close()

    def send(self, address: str, *args: Argument) -> None:
        """Any OSC message that an external may send."""
        if self._bundle is None:
            self._transmit(osc.encode(Message(address, args)))
        else:
            self._bundle.append(Message(address, args))

    def draw(self, name: str, verb: Verb, *args: Argument) -> None:
        """A Canvas command for the object `name`, or for `"canvas"` itself."""
        self.send(f"/Renderer/Command/{name}/{verb}", *args)

    def play(self) -> None:
        self.send("/Control/Play")

    def pause(self) -> None:
        self.send("/Control/Pause")

    def reset(self) -> None:
        self.send("/Control/Reset")

    @contextmanager
    def bundle(self, at: float | None = None) -> Iterator[None]:
        """What is sent within shows in one frame: at once, or at the Unix time `at`."""
        if self._bundle is not None:
            raise ScoresyncError("a bundle cannot be opened within another")
        messages: list[Message] = []
        self._bundle = messages
        try:
            yield
        finally:
            self._bundle = None
        self._transmit(osc.encode_bundle(messages, at))

    def upload(self, name: str, image: bytes) -> None:
        """Returns when the server has the image, which `loadImage` then knows by `name`."""
        chunks = [image[n : n + _CHUNK_BYTES] for n in range(0, len(image) or 1, _CHUNK_BYTES)]
        wanted = everything = set(range(1, len(chunks) + 1))
        try:
            for _ in range(_UPLOAD_TRIES):
                self._verdicts[name] = None
                for number in sorted(wanted):
                    args = (name, number, len(chunks), chunks[number - 1])
                    self._transmit(osc.encode(Message("/Renderer/Upload", args)))
                    if (early := self._verdicts[name]) and early.address == "/External/Error":
                        break
                with self._news:
                    self._news.wait_for(lambda: self._verdicts[name], _UPLOAD_SECONDS)
                verdict = self._verdicts[name] or Message("", (name, *everything))
                if verdict.address == "/External/Uploaded":
                    return
                if verdict.address == "/External/Error":
                    raise ScoresyncError(label(str(verdict.args[0]), 400))
                wanted = everything.intersection(verdict.args[1:])
        finally:
            del self._verdicts[name]
        raise ScoresyncError(f"the server did not take {name!r}: is a Canvas open there?")

    def messages(self, seconds: float | None = None) -> Iterator[Message]:
        """Ticks, transport and `/External` messages as they come, for so long or until closed."""
        deadline = None if seconds is None else time.monotonic() + seconds
        while self._is_open or self._unread:
            while self._unread:
                yield self._unread.popleft()
            left = 0.5 if deadline is None else deadline - time.monotonic()
            if left <= 0:
                return
            with self._news:
                self._news.wait_for(lambda: self._unread or not self._is_open, min(left, 0.5))

    def _transmit(self, packet: bytes) -> None:
        now = time.monotonic()
        cost = max(1 / _DATAGRAMS_PER_SECOND, len(packet) / _BYTES_PER_SECOND)
        self._free_at = max(self._free_at, now) + cost
        if self._free_at > now + _BURST_SECONDS:
            time.sleep(self._free_at - now - _BURST_SECONDS / 2)
        self._external.send_packet(packet)

    def _listen(self) -> None:
        try:
            while self._is_open:
                if incoming := self._external.receive(0.05):
                    self._take(incoming)
        except ScoresyncError as error:
            logger.warning("scoresync: %s", error)

    def _take(self, incoming: Message) -> None:
        first = str(incoming.args[0]) if incoming.args else ""
        with self._news:
            for name in list(self._verdicts):
                is_refusal = first.startswith(f"/Renderer/Upload {name}:")
                if incoming.address.startswith("/External/") and (first == name or is_refusal):
                    self._verdicts[name] = incoming
            self._unread.append(incoming)
            self._news.notify_all()
        if incoming.address in ("/External/Error", "/Server/RequestRejected"):
            logger.warning("scoresync: %s", label(first, 400))
