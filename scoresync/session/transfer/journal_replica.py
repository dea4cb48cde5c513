"""Keeps this node's copy of the journal the same as the session's, in memory and on disk.

Whatever this node holds that the session lacks is offered to it, so no half of a split loses an
edit. What is asked here is kept until it is answered, and asked again of each new primary.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Protocol

from scoresync.editing.journal import Journal, Stored, UnmergedRecord
from scoresync.errors import ScoresyncError
from scoresync.protocol import sync
from scoresync.protocol.osc import ProtocolError
from scoresync.session.core import Core
from scoresync.session.log.state import Journalled

MAX_UNSENT = 1000
_OFFER_BYTES = 256 * 1024
_OFFER_AGAIN_SECONDS = 5.0


class Channel(Protocol):
    """The way to the primary, which may be this node."""

    @property
    def leads(self) -> bool: ...

    @property
    def is_secondary(self) -> bool: ...

    def carry(self, note: sync.Sync) -> None: ...


class Copyist:
    def __init__(
        self, core: Core, channel: Callable[[], Channel | None], changed: Callable[[], None]
    ) -> None:
        self._core, self._channel, self._changed = core, channel, changed
        self._asks: dict[str, tuple[sync.Ask, Callable[[sync.Answer], None]]] = {}
        self._unmerged_records: dict[str, UnmergedRecord] = {}
        self._offered: set[str] = set()
        self._offered_at = core.now
        self._last_channel: Channel | None = None
        self._draft: Journal | None = None
        """What has been fetched so far, while more is on its way."""
        self._is_loading = self._is_saving = False
        self._saved, self._told_kept = core.journal, sync.Tip()
        self._unreadable: sync.Tip | None = None

    def ask(self, ask: sync.Ask, done: Callable[[sync.Answer], None]) -> None:
        if len(self._asks) >= MAX_UNSENT:
            done(sync.Answer(ask.token, f"{MAX_UNSENT} edits are waiting for the session already"))
            return
        self.review()
        self._asks[ask.token] = ask, done
        if channel := self._channel():
            channel.carry(ask)

    def take(self, note: sync.Answer | sync.Records | Journalled) -> None:
        core = self._core
        try:
            if isinstance(note, sync.Answer):
                self._answered(note)
            elif isinstance(note, sync.Records):
                self._fetched(note)
            elif note.records and note.tip.work == core.journal.work and not self._draft:
                is_next = len(core.journal.records) + len(note.records) == note.tip.count
                if is_next and (longer := core.journal.extended(note.records)).tip == note.tip:
                    core.journal = longer
        except ProtocolError as error:
            self._unreadable, self._draft = core.state.edits, None
            core.tell_user(f"This scoresync is too old for the session's edits: {error}")
        self.review()

    def review(self) -> None:
        core, channel = self._core, self._channel()
        if channel is not self._last_channel:
            self._last_channel, self._draft = channel, None
            self._offered, self._told_kept = set(), sync.Tip()
            for ask, _ in list(self._asks.values()) if channel else ():
                channel.carry(ask)  # type: ignore[union-attr]
        wanted = core.work.key if core.work else core.state.edits.work
        if channel is None or self._is_loading or not (wanted and core.config.needs_score):
            return
        if core.journal.work != wanted:
            self._load(wanted)
        elif core.journal.tip == core.state.edits:
            self._offer(channel)
            self._save(channel)
        elif not (channel.leads or self._draft) and core.state.edits.work == wanted:
            self._want(channel, core.journal)

    def _load(self, key: str) -> None:
        core, work = self._core, self._core.work

        def load() -> Stored:
            stored = core.journal_disk.load(key, work.neutral.title if work else "")
            if work:
                work.edited_score(stored.journal.archive.version)
            return stored

        def loaded(result: Stored | ScoresyncError) -> None:
            if isinstance(result, ScoresyncError):
                result = Stored(Journal(key), remark=f"{result}.")
            self._is_loading, self._draft, self._offered = False, None, set()
            core.journal = self._saved = result.journal
            self._unmerged_records = {
                unmerged.record.token: unmerged for unmerged in result.unmerged_records
            }
            if result.remark:
                core.tell_user(result.remark)
            self._changed()
            self.review()

        self._is_loading = True
        core.journal_disk.run(load, loaded)

    def _want(self, channel: Channel, draft: Journal) -> None:
        if self._unreadable != self._core.state.edits:
            count = len(draft.records)
            counts = dict.fromkeys(max(count + 1 - 2**n, 0) for n in range(20))
            self._draft = draft
            channel.carry(
                sync.WantRecords(tuple(sync.Tip(draft.work, n, draft.link_at(n)) for n in counts))
            )

    def _fetched(self, note: sync.Records) -> None:
        core, draft, channel, self._draft = self._core, self._draft, self._channel(), None
        if draft is None or channel is None or not draft.holds(note.after):
            return
        draft = draft.first(note.after.count).extended(note.records)
        if draft.tip == core.state.edits:
            old, core.journal = core.journal, draft
            for number, (_, data, record) in enumerate(old.records):
                if record.token not in draft.archive.seen:
                    self._unmerged_records[record.token] = UnmergedRecord(
                        old.link_at(number), data, record
                    )
            if work := core.work:  # ready for a takeover, which must not wait for it
                core.journal_disk.run(
                    partial(work.edited_score, draft.archive.version), lambda _: None
                )
        elif note.records:
            self._want(channel, draft)

    def _save(self, channel: Channel) -> None:
        core, journal = self._core, self._core.journal

        def saved(result: ScoresyncError | None) -> None:
            self._is_saving, self._saved = False, journal
            if result:
                core.tell_user(f"{result}. This device has them only until it is closed.")
            self.review()

        if channel.leads:
            return
        if journal.tip != self._saved.tip and not self._is_saving:
            self._is_saving, title = True, core.work.neutral.title if core.work else ""
            core.journal_disk.run(partial(core.journal_disk.save, journal, title), saved)
        if channel.is_secondary and self._saved.tip != self._told_kept:
            self._told_kept = self._saved.tip
            channel.carry(sync.Kept(self._told_kept))

    def _offer(self, channel: Channel) -> None:
        core, journal = self._core, self._core.journal
        if not self._unmerged_records or (
            self._offered and core.now < self._offered_at + _OFFER_AGAIN_SECONDS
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
                core.now,
            )
            channel.carry(sync.Offer(journal.work, tuple((s.after, s.data) for s in batch)))

    def _answered(self, answer: sync.Answer) -> None:
        core = self._core
        self._offered.discard(answer.token)
        if asked := self._asks.pop(answer.token, None):
            asked[1](answer)
        if (unmerged := self._unmerged_records.pop(answer.token, None)) and answer.error:
            what = " ".join(unmerged.record.words)
            core.tell_user(f"Made while apart, and refused now: {what} ({answer.error}).")
            core.journal_disk.run(
                partial(core.journal_disk.refuse, core.journal.work, answer.token), lambda _: None
            )
