"""The primary's side of editing. An edit is judged, written to disk, put in the log, and only then,
once the secondary has it too, answered.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from scoresync.editing.batch import EditRequest, judge_batch, token_of
from scoresync.editing.journal import NO_JOURNAL, Journal, UnmergedRecord, read_record
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.protocol import sync
from scoresync.protocol.endpoints import is_loopback
from scoresync.protocol.roles import role_of
from scoresync.session.connections.incoming import Guest
from scoresync.session.core import Core
from scoresync.session.log.state import Journalled
from scoresync.session.primary.line_of_succession import Succession
from scoresync.session.primary.replayer import REFUSAL
from scoresync.session.primary.score_runner import Stage
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.timers import TimerGroup

MAX_WAITING = 10_000
_BYTES_AT_ONCE = 256 * 1024
_PLEAS_AT_ONCE = 32

Reply = Callable[[sync.Answer], None]


class _Job(NamedTuple):
    case: EditRequest | UnmergedRecord
    work: str
    reply: Reply


class Registrar:
    def __init__(
        self,
        core: Core,
        agenda: TimerGroup,
        sequencer: Sequencer,
        stage: Stage,
        succession: Succession,
    ) -> None:
        self._core, self._agenda, self._succession = core, agenda, succession
        self._sequencer, self._stage = sequencer, stage
        self._jobs: deque[_Job] = deque()
        self._is_busy = False
        self._unanswered: deque[tuple[sync.Tip, Reply, sync.Answer]] = deque()

    def from_member(self, member: Guest, note: sync.Sync) -> None:
        reply = member.link.send
        match note:
            case sync.Ask() if not member.rate_limit.take(self._core.now):
                reply(sync.Answer(note.token, "edits are coming too fast"))
            case sync.Ask():
                self.ask(note, reply, is_near=is_loopback(member.link.peer.host))
            case sync.Offer():
                self.offer(note, reply)
            case sync.WantRecords(tips):
                reply(self._records_after(tips))
            case sync.Kept(tip):
                member.kept = tip
                self.review()

    def ask(self, ask: sync.Ask, reply: Reply, *, is_near: bool, is_alone: bool = False) -> None:
        core = self._core
        linked = role_of(ask.key, (core.state.link_secret, core.config.link_secret))
        if ask.key and not linked:
            reply(sync.Answer(ask.token, "that link is not one of this session's"))
            return
        claimed = ask.role if is_near and not linked else ""
        request = EditRequest(
            ask, self._time(), linked or claimed, bool(linked), False, bool(claimed) and is_alone
        )
        self._queue(_Job(request, ask.work, reply))

    def from_patch(self, ask: sync.Ask, reply: Reply) -> None:
        self._queue(_Job(EditRequest(ask, self._time(), is_patch=True), "", reply))

    def offer(self, offer: sync.Offer, reply: Reply) -> None:
        unmerged_records = [
            UnmergedRecord(after, data, read_record(data)) for after, data in offer.records
        ]
        if offer.work == self._core.journal.work:  # otherwise they are offered again in their time
            self._queue(*(_Job(unmerged, offer.work, reply) for unmerged in unmerged_records))

    def review(self) -> None:
        core, work = self._core, None if self._core.recorded else self._core.work
        if work and core.journal.work == work.key and not self._is_busy:
            if core.state.edits != core.journal.tip:
                self._commit(core.journal, NO_JOURNAL if not core.state.edits.count else None)
            if self._jobs:
                self._hear(work)
        elif self._jobs and not work and (core.renderer or not core.state.listing):
            while self._jobs:
                case, _, reply = self._jobs.popleft()
                if isinstance(case, EditRequest):
                    reply(
                        sync.Answer(
                            token_of(case),
                            REFUSAL if core.recorded else "only staff notation can be edited",
                        )
                    )
        while self._unanswered and self._is_safe(self._unanswered[0][0]):
            _, reply, answer = self._unanswered.popleft()
            reply(answer)

    def _queue(self, *jobs: _Job) -> None:
        for job in jobs:
            if len(self._jobs) + len(self._unanswered) < MAX_WAITING:
                self._jobs.append(job)
            elif isinstance(job.case, EditRequest):
                job.reply(
                    sync.Answer(token_of(job.case), f"{MAX_WAITING} edits are waiting already")
                )
        self.review()

    def _hear(self, work: Work) -> None:
        journal_disk, before, jobs, load = (
            self._core.journal_disk,
            self._core.journal,
            list[_Job](),
            0,
        )
        while self._jobs and load < _BYTES_AT_ONCE:
            job = self._jobs.popleft()
            if isinstance(job.case, EditRequest) or job.work == work.key:
                jobs.append(job)
            load += (
                len(job.case.data)
                if isinstance(job.case, UnmergedRecord)
                else _BYTES_AT_ONCE // _PLEAS_AT_ONCE
            )

        def decide() -> tuple[Journal, list[sync.Answer]]:
            journal, answers = judge_batch(work, before, [job.case for job in jobs])
            if journal is not before:
                journal_disk.save(journal, work.neutral.title)
            return journal, answers

        self._is_busy = True
        journal_disk.run(decide, partial(self._decided, before, jobs))

    def _decided(
        self,
        before: Journal,
        jobs: list[_Job],
        result: tuple[Journal, list[sync.Answer]] | ScoresyncError,
    ) -> None:
        core, self._is_busy = self._core, False
        if self._agenda.closed:
            return
        if isinstance(result, ScoresyncError):
            core.tell_user(f"{result}. No edit is taken until that is mended.")
            for case, _, reply in jobs:
                if isinstance(case, EditRequest):
                    reply(sync.Answer(token_of(case), f"{result}; nothing has changed"))
        else:
            journal, answers = result
            # If another score has been loaded meanwhile, they are on the disk for its return.
            if core.journal is before and journal is not before:
                core.journal = journal
                if core.state.edits == before.tip:
                    self._commit(journal, before)
            self._unanswered += (
                (journal.tip, j.reply, a) for j, a in zip(jobs, answers, strict=True)
            )
        self.review()

    def _commit(self, journal: Journal, before: Journal | None) -> None:
        """`before` is the journal that the session's duration is right for, if that is known."""
        is_step = before is not None and before.work == journal.work
        pages = journal.records[len(before.records) :] if before and is_step else ()
        change = Journalled(journal.tip, tuple(page.data for page in pages))
        self._sequencer.commit(change, self._sequencer.soonest())
        self._stage.edited(before, self._sequencer.stamp)

    def _is_safe(self, tip: sync.Tip) -> bool:
        secondary, journal = self._succession.secondary, self._core.journal
        if secondary is None or not secondary.is_ours or not tip.count or not journal.holds(tip):
            return True
        return secondary.kept.count >= tip.count and journal.holds(secondary.kept)

    def _records_after(self, tips: tuple[sync.Tip, ...]) -> sync.Records:
        journal, records, size = self._core.journal, list[bytes](), 0
        after = next(filter(journal.holds, tips), sync.Tip(journal.work))
        for page in journal.records[after.count : after.count + sync.MAX_RECORDS_AT_ONCE]:
            if size < _BYTES_AT_ONCE:
                records.append(page.data)
                size += len(page.data)
        return sync.Records(after, tuple(records))

    def _time(self) -> float:
        return round(self._core.network.wall_time(self._core.now), 3)
