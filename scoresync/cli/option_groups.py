"""The options that come together in `serve`, `play` and `replay`, and what they launch."""

import dataclasses
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from scoresync.cli import key_options, options
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.cli.launch import Launch


@dataclass(frozen=True)
class Opening:
    """What a session starts with."""

    scores: Annotated[
        list[Path] | None,
        Argument(
            metavar="[SCORE]...",
            help="A .dsz package, a folder of parts, notation, a PDF or an image. Several, or a "
            "folder of pieces, make a set list.",
        ),
    ] = None
    set_list: Annotated[
        str | None, Option(metavar="NAME", help="A set list that was saved in the console.")
    ] = None
    score: options.ScoreName = None
    duration: options.Duration = None
    times: options.Times = None
    whole_turns: options.WholeTurns = False
    canvas: Annotated[
        bool, Option("--canvas", help="Start on a blank canvas, for a patch to draw on.")
    ] = False
    parts: Annotated[
        int | None, Option(min=1, max=256, metavar="N", help="The blank canvas's parts.")
    ] = None
    staves: Annotated[
        int,
        Option(
            min=0,
            max=128,
            metavar="N",
            help="Start on blank staves, for a patch to fill.",
            show_default=False,
        ),
    ] = 0
    augmented: Annotated[
        bool,
        Option("--augmented", help="Start on an empty augmented score, for INScore's messages."),
    ] = False
    itl_port: options.ScorePort = None
    data: options.Data = None

    def launch(self) -> "Launch":
        from scoresync.cli.launch import Launch

        if self.parts and not self.canvas:
            raise ScoresyncError(
                "--parts is for --canvas; to choose this screen's part, use --part"
            )
        return Launch(
            paths=tuple(self.scores or ()),
            set_list=self.set_list,
            score=self.score,
            description=options.description_of(self.duration, self.times, self.whole_turns),
            canvas_parts=(self.parts or 1) if self.canvas else 0,
            staves=self.staves,
            augmented=self.augmented,
            itl_port=self.itl_port,
            data=self.data,
        )


@dataclass(frozen=True)
class Hosting:
    """How a node meets the network."""

    name: options.Name = None
    host: options.Host = ""
    port: options.Port = None
    web_port: options.WebPort = None
    no_web: options.NoWeb = False
    send_to: options.SendTo = None
    no_discovery: options.NoDiscovery = False
    key: key_options.KeyText = None
    key_file: key_options.KeyFile = None
    allow: key_options.Allow = None
    cert: key_options.Cert = None
    cert_key: key_options.CertKey = None

    def of(self, launch: "Launch") -> "Launch":
        return dataclasses.replace(
            launch,
            name=self.name,
            host=self.host,
            port=self.port,
            web=not self.no_web,
            web_port=self.web_port,
            send_to=tuple(self.send_to or ()),
            discovery=not self.no_discovery,
            key=key_options.key_of(self.key, self.key_file, warns=True),
            allowed=key_options.networks_of(self.allow),
            certificate=self.cert,
            certificate_key=self.cert_key,
        )


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """Typer knows only flat signatures, so each group's fields are shown to it in its place."""
    own = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(each.annotation).parameters
        for name, each in own.items()
        if each.annotation in (Opening, Hosting)
    }
    flat = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name in own
        for each in (groups[name].values() if name in groups else [own[name]])
    ]

    @wraps(command)
    def gathered(**given: Any) -> None:
        for name, fields in groups.items():
            given[name] = own[name].annotation(**{field: given.pop(field) for field in fields})
        command(**given)

    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in flat}
    return gathered
