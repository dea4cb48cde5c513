"""Takes ink into the log. Past 1 MiB it seals the marks into segments, and keeps the log small."""

import logging
from collections.abc import Iterable

from scoresync.ink import segments
from scoresync.ink.encoded_marks import encoded
from scoresync.ink.marks import TABLE, Mark
from scoresync.protocol import arguments, sync
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer.board import Write
from scoresync.session.clock import NodeClock
from scoresync.session.commands import ink
from scoresync.session.config import NodeConfig
from scoresync.session.connections.incoming import Client
from scoresync.session.log.changes import Inked
from scoresync.session.log.ink_tables import last_segment_number, open_edition, segments_of
from scoresync.session.notices import Notices
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.session_reader import SessionReader
from scoresync.session.transfer.blob_transfer import BlobTransfer

logger = logging.getLogger("scoresync")

# Sealing this much takes a few milliseconds, which a heartbeat can spare.
_SEALED_AT_ONCE = 64 * 1024
_LOST_SECONDS = 5.0
_TOO_OLD = (
    "This score has more ink than scoresync 0.1.0 can show. Update this device to see it all."
)


class InkKeeper:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        notices: Notices,
        session: SessionReader,
        devices: ConnectedDevices,
        sequencer: Sequencer,
        transfer: BlobTransfer,
    ) -> None:
        self._config, self._clock, self._notices, self._session = config, clock, notices, session
        self._devices, self._sequencer, self._transfer = devices, sequencer, transfer
        self._warned: set[tuple[Client, str]] = set()
        self._progress, self._progress_at = 0, clock.now
        self._too_small_to_seal: object = None

    def obey(self, request: Message) -> None:
        state = self._session.state
        if request.address == segments.OFFER:
            self._take_segment(request)
        elif self._config.vet_ink and not ink.names_edition(request):
            self._config.vet_ink(open_edition(state), ink.offered_marks(state, request))
        else:
            offered = ink.offered_marks(state, request)
            writes = ink.newer_writes(state, offered)
            while not ink.fits(self._session.state, writes) and self._seal():
                pass
            if change := ink.marks_change(self._session.state, offered):
                self._commit(change.writes)

    def review(self) -> None:
        if segments.SEGMENTS not in self._session.state.ink:
            self._progress_at = self._clock.now
            return
        self._drop_lost_segments()
        self._warn_old_stands()
        try:
            self._seal()
        except ProtocolError as error:
            self._notices.complain("Ink", error)

    def _take_segment(self, request: Message) -> None:
        """Only from a sender that has read the last one, or all would offer the same marks."""
        state, data = self._session.state, arguments.blob(request, 1, "segment")
        sent_after = arguments.text(request, 0, "edition"), arguments.integer(request, 2, "after")
        if state.listing and sent_after == (open_edition(state), last_segment_number(state)):
            segments.check_segment(data)
            replaces = [arguments.text(request, n, "digest") for n in range(3, len(request.args))]
            digest, writes = ink.segment_writes(state, data, replaces)
            self._transfer.keep(digest, data)
            self._commit(writes)

    def _seal(self) -> bool:
        """Some of the table, if it has enough. Console marks stay, for the musical map."""
        state, chosen, room = self._session.state, [], _SEALED_AT_ONCE
        table = state.ink.table(TABLE, Mark)
        if state.ink.size < _SEALED_AT_ONCE or table == self._too_small_to_seal:
            return False
        for mark in table.values():
            if room > 0 and mark.tool != "landmark":
                chosen.append(encoded(mark))
                room -= segments.weight(chosen[-1])
        if room > 0:
            self._too_small_to_seal = table
            return False
        digest, writes = ink.segment_writes(state, data := segments.sealed(chosen))
        self._transfer.keep(digest, data)
        self._commit((*writes, *(Write(TABLE, mark.id) for mark in chosen)))
        return True

    def _drop_lost_segments(self) -> None:
        """Those that no device here can supply. Whoever has their marks then offers them again."""
        state, transfer = self._session.state, self._transfer
        own, named = segments_of(state), state.ink.table(segments.SEGMENTS, segments.SegmentName)
        lost = [
            digest for digest in named if digest not in own or digest not in transfer.blobs.held
        ]
        if not lost or transfer.bytes_fetched != self._progress:
            self._progress, self._progress_at = transfer.bytes_fetched, self._clock.now
        elif self._clock.now > self._progress_at + _LOST_SECONDS:
            logger.info("Some ink is only on a device that has left, and will return with it.")
            self._commit(Write(segments.SEGMENTS, digest) for digest in lost)

    def _warn_old_stands(self) -> None:
        edition = open_edition(self._session.state)
        old = {(m, edition) for m in self._devices.members if m.join and not m.join.knows_segments}
        for member, _ in old - self._warned:
            member.link.send(sync.Refusal(_TOO_OLD))
            if member.contact:
                self._notices.tell_user(f"{member.name} has scoresync 0.1.0, so it lacks some ink.")
        self._warned = old

    def _commit(self, writes: Iterable[Write]) -> None:
        self._sequencer.commit(Inked(tuple(writes)), self._sequencer.soonest())
