"""Gives a place to each console mark that release 0.1.0 kept as a share of the duration."""

from msgspec.structs import replace

from scoresync.ink.console_marks import lacks_place, placed_as_written, placed_now, position_shown
from scoresync.ink.marks import TABLE, Mark
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.places import ConsoleMark, read_place
from scoresync.protocol.osc import ProtocolError
from scoresync.session.commands.ink import marks_change
from scoresync.session.notices import Notices
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.session_reader import SessionReader

_JUST_MADE_SECONDS = 3.0


class MarkMigration:
    """The mark gets a new revision, so every data folder that has it takes the place too."""

    def __init__(self, notices: Notices, session: SessionReader, sequencer: Sequencer) -> None:
        self._notices, self._session, self._sequencer = notices, session, sequencer
        self._seen: tuple[ConsoleMark, ...] = ()

    def review(self) -> None:
        session, state = self._session, self._session.state
        conditions, renderer = session.conditions, session.renderer
        if conditions.marks == self._seen or renderer is None or not self._has_all_edits():
            return
        self._seen, ink = conditions.marks, state.ink.table(TABLE, Mark)
        old = [ink[mark.id] for mark in conditions.marks if mark.id in ink]
        if not (old := list(filter(lacks_place, old))) or conditions.duration <= 0:
            return
        try:
            musical_map = renderer.musical_map(conditions)
            placed = [self._placed(mark, musical_map) for mark in old]
            if change := marks_change(state, placed):
                self._sequencer.commit(change, self._sequencer.soonest())
        except ProtocolError as error:
            self._notices.tell_user(f"Older marks may move when the score is edited: {error}")
            return
        if musical_map.has_bars:
            in_order = sorted(zip(old, placed, strict=True), key=lambda pair: pair[0].steps)
            places = ((mark.text, read_place(mark.paper)) for _, mark in in_order)
            told = (f"{name} at {musical_map.words_for(at)}" for name, at in places if at)
            self._notices.tell_user(
                f"Marks from scoresync 0.1.0 now keep their bars: {'; '.join(told)}. "
                "Check any that were made while the tempo was changed."
            )

    def _has_all_edits(self) -> bool:
        """Or the mark would be placed in the score without its cuts."""
        editable, journal = self._session.editable, self._session.journal
        return editable is None or (
            journal.work == editable.journal_key and journal.tip == self._session.state.edits
        )

    def _placed(self, mark: Mark, musical_map: MusicalMap) -> Mark:
        """One where the music is now comes from a console at a node of that release."""
        gap = self._session.position - position_shown(mark, musical_map.rates.duration)
        place = placed_now if -0.01 < gap < _JUST_MADE_SECONDS else placed_as_written
        return replace(place(mark, musical_map), revision=mark.revision + 1)
