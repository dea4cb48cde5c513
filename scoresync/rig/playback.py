"""What a screen shows at each moment: of a score that plays through, or of a recording."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from msgspec.structs import replace

from scoresync.editing.journal import NO_JOURNAL
from scoresync.ink.edition_ink import EditionInk
from scoresync.ink.ink_set import InkSet
from scoresync.ink.segments import unsealed
from scoresync.protocol.sync import Listing
from scoresync.renderer.abilities.timed_events import run_up_to
from scoresync.renderer.board import EMPTY
from scoresync.renderer.conditions import Blobs, Conditions
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.track import Instant
from scoresync.session.log.changes import applied
from scoresync.session.log.ink_tables import marks_in_table, open_edition, segments_of
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.log.state import State


class Shot(NamedTuple):
    renderer: HostedRenderer
    conditions: Conditions
    instant: Instant
    marks: InkSet = InkSet()


class Playback(Protocol):
    """It is asked for rising times."""

    @property
    def seconds(self) -> float:
        """Its length, or 0 if it has none."""

    def at(self, seconds: float) -> Shot | None: ...


class Playthrough:
    def __init__(self, renderer: HostedRenderer, conditions: Conditions) -> None:
        self._renderer, self._conditions = renderer, conditions
        self.seconds = max(conditions.duration, 0)

    def at(self, seconds: float) -> Shot:
        position = min(seconds, self.seconds or seconds)
        self._conditions = run_up_to(self._renderer, self._conditions, position)
        return Shot(self._renderer, self._conditions, Instant(position, position))


class Rerun:
    def __init__(self, recorded: RecordedLog, renderers: Mapping[Listing, HostedRenderer]) -> None:
        self._recorded, self._renderers, self.seconds = (
            recorded,
            renderers,
            recorded.end - recorded.start,
        )
        self._state, self._next = State(), 0
        self._blobs, self._journal = Blobs(recorded.blobs), NO_JOURNAL
        self._ink, self._ink_board = EditionInk(""), EMPTY

    def at(self, seconds: float) -> Shot | None:
        recorded, time = self._recorded, self._recorded.start + seconds
        while (
            self._next < len(recorded.entries)
            and (entry := recorded.entries[self._next]).at <= time
        ):
            self._state, self._next = applied(self._state, entry.change, entry.at), self._next + 1
        state = self._state
        if not (renderer := state.listing and self._renderers.get(state.listing)):
            return None
        self._journal = recorded.journal_at(state.edits, self._journal)
        conditions = replace(state.conditions, blobs=self._blobs, journal=self._journal)
        return Shot(renderer, conditions, state.instant(time), self._marks(state))

    def _marks(self, state: State) -> InkSet:
        """Marks only ever give way to later versions, so each state adds to the one before."""
        ink, key = self._ink, open_edition(state)
        if state.ink is not self._ink_board or ink.key != key:
            if ink.key != key or not state.ink.size:
                ink = self._ink = EditionInk(key)
            self._ink_board = state.ink
            ink.take(ink.unknown(marks_in_table(state).items()))
            for digest, name in segments_of(state).items():
                if digest not in ink.segments and (data := self._recorded.blobs.get(digest)):
                    ink.take_from_segment(digest, name.number, unsealed(data))
        return ink.marks
