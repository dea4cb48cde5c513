"""The primary's side of editing. An edit is judged, written to disk, put in the log, and only then,
once the secondary has it too, answered.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

from scoresync.editing.journal import NO_JOURNAL, Journal, UnmergedRecord, read_record
from scoresync.editing.requests import EditRequest, token_of
from scoresync.errors import ScoresyncError
from scoresync.protocol import sync
from scoresync.protocol.endpoints import is_loopback
from scoresync.protocol.roles import role_of
from scoresync.renderer.abilities.editing import NOT_EDITABLE, Editable
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.incoming import Client
from scoresync.session.interfaces import JournalDisk
from scoresync.session.log.changes import Journalled
from scoresync.session.notices import Notices
from scoresync.session.primary.replayer import REFUSAL
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.session_reader import SessionReader
from scoresync.session.timers import TimerGroup
from scoresync.session.transfer.journal_replica import JournalReplica

MAX_WAITING = 10_000
_BYTES_AT_ONCE = 256 * 1024
_REQUESTS_AT_ONCE = 32

Reply = Callable[[sync.Answer], None]


class _Job(NamedTuple):
    request: EditRequest | UnmergedRecord
    work: str
    reply: Reply


class EditQueue:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        timers: TimerGroup,
        notices: Notices,
        session: SessionReader,
        journal: JournalReplica,
        disk: JournalDisk,
        sequencer: Sequencer,
        edited: Callable[[Journal | None], None],
        secondary: Callable[[], Client | None],
        *,
        is_replay: bool,
    ) -> None:
        self._config, self._clock, self._timers, self._notices = config, clock, timers, notices
        self._session, self._journal, self._disk = session, journal, disk
        self._sequencer, self._edited, self._secondary = sequencer, edited, secondary
        self._is_replay = is_replay
        self._jobs: deque[_Job] = deque()
        self._is_busy = False
        self._kept: WeakKeyDictionary[Client, sync.Tip] = WeakKeyDictionary()
        """How far each secondary has said that it has the journal on disk."""
        self._unanswered: deque[tuple[sync.Tip, Reply, sync.Answer]] = deque()

    def from_member(self, member: Client, note: sync.Sync) -> None:
        reply = member.link.send
        match note:
            case sync.Ask() if not member.rate_limit.take(self._clock.now):
                reply(sync.Answer(note.token, "edits are coming too fast"))
            case sync.Ask():
                self.ask(note, reply, is_near=is_loopback(member.link.peer.host))
            case sync.Offer():
                self.offer(note, reply)
            case sync.WantRecords(tips):
                reply(self._records_after(tips))
            case sync.Kept(tip):
                self._kept[member] = tip
                self.review()

    def ask(self, ask: sync.Ask, reply: Reply, *, is_near: bool, is_alone: bool = False) -> None:
        linked = role_of(ask.key, (self._session.state.link_secret, self._config.link_secret))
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
        if (
            offer.work == self._session.journal.work
        ):  # otherwise they are offered again in their time
            self._queue(*(_Job(unmerged, offer.work, reply) for unmerged in unmerged_records))

    def review(self) -> None:
        editable = None if self._is_replay else self._session.editable
        if editable and self._session.journal.work == editable.journal_key and not self._is_busy:
            if self._session.state.edits != self._session.journal.tip:
                self._commit(
                    self._session.journal,
                    NO_JOURNAL if not self._session.state.edits.count else None,
                )
            if self._jobs or self._journal.is_due_to_save_again:
                self._judge(editable)
        elif (
            self._jobs
            and not editable
            and (self._session.renderer or not self._session.state.listing)
        ):
            while self._jobs:
                request, _, reply = self._jobs.popleft()
                if isinstance(request, EditRequest):
                    reply(
                        sync.Answer(
                            token_of(request),
                            REFUSAL if self._is_replay else NOT_EDITABLE,
                        )
                    )
        while self._unanswered and self._is_safe(self._unanswered[0][0]):
            _, reply, answer = self._unanswered.popleft()
            reply(answer)

    def _queue(self, *jobs: _Job) -> None:
        for job in jobs:
            if len(self._jobs) + len(self._unanswered) < MAX_WAITING:
                self._jobs.append(job)
            elif isinstance(job.request, EditRequest):
                job.reply(
                    sync.Answer(token_of(job.request), f"{MAX_WAITING} edits are waiting already")
                )
        self.review()

    def _judge(self, editable: Editable) -> None:
        journal_disk, before, jobs, load = (
            self._disk,
            self._session.journal,
            list[_Job](),
            0,
        )
        while self._jobs and load < _BYTES_AT_ONCE:
            job = self._jobs.popleft()
            if isinstance(job.request, EditRequest) or job.work == editable.journal_key:
                jobs.append(job)
            load += (
                len(job.request.data)
                if isinstance(job.request, UnmergedRecord)
                else _BYTES_AT_ONCE // _REQUESTS_AT_ONCE
            )

        is_retry = self._journal.is_due_to_save_again

        def decide() -> tuple[Journal, list[sync.Answer]]:
            journal, answers = editable.judge_edits(before, [job.request for job in jobs])
            if journal is not before or is_retry:
                journal_disk.save(journal, editable.journal_title)
            return journal, answers

        self._is_busy = True
        journal_disk.run(decide, partial(self._decided, before, jobs, is_retry))

    def _decided(
        self,
        before: Journal,
        jobs: list[_Job],
        is_retry: bool,
        result: tuple[Journal, list[sync.Answer]] | ScoresyncError,
    ) -> None:
        self._is_busy = False
        if self._timers.closed:
            return
        if isinstance(result, ScoresyncError):
            self._journal.note_save(has_failed=True)
            if jobs:
                self._notices.tell_user(f"{result}. No edit is taken until that is mended.")
            for request, _, reply in jobs:
                if isinstance(request, EditRequest):
                    reply(sync.Answer(token_of(request), f"{result}; nothing has changed"))
        else:
            journal, answers = result
            if journal is not before or is_retry:
                self._journal.saved_by_primary(journal.work)
            # If another score has been loaded meanwhile, they are on the disk for its return.
            if self._session.journal is before and journal is not before:
                self._journal.adopt(journal)
                if self._session.state.edits == before.tip:
                    self._commit(journal, before)
            self._unanswered += (
                (journal.tip, j.reply, a) for j, a in zip(jobs, answers, strict=True)
            )
        self.review()

    def _commit(self, journal: Journal, before: Journal | None) -> None:
        """`before` is the journal that the session's duration is right for, if that is known."""
        is_step = before is not None and before.work == journal.work
        pages = journal.records[len(before.records) :] if before and is_step else ()
        is_small = sum(len(page.data) for page in pages) <= 2 * _BYTES_AT_ONCE
        # Followers fetch what is not sent, such as a whole version that has been loaded.
        change = Journalled(journal.tip, tuple(page.data for page in pages if is_small))
        self._sequencer.commit(change, self._sequencer.soonest())
        self._edited(before)

    def _is_safe(self, tip: sync.Tip) -> bool:
        secondary, journal = self._secondary(), self._session.journal
        if secondary is None or not secondary.is_ours or not tip.count or not journal.holds(tip):
            return True
        kept = self._kept.get(secondary, sync.Tip())
        return kept.count >= tip.count and journal.holds(kept)

    def _records_after(self, tips: tuple[sync.Tip, ...]) -> sync.Records:
        journal, records, size = self._session.journal, list[bytes](), 0
        after = next(filter(journal.holds, tips), sync.Tip(journal.work))
        for page in journal.records[after.count : after.count + sync.MAX_RECORDS_AT_ONCE]:
            if size < _BYTES_AT_ONCE:
                records.append(page.data)
                size += len(page.data)
        return sync.Records(after, tuple(records))

    def _time(self) -> float:
        return round(self._clock.wall_now, 3)
