"""One score's records, as a chain: each link is a hash of all that went before."""

import hashlib
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase, digits
from typing import NamedTuple

import msgspec

from scoresync.editing.archive import UNEDITED, Archive
from scoresync.editing.records import Record
from scoresync.protocol.osc import ProtocolError
from scoresync.protocol.sync import Tip

MAX_RECORDS = 200_000

_DECODER = msgspec.json.Decoder(Record)


class ChainedRecord(NamedTuple):
    """`data` is kept as it came, so that fields which a later release adds are handed on."""

    link: str
    data: bytes
    record: Record


class UnmergedRecord(NamedTuple):
    """A record that is not in the session's chain. `after` is the link that it followed."""

    after: str
    data: bytes
    record: Record


def new_token(chance: random.Random | None = None) -> str:
    return "".join((chance or random.SystemRandom()).choices(ascii_lowercase + digits, k=10))


def read_record(data: bytes) -> Record:
    try:
        return _DECODER.decode(data)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ProtocolError(f"unreadable edit: {error}") from None


def link_after(link: str, data: bytes) -> str:
    return hashlib.sha256(link.encode() + data).hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class Journal:
    """`work` names the Neutral Version that it belongs to."""

    work: str = ""
    records: Sequence[ChainedRecord] = ()
    archive: Archive = UNEDITED

    @property
    def tip(self) -> Tip:
        return Tip(self.work, len(self.records), self.link_at(len(self.records)))

    def link_at(self, count: int) -> str:
        return self.records[count - 1].link if count else ""

    def holds(self, tip: Tip) -> bool:
        is_within = tip.work == self.work and tip.count <= len(self.records)
        return is_within and self.link_at(tip.count) == tip.link

    def extended(self, more: Iterable[bytes]) -> "Journal":
        link, records = self.tip.link, []
        for data in more:
            link = link_after(link, data)
            records.append(ChainedRecord(link, data, read_record(data)))
        archive = (
            self.archive.after(chained.record for chained in records) if records else self.archive
        )
        return Journal(self.work, (*self.records, *records), archive)

    def first(self, count: int) -> "Journal":
        if count >= len(self.records):
            return self
        records = self.records[:count]
        return Journal(self.work, records, UNEDITED.after(chained.record for chained in records))


class Stored(NamedTuple):
    """What a machine's disk has of one work."""

    journal: Journal
    unmerged_records: tuple[UnmergedRecord, ...] = ()
    remark: str = ""


NO_JOURNAL = Journal()
