"""What a page may send over its socket. static/js/types.js has the other direction."""

from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from scoresync.ink.marks import Mark
from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import Name, Seconds, Token, Words

MAX_REQUEST_BYTES = 64 * 1024

_Side = Annotated[int, Meta(ge=64, le=8192)]
_Pixels = Annotated[float, Meta(ge=-1e8, le=1e8)]
_Length = Annotated[float, Meta(ge=1, le=1e8)]
_Text = Annotated[str, Meta(max_length=1000)]


class Request(Struct, frozen=True, tag=str.lower):
    pass


class Ping(Request, frozen=True):
    sent: float


class Report(Request, frozen=True):
    delay: Seconds
    clock_error: Seconds
    has_score: bool


class Show(Request, frozen=True):
    """What this screen wants to see. `part` is a number, a name or nothing."""

    name: Name
    width: _Side
    height: _Side
    part: Name = ""
    playhead: bool = True
    switches: Annotated[tuple[Name, ...], Meta(max_length=16)] = ()
    look: tuple[_Pixels, Annotated[int, Meta(ge=-99, le=99)]] | None = None
    rules: Annotated[tuple[tuple[Name, str], ...], Meta(max_length=1)] = ()
    pick: Name = ""


class Act(Request, frozen=True):
    """The action of a node in the scene, with the value of a slider or what a pointer did."""

    action: _Text
    value: Annotated[float, Meta(ge=0, le=1)] | None = None
    point: tuple[Name, _Pixels, _Pixels, _Pixels, _Pixels] | None = None


class Command(Request, frozen=True):
    address: Name
    args: Annotated[tuple[int | float | _Text, ...], Meta(max_length=64)] = ()


class Write(Request, frozen=True):
    """`score` is the key of the score written on, and `number` comes back as a receipt."""

    score: Name
    number: int
    marks: Annotated[tuple[Mark, ...], Meta(max_length=200)]


class Erase(Request, frozen=True):
    paper: Name
    size: tuple[_Length, _Length]
    start: tuple[_Pixels, _Pixels]
    end: tuple[_Pixels, _Pixels]


class Watch(Request, frozen=True):
    """A console wants the table of devices, and the commands that meet these criteria."""

    criteria: Annotated[tuple[Name, ...], Meta(max_length=8)] = ()


class Edit(Request, frozen=True):
    token: Token
    words: Words
    work: Name = ""
    part: Annotated[int, Meta(ge=0, le=1000)] = 0


_DECODER = msgspec.json.Decoder(Ping | Report | Show | Act | Command | Write | Erase | Watch | Edit)


def read_request(data: str | bytes) -> Request:
    try:
        request: Request = _DECODER.decode(data)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ProtocolError(f"unreadable request: {error}") from None
    return request
