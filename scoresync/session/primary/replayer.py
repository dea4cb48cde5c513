"""Commits a recorded log again, at the times that it had."""

from scoresync.renderer.conditions import BLOBS, BlobName
from scoresync.session.core import Core, log
from scoresync.session.log.recorded_log import Tape
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.timers import Agenda

REFUSAL = "this session is a replay, which nothing can change"
_STEP_SECONDS = 0.01


class Replayer:
    def __init__(self, core: Core, agenda: Agenda, sequencer: Sequencer, tape: Tape) -> None:
        self._core, self._sequencer, self._tape = core, sequencer, tape
        self._next = 1
        agenda.every(_STEP_SECONDS, self._step)
        agenda.at(core.clock.local_time_of(tape.start), lambda: log.info("The replay has begun."))
        agenda.at(core.clock.local_time_of(tape.end), lambda: log.info("The replay is over."))

    def _step(self) -> None:
        core, tape, until = self._core, self._tape, self._sequencer.stamp() + _STEP_SECONDS
        while self._next < len(tape.entries) and (entry := tape.entries[self._next]).at <= until:
            self._next += 1
            self._sequencer.commit(entry.change, entry.at)
        for digest in {blob.digest for blob in core.state.board.table(BLOBS, BlobName).values()}:
            if digest in tape.blobs and digest not in core.blobs.held:
                core.keep_blob(digest, tape.blobs[digest])
        if core.state.edits.work:
            core.journal = tape.journal_at(core.state.edits, core.journal)
