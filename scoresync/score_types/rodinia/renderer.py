"""The Rodinia type."""

from collections.abc import Iterator

from scoresync.formats.opus import Score
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer import base
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.parts import FindsParts, part_by_name
from scoresync.renderer.base import Cue, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.layout import fitted
from scoresync.renderer.opus_checks import duration_within, need_duration
from scoresync.scene.nodes import BLACK, WHITE, Scene
from scoresync.score_types.rodinia import conducting, notation, streams
from scoresync.score_types.rodinia.conducting import LAP_STEPS, STEP_SECONDS, STREAMS, step_after
from scoresync.score_types.rodinia.panel import FIRST_PANEL_PART, panel
from scoresync.score_types.rodinia.streams import SIDE, STRIDE, Event, Guest, Head, Step

MAX_DURATION = 3600
MAX_GIVEN_EVENTS = 256
"""In one lap."""
_LAP_SECONDS = LAP_STEPS * STEP_SECONDS
_Events = tuple[Event, ...]


class RodiniaRenderer(Renderer, FindsParts, LimitsDuration):
    scene_seconds = 2.0
    differs_by_device = False

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        need_duration(score, MAX_DURATION)
        conductors = (f"Conductor {name.lower()}" for name in notation.NAMES)
        self.parts = ("Audience", *notation.NAMES, *conductors)

    def fit_duration(self, wanted: float) -> float:
        return duration_within(wanted, MAX_DURATION)

    def part_number(self, choice: str) -> int:
        first = {"performer": 1, "conductor": FIRST_PANEL_PART}
        return first.get(choice.lower()) or part_by_name(self, choice)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        since, until = conditions.since, conditions.since + self.scene_seconds
        if view.part >= FIRST_PANEL_PART:
            stream = view.part - FIRST_PANEL_PART
            controls = conducting.controls_at(conditions, stream, step_after(until))
            background, nodes = WHITE, panel(stream, controls)
        elif view.part:
            events = events_between(conditions, since - 6 * _LAP_SECONDS, until)
            background = self.score.background
            nodes = notation.performer_view(view.part - 1, events, since, conditions.duration)
        else:
            events = events_between(conditions, 0, until - notation.AUDIENCE_DELAY)
            background, nodes = BLACK, notation.audience_view(events, since, until)
        return Scene(view.width, view.height, background, (fitted(view, nodes),))

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterator[Cue]:
        for lap in streams.laps(conditions, end)[int(start / _LAP_SECONDS) :]:
            for step in lap:
                if step.is_ours and start <= step.number * STEP_SECONDS < end:
                    yield from ((step.number * STEP_SECONDS, cue) for cue in _told_of(step))
        delay = notation.AUDIENCE_DELAY
        for event in events_between(conditions, start - delay - 1, end - delay + 1):
            x, y = streams.audience_place(event.stream, event.x, event.y)
            yield (
                event.at + delay,
                message("/External/Played", event.stream, int(x), int(y), event.player),
            )

    def receive(self, incoming: Message, desk: Desk) -> None:
        name = incoming.address.removeprefix("/Renderer/")
        if name in conducting.CONTROLS:
            args = conducting.conduct(incoming, desk)
            desk.tell_ipads(Message(incoming.address, args))
            # An iPad sends both copies itself, and a patch knows what it did.
            if desk.sender == "stand":
                desk.tell_externals(Message(f"/External/{name}", args))
        elif name == "Event":
            event = _given_event(incoming, desk)
            desk.tell_ipads(message(incoming.address, *event[1:5]))
        elif name == "StreamStates" and desk.sender == "master":
            _note_guest(incoming, desk)

    def changed(self, event: base.Event, desk: Desk) -> None:
        super().changed(event, desk)
        if desk.sender == "master":
            return
        if event == "Play":
            desk.set("generated here", True)
        if event in ("Seek", "Takeover", "Arrival"):
            step = step_after(desk.now.position)
            for stream in range(STREAMS):
                controls = conducting.controls_at(desk.conditions, stream, step)
                if event == "Seek" or controls != conducting.Controls():
                    desk.answer(*conducting.control_messages(stream, controls))


def events_between(conditions: Conditions, start: float, end: float) -> list[Event]:
    """Those that were generated and those that were sent, in the order of their making."""
    if end < 0:
        return []
    given, first = conditions.table("events", _Events), int(max(start, 0) / _LAP_SECONDS)
    events: list[Event] = []
    for number, lap in enumerate(streams.laps(conditions, end)[first:], first):
        events += [event for step in lap for event in step.events]
        events += given.get(str(number), ())
    return sorted((event for event in events if start <= event.at <= end), key=lambda e: e.at)


def _told_of(step: Step) -> Iterator[Message]:
    for event in step.events:
        yield message("/Renderer/Event", *event[1:5])
        yield message("/External/Event", *event[1:5])
    x = step.number * STRIDE
    states = (value for head in step.heads for value in (x, head.y, float(head.slope)))
    yield message("/Renderer/StreamStates", *states)
    for stream, head in enumerate(step.heads):
        yield message(
            "/External/Head", stream, *map(int, streams.audience_place(stream, x, head.y))
        )


def _given_event(incoming: Message, desk: Desk) -> Event:
    stream, x, y, player = (
        min(max(arguments.integer(incoming, index, meaning), least), most)
        for index, (meaning, least, most) in enumerate(
            (("stream", 0, STREAMS - 1), ("x", -(10**6), 10**6), ("y", 0, SIDE), ("player", 0, 3))
        )
    )
    at, conditions = desk.now.position, desk.conditions
    event = Event(
        at, stream, x, y, player, conducting.controls_at(conditions, stream, step_after(at))
    )
    lap = str(int(at / _LAP_SECONDS))
    earlier = conditions.table("events", _Events).get(lap, ())
    if len(earlier) >= MAX_GIVEN_EVENTS:
        raise ProtocolError(
            f"{incoming.address}: the limit is {MAX_GIVEN_EVENTS} events in {_LAP_SECONDS:g} s"
        )
    desk.put("events", lap, (*earlier, event))
    return event


def _note_guest(incoming: Message, desk: Desk) -> None:
    """While an iPad generates we do not; and we could go on from where it has its heads."""
    heads = tuple(
        Head(
            min(max(arguments.integer(incoming, 3 * stream + 1, "y"), 0), SIDE),
            min(max(arguments.number(incoming, 3 * stream + 2, "slope"), -2), 2),
            0,
        )
        for stream in range(STREAMS)
    )
    conditions, step = desk.conditions, round(desk.now.position / STEP_SECONDS)
    began = step - 1 if conditions.value("generated here", bool, False) else 0
    desk.set("guest", Guest(conditions.value("guest", Guest, Guest(began)).first, step, heads))
