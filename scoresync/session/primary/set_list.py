"""The set list: which scores everybody holds, and changing to another."""

from scoresync.protocol import decibel
from scoresync.protocol.decibel import Identity
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.sync import MAX_SET_LIST, Listing, Refusal
from scoresync.session.connections.incoming import Guest
from scoresync.session.core import Core, logger
from scoresync.session.log.state import Load, SetList
from scoresync.session.primary.decibel_sender import Audience
from scoresync.session.primary.devices import Company
from scoresync.session.primary.sequencer import Sequencer

LOAD_SECONDS = 5.0
_SLOW_FETCH_SECONDS, _NAMES_GIVEN = 5.0, 3
# A casual leader keeps quiet at first: most find the real session within moments.
_CASUAL_QUIET_SECONDS = 1.5


class Programme:
    def __init__(
        self, core: Core, company: Company, sequencer: Sequencer, audience: Audience
    ) -> None:
        self._core, self._company = core, company
        self._sequencer, self._audience = sequencer, audience
        self._listed: Message | None = None
        self._loading_until: float | None = None
        self._awaited: list[Guest] = []
        self._complete_at, self._has_named_fetchers = core.now, False

    def score_list(self) -> Message:
        common = [s.identity for s in self._core.state.set_list if not self._lacking(s)]
        return decibel.identity_list("/Server/ScoreList", common)

    def choose(self, wanted: Identity) -> Listing | str:
        """The score that a request names, or the reason to reject it."""
        found = [s for s in self._core.state.set_list if s.identity.matches(wanted)]
        if not found:
            return f"The set list has no score {wanted}"
        if len(found) > 1:
            return f"Several scores are called {wanted}: give composer, type and version too"
        if lacking := self._lacking(found[0]):
            return f"{', '.join(lacking)} does not have {found[0].identity}"
        return found[0]

    def load(self, listing: Listing, at: float) -> None:
        logger.info("Loading %s.", listing.identity)
        self._sequencer.commit(Load(listing, self._core.new_seed()), at)
        self._loading_until = self._core.now + LOAD_SECONDS
        self._awaited = list(self._company.devices)
        self.review()

    def loaded(self, guest: Guest) -> None:
        if guest in self._awaited:
            self._awaited.remove(guest)
        self.review()

    def listed_by(self, guest: Guest) -> None:
        """A device that registers its scores hears the list, even if they leave it as it was."""
        if self.score_list() == self._listed:
            guest.link.send(self.score_list())
        self.review()

    def take_offer(self, scores: tuple[Listing, ...]) -> None:
        """A restarted server's files become the set list, without disturbing a performance."""
        core, current = self._core, self._core.state.listing
        if core.is_under_way and current and current not in scores:
            logger.info("%s plays on; the new set list is ready for after it.", current.identity)
        self._sequencer.commit(SetList(scores[:MAX_SET_LIST]), self._sequencer.soonest())
        if not core.is_under_way and current not in scores:
            edited = [s for s in scores if current and s.identity == current.identity]
            self.load([*edited, *scores][0], self._sequencer.stamp())

    def add(self, scores: tuple[Listing, ...]) -> None:
        """A score of a name that is listed already takes that one's place."""
        state = self._core.state
        merged = {listing.identity: listing for listing in (*state.set_list, *scores)}
        if len(merged) > MAX_SET_LIST:
            raise ProtocolError(f"the set list is at its limit of {MAX_SET_LIST} scores")
        self._sequencer.commit(SetList(tuple(merged.values())), self._sequencer.soonest())
        current = merged.get(state.listing.identity) if state.listing else next(iter(scores), None)
        if current and current != state.listing and not self._core.is_under_way:
            self.load(current, self._sequencer.stamp())
        self.review()

    def starting(self) -> None:
        """Whoever has started the music should know of a blank screen at another site."""
        if warning := self._unready():
            self._core.tell_user(warning)
            self._company.tell_members(Refusal(warning))

    def review(self) -> None:
        core, listing = self._core, self._core.state.listing
        self._watch_fetching()
        listed = self.score_list()
        if listed != self._listed:
            self._listed = listed
            for ipad in self._company.ipads:
                ipad.link.send(listed)
        if self._loading_until is not None and listing:
            self._awaited = [
                guest
                for guest in self._awaited
                if guest.link.is_open and not (guest.is_ours and guest.holds(listing))
            ]
            if not self._awaited or core.now >= self._loading_until:
                self._loading_until = None
                self._audience.tell_externals(message("/Server/LoadComplete"), core.session_now)
        quiet = core.now < core.started_at + _CASUAL_QUIET_SECONDS or listing is None
        if not (core.state.casual and quiet):
            is_told = listing and not core.config.admission.is_keyed
            core.network.advertise(listing.identity.name if listing and is_told else "scoresync")

    def _watch_fetching(self) -> None:
        now, warning = self._core.now, self._unready()
        if not warning:
            if self._has_named_fetchers:
                logger.info("Every player has the score now.")
            self._complete_at, self._has_named_fetchers = now, False
        elif not self._has_named_fetchers and now > self._complete_at + _SLOW_FETCH_SECONDS:
            logger.info("%s", warning)
            self._has_named_fetchers = True

    def _unready(self) -> str:
        listing, members = self._core.state.listing, self._company.members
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
        return [ipad.name for ipad in self._company.ipads if ipad.holds(listing) is False]
