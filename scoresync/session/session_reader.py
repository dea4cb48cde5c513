"""The session as this node knows it, for the parts that read it and may not change it."""

from collections.abc import Callable

from msgspec.structs import replace

from scoresync.editing.journal import Journal
from scoresync.protocol.decibel import Motion
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.editing import Editable, editable
from scoresync.renderer.conditions import Blobs, Conditions
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.clock import NodeClock
from scoresync.session.interfaces import Packages
from scoresync.session.log.session_log import SessionLog
from scoresync.session.log.state import State


class SessionReader:
    def __init__(
        self,
        log: SessionLog,
        clock: NodeClock,
        packages: Packages,
        blobs: Callable[[], Blobs],
        journal: Callable[[], Journal],
    ) -> None:
        self._log, self._clock, self._packages = log, clock, packages
        self._blobs, self._journal = blobs, journal

    @property
    def state(self) -> State:
        """At the head of the log."""
        return self._log.head

    @property
    def term(self) -> int:
        return self._log.term

    def states(self) -> tuple[State, ...]:
        return self._log.states()

    @property
    def journal(self) -> Journal:
        return self._journal()

    @property
    def conditions(self) -> Conditions:
        return replace(self.state.conditions, blobs=self._blobs(), journal=self._journal())

    @property
    def position(self) -> float:
        return self.state.timeline.position_at(self._clock.session_now)

    @property
    def motion(self) -> Motion:
        return self.state.timeline.motion_at(self._clock.session_now)

    @property
    def is_playing(self) -> bool:
        return self.motion == "playing"

    @property
    def is_under_way(self) -> bool:
        """Playing, paused or counting in: nothing but a command may move the score."""
        return self.motion != "stopped" or self.state.count_in_until is not None

    @property
    def renderer(self) -> HostedRenderer | None:
        """Of the open score, once this node holds it."""
        return self.renderer_of(self._log.head.listing)

    @property
    def editable(self) -> Editable | None:
        return editable(self.renderer)

    def renderer_of(self, listing: Listing | None) -> HostedRenderer | None:
        return self._packages.renderer(listing) if listing else None

    def holds(self, listing: Listing) -> bool:
        return self._packages.renderer(listing) is not None

    def listings(self) -> list[Listing]:
        """The session's scores, the open one first."""
        current = [self.state.listing] if self.state.listing else []
        return list(dict.fromkeys((*current, *self.state.set_list)))
