"""Stands between scoresync and a renderer, so that a bug in one cannot stop a concert."""

import logging
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TypeVar, cast

from scoresync.errors import ScoresyncError
from scoresync.protocol import osc
from scoresync.protocol.arguments import label
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.base import Cue, Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.scene.nodes import Scene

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


class GuardedRenderer(Renderer):
    """Raises nothing but ProtocolError, and gives nothing that the session could choke on."""

    def __init__(self, inner: Renderer) -> None:
        self.inner, self.score = inner, inner.score
        self.parts = tuple(label(str(part)) for part in inner.parts) or ("Full score",)
        self.duration, self.images = float(inner.duration), list(inner.images)
        self.scene_seconds = max(float(inner.scene_seconds), 0.1)
        self.differs_by_device = bool(inner.differs_by_device)
        if not abs(self.duration) <= MAX_DURATION:
            raise ValueError("its duration is out of range")
        self._bases: set[object] = set(type(inner).__mro__)
        self._reported: set[str] = set()

    def scene(self, conditions: Conditions, view: View) -> Scene:
        def draw() -> Scene:
            scene = self.inner.scene(conditions, view)
            if not isinstance(scene, Scene):
                raise TypeError(f"scene() gave {type(scene).__name__}, not a Scene")
            return scene

        return self.attempt(draw)

    def receive(self, incoming: Message, desk: Desk) -> None:
        self.at_desk(partial(self.inner.receive, incoming, desk), desk)

    def changed(self, event: Event, desk: Desk) -> None:
        self.at_desk(partial(self.inner.changed, event, desk), desk)

    def cues(self, conditions: Conditions, start: float, end: float) -> list[Cue]:
        def gather() -> list[Cue]:
            given = self.inner.cues(conditions, start, end)
            return [(at, sendable(cue)) for at, cue in given if start <= at < end]

        return self.attempt(gather)

    def landmarks(self, conditions: Conditions) -> list[tuple[float, str]]:
        def gather() -> list[tuple[float, str]]:
            return [(float(at), label(name)) for at, name in self.inner.landmarks(conditions)]

        return self.or_else(gather, [])

    # For the functions of `abilities/`.

    def ability(self, protocol: Callable[..., _T]) -> _T | None:
        """The renderer itself, unguarded, if its class names that protocol among its bases."""
        return cast(_T, self.inner) if protocol in self._bases else None

    def attempt(self, work: Callable[[], _T]) -> _T:
        try:
            return attempt(self.score.identity.type, work)
        except ProtocolError:
            raise
        except ScoresyncError as error:
            raise ProtocolError(str(error)) from None

    def at_desk(self, work: Callable[[], None], desk: Desk) -> None:
        def checked() -> None:
            work()
            for outgoing in (*desk.for_externals, *desk.answers):
                sendable(outgoing)

        self.attempt(checked)

    def or_else(self, work: Callable[[], _T], fallback: _T) -> _T:
        try:
            return self.attempt(work)
        except ProtocolError as error:
            if str(error) not in self._reported and len(self._reported) < 20:
                self._reported.add(str(error))
                logger.warning("%s", error)
            return fallback


def sendable(outgoing: Message) -> Message:
    if not outgoing.address.startswith("/"):
        raise ValueError(f"{outgoing.address!r} is not an OSC address")
    osc.encode(outgoing)
    return outgoing
