"""A recorded log, with all that its entries name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scoresync.editing.journal import NO_JOURNAL, Journal
from scoresync.protocol.sync import Tip
from scoresync.session.log.session_log import Entry


@dataclass(frozen=True)
class RecordedLog:
    """The first entry sets the whole state. `start` and `end` are session times."""

    start: float
    end: float
    entries: Sequence[Entry]
    blobs: Mapping[str, bytes]
    journals: Sequence[Journal]

    def journal_at(self, tip: Tip, before: Journal) -> Journal:
        """`before` is the last that this gave, so that only the new records need be read."""
        if before.tip == tip:
            return before
        whole = next((journal for journal in self.journals if journal.holds(tip)), None)
        if whole is None:
            return NO_JOURNAL if not tip.work else Journal(tip.work)
        if whole.holds(before.tip) and len(before.records) <= tip.count:
            return before.extended(
                chained.data for chained in whole.records[len(before.records) : tip.count]
            )
        return whole.first(tip.count)
