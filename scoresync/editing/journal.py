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


class Page(NamedTuple):
    """`data` is kept as it came, so that fields which a later release adds are handed on."""

    link: str
    data: bytes
    record: Record


class Stray(NamedTuple):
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
    pages: Sequence[Page] = ()
    archive: Archive = UNEDITED

    @property
    def tip(self) -> Tip:
        return Tip(self.work, len(self.pages), self.link_at(len(self.pages)))

    def link_at(self, count: int) -> str:
        return self.pages[count - 1].link if count else ""

    def holds(self, tip: Tip) -> bool:
        is_within = tip.work == self.work and tip.count <= len(self.pages)
        return is_within and self.link_at(tip.count) == tip.link

    def extended(self, more: Iterable[bytes]) -> "Journal":
        link, pages = self.tip.link, []
        for data in more:
            link = link_after(link, data)
            pages.append(Page(link, data, read_record(data)))
        archive = self.archive.after(page.record for page in pages) if pages else self.archive
        return Journal(self.work, (*self.pages, *pages), archive)

    def first(self, count: int) -> "Journal":
        if count >= len(self.pages):
            return self
        pages = self.pages[:count]
        return Journal(self.work, pages, UNEDITED.after(page.record for page in pages))


class Stored(NamedTuple):
    """What a machine's disk has of one work."""

    journal: Journal
    strays: tuple[Stray, ...] = ()
    remark: str = ""


NO_JOURNAL = Journal()
