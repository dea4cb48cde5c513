"""The options that several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.formats.sources import Description

MAX_SCREEN_SIDE = 8192
_LEAST_SCREEN_SIDE = 64

Host = Annotated[str, Option(metavar="ADDRESS", help="Listen on this address alone.")]
Port = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="N", help="TCP and UDP port. Default: 3514, or a free one."),
]
WebPort = Annotated[
    int | None,
    Option(
        min=0, max=65535, metavar="N", help="The port for browsers. Default: 8514, or a free one."
    ),
]
NoWeb = Annotated[bool, Option("--no-web", help="Serve no browsers.")]
Data = Annotated[
    Path | None,
    Option(metavar="DIR", envvar="SCORESYNC_DATA", help="Where copies of scores are kept."),
]
NoDiscovery = Annotated[
    bool, Option("--no-discovery", help="Neither advertise nor look for sessions by mDNS.")
]
Name = Annotated[str | None, Option(help="This device's name. Default: the host name.")]
ScoreName = Annotated[
    str | None, Option("--score", metavar="NAME", help="Which score, where there are several.")
]
Duration = Annotated[
    str | None, Option(metavar="TIME", help="Seconds, or 3:20. A bare image needs one.")
]
Part = Annotated[str, Option(help="A number (0 is the full score) or a name.", show_default=False)]
Size = Annotated[str, Option(metavar="WxH", help="In pixels.")]
Times = Annotated[
    str | None,
    Option(
        metavar="LIST",
        help="For pages: each one's time, with + between its systems' times: '60 20+20+25'.",
    ),
]
Rules = Annotated[
    list[Path] | None,
    Option(
        metavar="F.milla", help="Formatting rules over the house style, or `modern`. Repeatable."
    ),
]
Role = Annotated[
    str,
    Option(help="For edits; believed only on the server's own machine.", show_default=False),
]
Version = Annotated[
    str, Option(metavar="NAME", help="Which version. Default: the open one.", show_default=False)
]
ScorePort = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="N", help="UDP port for INScore's messages. Default: 7000."),
]
SendTo = Annotated[
    list[str] | None,
    Option(metavar="HOST", help="Let the score send OSC to this host. Repeatable."),
]
WholeTurns = Annotated[bool, Option("--whole-turns", help="For pages: no half-page turns.")]
Dark = Annotated[bool, Option("--dark", help="Light on dark.")]
Picture = Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .png or .svg file.")]


def screen_size(typed: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,6})\s*[xX\u00d7]\s*([0-9]{1,6})\s*", typed)
    if not match or not all(
        _LEAST_SCREEN_SIDE <= int(n) <= MAX_SCREEN_SIDE for n in match.groups()
    ):
        raise ScoresyncError(
            f"--size {typed!r}: write WIDTHxHEIGHT, each from {_LEAST_SCREEN_SIDE} to "
            f"{MAX_SCREEN_SIDE}"
        )
    return int(match[1]), int(match[2])


def seconds_of(flag: str, typed: str) -> float:
    from scoresync.formats.numbers import parse_seconds

    try:
        return parse_seconds(typed)
    except ScoresyncError as error:
        raise ScoresyncError(f"{flag}: {error}") from None


def duration_of(typed: str | None) -> float | None:
    from scoresync.protocol.decibel import MAX_DURATION

    seconds = None if typed is None else seconds_of("--duration", typed)
    if seconds is not None and not 1 <= seconds <= MAX_DURATION:
        raise ScoresyncError(f"--duration: must be from 1 to {MAX_DURATION} seconds, not {typed}")
    return seconds


def description_of(
    duration: str | None, times: str | None = None, whole_turns: bool = False
) -> "Description":
    """What the options say of a score that has no opus.xml."""
    from scoresync.formats.sources import Description

    pages = re.split(r"[\s,;]+", re.sub(r"\s*\+\s*", "+", times or "").strip(" ,;"))
    parsed = (tuple(seconds_of("--times", time) for time in page.split("+")) for page in pages)
    return Description(
        duration_of(duration), times=() if times is None else tuple(parsed), whole_turns=whole_turns
    )
