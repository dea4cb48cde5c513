"""Commits a recorded log again, at the times that it had."""

from scoresync.renderer.conditions import BLOBS, BlobName
from scoresync.session.core import Core, logger
from scoresync.session.log.recorded_log import RecordedLog
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.timers import TimerGroup

REFUSAL = "this session is a replay, which nothing can change"
_STEP_SECONDS = 0.01


class Replayer:
    def __init__(
        self, core: Core, agenda: TimerGroup, sequencer: Sequencer, recorded: RecordedLog
    ) -> None:
        self._core, self._sequencer, self._recorded = core, sequencer, recorded
        self._next = 1
        agenda.every(_STEP_SECONDS, self._step)
        agenda.at(
            core.clock.local_time_of(recorded.start), lambda: logger.info("The replay has begun.")
        )
        agenda.at(
            core.clock.local_time_of(recorded.end), lambda: logger.info("The replay is over.")
        )

    def _step(self) -> None:
        core, recorded, until = self._core, self._recorded, self._sequencer.stamp() + _STEP_SECONDS
        while (
            self._next < len(recorded.entries)
            and (entry := recorded.entries[self._next]).at <= until
        ):
            self._next += 1
            self._sequencer.commit(entry.change, entry.at)
        for digest in {blob.digest for blob in core.state.board.table(BLOBS, BlobName).values()}:
            if digest in recorded.blobs and digest not in core.blobs.held:
                core.keep_blob(digest, recorded.blobs[digest])
        if core.state.edits.work:
            core.journal = recorded.journal_at(core.state.edits, core.journal)
