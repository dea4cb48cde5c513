"""Stands between scoresync and a renderer, so that a bug in one cannot stop a concert."""

import logging
import math
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TypeVar

from scoresync.editing.journal import Journal
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.protocol import osc
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.renderer.base import Cue, Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.cues import WrittenCues
from scoresync.renderer.desk import Desk
from scoresync.scene.nodes import Scene
from scoresync.scene.track import Instant

logger = logging.getLogger("scoresync")

_T = TypeVar("_T")


class RendererFault(ProtocolError):
    """A renderer raised something that it did not mean to."""


def attempt(score_type: object, work: Callable[[], _T]) -> _T:
    """Turns whatever `work` raises into a ScoresyncError that names the renderer and the line."""
    try:
        return work()
    except ScoresyncError:
        raise
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise RendererFault(
            f"the {score_type} renderer failed at {PurePath(place.filename).name}:{place.lineno}: "
            + label(f"{type(error).__name__}: {error}", 200)
        ) from error


class Guarded(Renderer):
    """Raises nothing but ProtocolError, and gives nothing that the session could choke on."""

    def __init__(self, inner: Renderer) -> None:
        self.inner, self.score = inner, inner.score
        self.parts = tuple(label(str(part)) for part in inner.parts) or ("Full score",)
        self.duration, self.images = float(inner.duration), list(inner.images)
        self.scene_seconds = max(float(inner.scene_seconds), 0.1)
        self.default_options, self.first_part = tuple(inner.default_options), inner.first_part
        self.option_fields = tuple((str(n), int(a), int(b)) for n, a, b in inner.option_fields)
        self.differs_by_device = bool(inner.differs_by_device)
        self.is_conducted = bool(inner.is_conducted)
        self.work = inner.work if isinstance(inner.work, Work) else None
        if not abs(self.duration) <= MAX_DURATION or self.first_part not in range(len(self.parts)):
            raise ValueError("its duration or its first_part is out of range")
        self._reported: set[str] = set()
        self._written = WrittenCues(inner)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        def draw() -> Scene:
            scene = self.inner.scene(conditions, view)
            if not isinstance(scene, Scene):
                raise TypeError(f"scene() gave {type(scene).__name__}, not a Scene")
            return scene

        return self._attempt(draw)

    def receive(self, incoming: Message, desk: Desk) -> None:
        self._at_desk(partial(self.inner.receive, incoming, desk), desk)

    def receive_run(self, run: list[Message], desk: Desk) -> None:
        self._at_desk(partial(self.inner.receive_run, run, desk), desk)

    def changed(self, event: Event, desk: Desk) -> None:
        self._at_desk(partial(self.inner.changed, event, desk), desk)

    def edited(self, before: Journal | None, desk: Desk) -> None:
        self._at_desk(partial(self.inner.edited, before, desk), desk)

    def alarm(self, conditions: Conditions) -> Instant | None:
        return self._or_else(partial(self.inner.alarm, conditions), None)

    def wake(self, desk: Desk) -> None:
        self._at_desk(partial(self.inner.wake, desk), desk)

    def parts_in(self, conditions: Conditions) -> tuple[str, ...]:
        parts = self._or_else(partial(self.inner.parts_in, conditions), self.parts)
        return self.parts if parts is self.inner.parts else parts

    def itl_port(self, conditions: Conditions) -> int:
        return self._or_else(partial(self.inner.itl_port, conditions), 0)

    def beat_at(self, conditions: Conditions, position: float) -> tuple[float, float] | None:
        return self._or_else(partial(self.inner.beat_at, conditions, position), None)

    def cues(self, conditions: Conditions, start: float, end: float) -> list[Cue]:
        def gather() -> list[Cue]:
            given = (
                *self.inner.cues(conditions, start, end),
                *self._written.between(conditions, start, end),
            )
            due = [(at, _sendable(cue)) for at, cue in given if start <= at < end]
            return sorted(due, key=lambda cue: cue[0])

        return self._attempt(gather)

    def options(self, request: Message) -> tuple[Value, ...] | None:
        def read() -> tuple[Value, ...] | None:
            options = self.inner.options(request)
            return None if options is None else _sendable(Message("/", tuple(options))).args

        return self._attempt(read)

    def part_number(self, choice: str) -> int:
        return self._attempt(lambda: range(len(self.parts))[self.inner.part_number(choice)])

    def fit_duration(self, wanted: float) -> float:
        fitted = self._attempt(lambda: float(self.inner.fit_duration(wanted)))
        return fitted if 0 < fitted <= MAX_DURATION else wanted

    def catch_up_request(self) -> Message | None:
        return self._or_else(self.inner.catch_up_request, None)

    def landmarks(self, conditions: Conditions) -> list[tuple[float, str]]:
        def gather() -> list[tuple[float, str]]:
            return [(float(at), label(name)) for at, name in self.inner.landmarks(conditions)]

        return self._or_else(gather, [])

    def earliest(self, conditions: Conditions) -> float:
        return self._or_else(lambda: _preface(self.inner.earliest(conditions)), 0.0)

    def opening(self, conditions: Conditions, view: View) -> float:
        return self._or_else(lambda: _preface(self.inner.opening(conditions, view)), 0.0)

    def _at_desk(self, work: Callable[[], None], desk: Desk) -> None:
        def checked() -> None:
            work()
            for outgoing in (*desk.for_externals, *desk.answers):
                _sendable(outgoing)

        self._attempt(checked)

    def _attempt(self, work: Callable[[], _T]) -> _T:
        try:
            return attempt(self.score.identity.type, work)
        except ProtocolError:
            raise
        except ScoresyncError as error:
            raise ProtocolError(str(error)) from None

    def _or_else(self, work: Callable[[], _T], fallback: _T) -> _T:
        try:
            return self._attempt(work)
        except ProtocolError as error:
            if str(error) not in self._reported and len(self._reported) < 20:
                self._reported.add(str(error))
                logger.warning("%s", error)
            return fallback


def _sendable(outgoing: Message) -> Message:
    if not outgoing.address.startswith("/"):
        raise ValueError(f"{outgoing.address!r} is not an OSC address")
    osc.encode(outgoing)
    return outgoing


def _preface(position: float) -> float:
    return min(position, 0.0) if math.isfinite(position) else 0.0
