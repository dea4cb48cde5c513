"""The set list: which scores everybody holds, and changing to another."""

import logging
import random

from scoresync.protocol import decibel
from scoresync.protocol.decibel import Identity
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import MAX_SET_LIST, Listing, Refusal
from scoresync.session.clock import NodeClock
from scoresync.session.connections.incoming import Client
from scoresync.session.log.changes import Load, SetList
from scoresync.session.log.state import new_seed
from scoresync.session.notices import Notices
from scoresync.session.primary.decibel_sender import DecibelSender
from scoresync.session.primary.devices import ConnectedDevices
from scoresync.session.primary.sequencer import Sequencer
from scoresync.session.session_reader import SessionReader

logger = logging.getLogger("scoresync")


LOAD_SECONDS = 5.0
_SLOW_FETCH_SECONDS, _NAMES_GIVEN = 5.0, 3


class SetListKeeper:
    def __init__(
        self,
        clock: NodeClock,
        notices: Notices,
        chance: random.Random,
        session: SessionReader,
        devices: ConnectedDevices,
        sequencer: Sequencer,
        sender: DecibelSender,
    ) -> None:
        self._clock, self._notices, self._chance, self._session = clock, notices, chance, session
        self._devices, self._sequencer, self._sender = devices, sequencer, sender
        self._listed: Message | None = None
        self._loading_until: float | None = None
        self._awaited: list[Client] = []
        self._complete_at, self._has_named_fetchers = self._clock.now, False

    def score_list(self) -> Message:
        common = [s.identity for s in self._session.state.set_list if not self._lacking(s)]
        return decibel.identity_list("/Server/ScoreList", common)

    def choose(self, wanted: Identity) -> Listing | str:
        """The score that a request names, or the reason to reject it."""
        found = [s for s in self._session.state.set_list if s.identity.matches(wanted)]
        if not found:
            return f"The set list has no score {wanted}"
        if len(found) > 1:
            return f"Several scores are called {wanted}: give composer, type and version too"
        if lacking := self._lacking(found[0]):
            return f"{', '.join(lacking)} does not have {found[0].identity}"
        return found[0]

    def load(self, listing: Listing, at: float) -> None:
        logger.info("Loading %s.", listing.identity)
        self._sequencer.commit(Load(listing, new_seed(self._chance)), at)
        self._loading_until = self._clock.now + LOAD_SECONDS
        self._awaited = list(self._devices.all)
        self.review()

    def loaded(self, client: Client) -> None:
        if client in self._awaited:
            self._awaited.remove(client)
        self.review()

    def listed_by(self, client: Client) -> None:
        """A device that registers its scores hears the list, even if they leave it as it was."""
        if self.score_list() == self._listed:
            client.link.send(self.score_list())
        self.review()

    def take_offer(self, scores: tuple[Listing, ...]) -> None:
        """A restarted server's files become the set list, without disturbing a performance."""
        current = self._session.state.listing
        if self._session.is_under_way and current and current not in scores:
            logger.info("%s plays on; the new set list is ready for after it.", current.identity)
        self._sequencer.commit(SetList(scores[:MAX_SET_LIST]), self._sequencer.soonest())
        if not self._session.is_under_way and current not in scores:
            edited = [s for s in scores if current and s.identity == current.identity]
            self.load([*edited, *scores][0], self._sequencer.stamp())

    def add(self, scores: tuple[Listing, ...]) -> None:
        """A score of a name that is listed already takes that one's place."""
        state = self._session.state
        merged = {listing.identity: listing for listing in (*state.set_list, *scores)}
        if len(merged) > MAX_SET_LIST:
            raise ProtocolError(f"the set list is at its limit of {MAX_SET_LIST} scores")
        self._sequencer.commit(SetList(tuple(merged.values())), self._sequencer.soonest())
        current = merged.get(state.listing.identity) if state.listing else next(iter(scores), None)
        if current and current != state.listing and not self._session.is_under_way:
            self.load(current, self._sequencer.stamp())
        self.review()

    def arrange(self, scores: tuple[Listing, ...], wanted: Listing | None) -> None:
        """The whole list anew, and perhaps one to open. A piece that is playing plays on."""
        if len(scores) > MAX_SET_LIST:
            raise ProtocolError(f"a set list has at most {MAX_SET_LIST} scores")
        self._sequencer.commit(SetList(scores), self._sequencer.soonest())
        state = self._session.state
        wanted = wanted or (None if state.listing else next(iter(scores), None))
        is_running = self._session.motion == "playing" or state.count_in_until is not None
        refusal = ""
        if wanted and wanted != state.listing:
            if lacking := self._lacking(wanted):
                refusal = f"{', '.join(lacking)} does not have {wanted.identity}"
            elif is_running:
                refusal = f"{wanted.identity} is in the set list: pause, and then load it"
            else:
                self.load(wanted, self._sequencer.stamp())
        self.review()
        if refusal:
            raise ProtocolError(refusal)

    def starting(self) -> None:
        """Whoever has started the music should know of a blank screen at another site."""
        if warning := self._unready():
            self._notices.tell_user(warning)
            self._devices.tell_members(Refusal(warning))

    def review(self) -> None:
        listing = self._session.state.listing
        self._watch_fetching()
        listed = self.score_list()
        if listed != self._listed:
            self._listed = listed
            for ipad in self._devices.ipads:
                ipad.link.send(listed)
        if self._loading_until is not None and listing:
            self._awaited = [
                client
                for client in self._awaited
                if client.link.is_open and not (client.is_ours and client.holds(listing))
            ]
            if not self._awaited or self._clock.now >= self._loading_until:
                self._loading_until = None
                self._sender.tell_externals(
                    message("/Server/LoadComplete"), self._clock.session_now
                )

    def _watch_fetching(self) -> None:
        now, warning = self._clock.now, self._unready()
        if not warning:
            if self._has_named_fetchers:
                logger.info("Every player has the score now.")
            self._complete_at, self._has_named_fetchers = now, False
        elif not self._has_named_fetchers and now > self._complete_at + _SLOW_FETCH_SECONDS:
            logger.info("%s", warning)
            self._has_named_fetchers = True

    def _unready(self) -> str:
        listing, members = self._session.state.listing, self._devices.members
        names = [
            member.name
            for member in members
            if listing and member.report and not member.holds(listing) and member.contact
        ]
        if not names:
            return ""
        more = f" and {len(names) - _NAMES_GIVEN} more" if names[_NAMES_GIVEN:] else ""
        return f"Still without the score: {', '.join(names[:_NAMES_GIVEN])}{more}."

    def _lacking(self, listing: Listing) -> list[str]:
        """Only iPads can lack a score: our own devices fetch it."""
        return [ipad.name for ipad in self._devices.ipads if ipad.holds(listing) is False]
