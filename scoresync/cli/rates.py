"""`rates`: a performance's rate curve, to a file and back."""

import time
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from typer import Option

from scoresync.cli import key_options
from scoresync.cli.outputs import refuse_overwriting
from scoresync.cli.remote import Server
from scoresync.errors import ScoresyncError
from scoresync.net.external import External
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import parse_endpoint
from scoresync.protocol.osc import Message

_ANSWER_SECONDS = 3.0
_MOST_BYTES = 2**20


class _Saved(msgspec.Struct):
    version: Literal[1]
    rates: list[tuple[float, float]]


def rates(
    server: Server = "localhost",
    save: Annotated[Path | None, Option(metavar="FILE", help="Write the curve as JSON.")] = None,
    replay: Annotated[Path | None, Option(metavar="FILE", help="Play by a saved curve.")] = None,
    key: key_options.KeyText = None,
    key_file: key_options.KeyFile = None,
) -> None:
    """Show, save or replay the conductor's changes of rate."""
    if save:
        refuse_overwriting(save, *filter(None, (replay, key_file)))
    numbers = [number for key in _read(replay).rates for number in key] if replay else []
    with External(parse_endpoint(server), key_options.key_of(key, key_file)) as external:
        if replay:
            external.send(Message("/Renderer/SetRates", tuple(numbers)))
        external.send(Message("/Renderer/GetRates"))
        told = _answer(external)
    curve = [
        (round(at, 4), round(rate, 4)) for at, rate in zip(told[::2], told[1::2], strict=False)
    ]
    if save:
        save.write_bytes(msgspec.json.encode(_Saved(1, curve)) + b"\n")
    for at, rate in curve:
        print(f"from {at:8.2f} s as written: {rate:.0%}")


def _read(path: Path) -> _Saved:
    from scoresync.formats.findings import Findings
    from scoresync.formats.xml_reader import decoded

    try:
        with path.open("rb") as file:
            return msgspec.json.decode(
                decoded(file.read(_MOST_BYTES), "it", Findings()), type=_Saved
            )
    except (msgspec.DecodeError, RecursionError) as error:
        raise ScoresyncError(f"{path} is not a saved rate curve: {error}") from None


def _answer(external: External) -> list[float]:
    deadline = time.monotonic() + _ANSWER_SECONDS
    while incoming := external.receive(deadline - time.monotonic()):
        if incoming.address == "/External/Error":
            raise ScoresyncError(label(" ".join(map(str, incoming.args)), 400))
        if incoming.address == "/External/Rates":
            return [float(each) for each in incoming.args if isinstance(each, int | float)]
    raise ScoresyncError("no rates came: this score may have none")
