"""What each conductor has set, and since which step: so the piece can be replayed from anywhere."""

from typing import NamedTuple

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk

STREAMS = 4
STEP_SECONDS = 0.5
LAP_STEPS = 32
"""History is kept, and the streams are worked out, this many steps at a time."""
BARS = ("duration", "pitch", "dynamic", "rate", "compass")
CONTROLS = ("Hold", "Articulation", "DurationType", "PlayerNumbers", "BarValue")


class Controls(NamedTuple):
    hold: int = 0
    shape: int = 0
    hollow: int = 0
    duration_type: int = 0
    players: int = 4
    duration: float = 0.0
    pitch: float = 0.5
    dynamic: float = 0.5
    rate: float = 0.5
    compass: float = 0.0


Changes = tuple[tuple[int, Controls], ...]
"""Within one lap: each step from which other controls hold."""


def step_after(position: float) -> int:
    return int(max(position, 0) / STEP_SECONDS) + 1


def changes_in(conditions: Conditions, stream: int, lap: int) -> Changes:
    return conditions.table(f"stream {stream}", Changes).get(str(lap), ())


def controls_at(conditions: Conditions, stream: int, step: int) -> Controls:
    for lap in range(step // LAP_STEPS, -1, -1):
        for since, controls in reversed(changes_in(conditions, stream, lap)):
            if since <= step:
                return controls
    return Controls()


def conduct(incoming: Message, desk: Desk) -> tuple[Value, ...]:
    """Gives the message's arguments with the app's own tags."""
    name = incoming.address.rpartition("/")[2]
    stream = arguments.within(incoming, 0, "stream", 0, STREAMS - 1)
    step = step_after(desk.now.position)
    controls = controls_at(desk.conditions, stream, step)
    args: tuple[Value, ...]
    if name == "Hold":
        controls = controls._replace(hold=_flag(incoming, 1, "hold"))
        args = (controls.hold,)
    elif name == "Articulation":
        args = shape, hollow = (
            arguments.within(incoming, 1, "shape", 0, 2),
            _flag(incoming, 2, "hollow"),
        )
        controls = controls._replace(shape=shape, hollow=hollow)
    elif name == "DurationType":
        controls = controls._replace(duration_type=arguments.within(incoming, 1, "type", 0, 3))
        args = (controls.duration_type,)
    elif name == "PlayerNumbers":
        controls = controls._replace(players=arguments.within(incoming, 1, "players", 1, 4))
        args = (controls.players,)
    else:
        args = bar, value = (
            arguments.within(incoming, 1, "bar", 0, 4),
            arguments.number(incoming, 2, "value"),
        )
        if not 0 <= value <= 1:
            raise ProtocolError(f"{incoming.address}: the value runs from 0 to 1, not {value:g}")
        controls = controls._replace(**{BARS[bar]: round(value, 6)})  # type: ignore[arg-type]
    _record(desk, stream, step, controls)
    return stream, *args


def control_messages(stream: int, controls: Controls) -> list[Message]:
    """What brings an iPad's panel to these settings."""
    settings: list[tuple[str, tuple[Value, ...]]] = [
        ("Hold", (controls.hold,)),
        ("Articulation", (controls.shape, controls.hollow)),
        ("DurationType", (controls.duration_type,)),
        ("PlayerNumbers", (controls.players,)),
        *(("BarValue", (bar, float(getattr(controls, name)))) for bar, name in enumerate(BARS)),
    ]
    return [Message(f"/Renderer/{name}", (stream, *args)) for name, args in settings]


def _record(desk: Desk, stream: int, step: int, controls: Controls) -> None:
    """After a seek backwards, a touch replaces what this stream's conductor did later."""
    table, lap = f"stream {stream}", step // LAP_STEPS
    for later in [key for key in desk.conditions.table(table, Changes) if int(key) > lap]:
        desk.put(table, later, None)
    earlier = [change for change in changes_in(desk.conditions, stream, lap) if change[0] < step]
    desk.put(table, str(lap), (*earlier, (step, controls)))


def _flag(incoming: Message, index: int, meaning: str) -> int:
    return int(arguments.number(incoming, index, meaning) == 1)
