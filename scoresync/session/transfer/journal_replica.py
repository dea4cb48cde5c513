"""Keeps this node's copy of the journal the same as the session's, in memory and on disk.

Whatever this node holds that the session lacks is offered to it, so no half of a split loses an
edit. What is asked here is kept until it is answered, and asked again of each new primary.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Protocol

from scoresync.editing.journal import NO_JOURNAL, Journal, Stored, UnmergedRecord
from scoresync.errors import ScoresyncError
from scoresync.protocol import sync
from scoresync.protocol.osc import ProtocolError
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.interfaces import JournalDisk
from scoresync.session.log.changes import Journalled
from scoresync.session.notices import Notices
from scoresync.session.session_reader import SessionReader

MAX_UNSENT = 1000
_OFFER_BYTES = 256 * 1024
_OFFER_AGAIN_SECONDS = 5.0
_SAVE_AGAIN_SECONDS = 2.0


class JournalChannel(Protocol):
    """The way to the primary, which may be this node."""

    @property
    def leads(self) -> bool: ...

    @property
    def is_secondary(self) -> bool: ...

    def carry(self, note: sync.Sync) -> None: ...


class JournalReplica:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        notices: Notices,
        session: SessionReader,
        disk: JournalDisk,
        channel: Callable[[], JournalChannel | None],
        loaded: Callable[[], None],
    ) -> None:
        self._config, self._clock, self._notices, self._session = config, clock, notices, session
        self._disk, self._channel, self._loaded = disk, channel, loaded
        self.journal = NO_JOURNAL
        self._asks: dict[str, tuple[sync.Ask, Callable[[sync.Answer], None]]] = {}
        self._unmerged_records: dict[str, UnmergedRecord] = {}
        self._offered: set[str] = set()
        self._offered_at = self._clock.now
        self._last_channel: JournalChannel | None = None
        self._draft: Journal | None = None
        """What has been fetched so far, while more is on its way."""
        self._is_loading = self._is_saving = False
        self._saved, self._told_kept = self.journal, sync.Tip()
        self._unreadable: sync.Tip | None = None
        self._failed_at: float | None = None
        self._left_unsaved: dict[str, tuple[Journal, str]] = {}
        """What the disk did not take, by work: each journal and its title."""

    @property
    def is_due_to_save_again(self) -> bool:
        return (
            self._failed_at is not None and self._clock.now > self._failed_at + _SAVE_AGAIN_SECONDS
        )

    def note_save(self, *, has_failed: bool) -> None:
        self._failed_at = self._clock.now if has_failed or self._left_unsaved else None

    def ask(self, ask: sync.Ask, done: Callable[[sync.Answer], None]) -> None:
        if len(self._asks) >= MAX_UNSENT:
            done(sync.Answer(ask.token, f"{MAX_UNSENT} edits are waiting for the session already"))
            return
        self.review()
        self._asks[ask.token] = ask, done
        if channel := self._channel():
            channel.carry(ask)

    def saved_by_primary(self, work: str) -> None:
        self._left_unsaved.pop(work, None)
        self.note_save(has_failed=False)

    def adopt(self, journal: Journal) -> None:
        """On the primary, whose own word it is."""
        self.journal = journal

    def take(self, note: sync.Answer | sync.Records | Journalled) -> None:
        try:
            if isinstance(note, sync.Answer):
                self._answered(note)
            elif isinstance(note, sync.Records):
                self._fetched(note)
            elif note.records and note.tip.work == self.journal.work and not self._draft:
                is_next = len(self.journal.records) + len(note.records) == note.tip.count
                if is_next and (longer := self.journal.extended(note.records)).tip == note.tip:
                    self.journal = longer
        except ProtocolError as error:
            self._unreadable, self._draft = self._session.state.edits, None
            self._notices.tell_user(f"This scoresync is too old for the session's edits: {error}")
        self.review()

    def review(self) -> None:
        channel = self._channel()
        if channel is not self._last_channel:
            self._last_channel, self._draft = channel, None
            self._offered, self._told_kept = set(), sync.Tip()
            for ask, _ in list(self._asks.values()) if channel else ():
                channel.carry(ask)  # type: ignore[union-attr]
        self._save_what_was_left()
        editable = self._session.editable
        wanted = editable.journal_key if editable else self._session.state.edits.work
        if channel is None or self._is_loading or not (wanted and self._config.needs_score):
            return
        if self.journal.work != wanted:
            self._load(wanted)
        elif self.journal.tip == self._session.state.edits:
            self._offer(channel)
            self._save(channel)
        elif not (channel.leads or self._draft) and self._session.state.edits.work == wanted:
            self._want(channel, self.journal)

    def _load(self, key: str) -> None:
        editable, left = self._session.editable, self._left_unsaved.get(key)

        def load() -> Stored:
            stored = self._disk.load(key, editable.journal_title if editable else "")
            if left:
                stored = Stored(left[0], stored.unmerged_records)
            if editable:
                editable.prepare_edits(stored.journal)
            return stored

        def loaded(result: Stored | ScoresyncError) -> None:
            if isinstance(result, ScoresyncError):
                result = Stored(Journal(key), remark=f"{result}.")
            self._is_loading, self._draft, self._offered = False, None, set()
            self.journal = self._saved = result.journal
            self._unmerged_records = {
                unmerged.record.token: unmerged for unmerged in result.unmerged_records
            }
            if result.remark:
                self._notices.tell_user(result.remark)
            self._loaded()
            self.review()

        self._is_loading = True
        self._disk.run(load, loaded)

    def _want(self, channel: JournalChannel, draft: Journal) -> None:
        if self._unreadable != self._session.state.edits:
            count = len(draft.records)
            counts = dict.fromkeys(max(count + 1 - 2**n, 0) for n in range(20))
            self._draft = draft
            channel.carry(
                sync.WantRecords(tuple(sync.Tip(draft.work, n, draft.link_at(n)) for n in counts))
            )

    def _fetched(self, note: sync.Records) -> None:
        draft, channel, self._draft = self._draft, self._channel(), None
        if draft is None or channel is None or not draft.holds(note.after):
            return
        draft = draft.first(note.after.count).extended(note.records)
        if draft.tip == self._session.state.edits:
            old, self.journal = self.journal, draft
            for number, (_, data, record) in enumerate(old.records):
                if record.token not in draft.archive.seen:
                    self._unmerged_records[record.token] = UnmergedRecord(
                        old.link_at(number), data, record
                    )
            if (
                editable := self._session.editable
            ):  # ready for a takeover, which must not wait for it
                self._disk.run(partial(editable.prepare_edits, draft), lambda _: None)
        elif note.records:
            self._want(channel, draft)

    def _save(self, channel: JournalChannel) -> None:
        journal, editable = self.journal, self._session.editable
        title = editable.journal_title if editable else ""

        def saved(result: ScoresyncError | None) -> None:
            self._is_saving, self._saved = False, journal
            if result and journal.work not in self._left_unsaved:
                self._notices.tell_user(f"{result}. This device has them only until it is closed.")
            self._left_unsaved.pop(journal.work, None)
            if result:
                self._left_unsaved[journal.work] = journal, title
            self.note_save(has_failed=bool(result))
            self.review()

        if channel.leads:
            return
        if (journal.tip != self._saved.tip or self.is_due_to_save_again) and not self._is_saving:
            self._is_saving = True
            self._disk.run(partial(self._disk.save, journal, title), saved)
        if channel.is_secondary and self._saved.tip != self._told_kept:
            self._told_kept = self._saved.tip
            channel.carry(sync.Kept(self._told_kept))

    def _save_what_was_left(self) -> None:
        """The open score's own journal is saved again by `_save`, or by the primary's queue."""
        if not self.is_due_to_save_again or self._is_saving or self._is_loading:
            return
        editable = self._session.editable
        left = (each for work, each in self._left_unsaved.items() if work != self.journal.work)
        idle = None if editable else self._left_unsaved.get(self.journal.work, (self.journal, ""))
        if (unsaved := next(left, idle)) is None:
            return

        def saved(result: ScoresyncError | None) -> None:
            self._is_saving = False
            if not result:
                self._left_unsaved.pop(unsaved[0].work, None)
            self.note_save(has_failed=bool(result))

        self._is_saving = True
        self._disk.run(partial(self._disk.save, *unsaved), saved)

    def _offer(self, channel: JournalChannel) -> None:
        journal = self.journal
        if not self._unmerged_records or (
            self._offered and self._clock.now < self._offered_at + _OFFER_AGAIN_SECONDS
        ):
            return
        self._unmerged_records = {
            t: s for t, s in self._unmerged_records.items() if t not in journal.archive.seen
        }
        batch, size = list[UnmergedRecord](), 0
        for unmerged in islice(self._unmerged_records.values(), sync.MAX_RECORDS_AT_ONCE):
            if size < _OFFER_BYTES:
                batch.append(unmerged)
                size += len(unmerged.data)
        # A concert is not the time for what was written elsewhere.
        if batch and (journal.archive.mode == "editing" or batch[0].after == journal.tip.link):
            self._offered, self._offered_at = (
                {unmerged.record.token for unmerged in batch},
                self._clock.now,
            )
            channel.carry(sync.Offer(journal.work, tuple((s.after, s.data) for s in batch)))

    def _answered(self, answer: sync.Answer) -> None:
        self._offered.discard(answer.token)
        if asked := self._asks.pop(answer.token, None):
            asked[1](answer)
        if (unmerged := self._unmerged_records.pop(answer.token, None)) and answer.error:
            what = " ".join(unmerged.record.words)
            self._notices.tell_user(f"Made while apart, and refused now: {what} ({answer.error}).")
            self._disk.run(
                partial(self._disk.refuse, self.journal.work, answer.token), lambda _: None
            )
