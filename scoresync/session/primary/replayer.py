"""Commits a recorded log again, at the times that it had."""

import logging

from scoresync.session.clock import NodeClock
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import TimerGroup
from scoresync.session.transfer.blob_transfer import BlobTransfer
from scoresync.session.transfer.journal_replica import JournalReplica

logger = logging.getLogger("scoresync")


REFUSAL = "this session is a replay, which nothing can change"
_STEP_SECONDS = 0.01


class Replayer:
    def __init__(
        self,
        clock: NodeClock,
        session: SessionReader,
        blobs: BlobTransfer,
        ink_segments: BlobTransfer,
        journal: JournalReplica,
        sequencer: Sequencer,
        recorded: RecordedLog,
    ) -> None:
        self._clock, self._session, self._blobs, self._journal = clock, session, blobs, journal
        self._sequencer, self._recorded, self._ink_segments = sequencer, recorded, ink_segments
        self._next = 1

    def start(self, timers: TimerGroup) -> None:
        start, end = map(self._clock.local_time_of, (self._recorded.start, self._recorded.end))
        timers.every(_STEP_SECONDS, self._step)
        timers.at(start, lambda: logger.info("The replay has begun."))
        timers.at(end, lambda: logger.info("The replay is over."))

    def _step(self) -> None:
        entries, until = self._recorded.entries, self._sequencer.stamp() + _STEP_SECONDS
        while self._next < len(entries) and (entry := entries[self._next]).at <= until:
            self._next += 1
            self._sequencer.commit(entry.change, entry.at)
        state, blobs = self._session.state, self._recorded.blobs
        for transfer in (self._blobs, self._ink_segments):
            for digest in transfer.named(state):
                if digest in blobs and digest not in transfer.blobs.held:
                    transfer.keep(digest, blobs[digest])
        if state.edits.work:
            self._journal.adopt(self._recorded.journal_at(state.edits, self._journal.journal))
