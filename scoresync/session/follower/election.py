"""Who leads next: a device looks for somebody to follow, and leads if there is nobody.

It asks the lost primary and everybody ahead of it in the line, all at once. One that leads
answers Welcome. One that is alive answers Elsewhere, keeps the request, and welcomes it on taking
over. So the first live device in the line leads, and the rest wait for it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from scoresync.protocol import refusals, sync
from scoresync.protocol.endpoints import Endpoint, imported
from scoresync.protocol.osc import Message
from scoresync.session.clock import NodeClock
from scoresync.session.config import NodeConfig
from scoresync.session.connections.dial import Dial, Dialler
from scoresync.session.log.session_log import Snapshot, to_wire

MOST_PATIENCE = 4.0
_WITNESS_SECONDS = 2.0
_REVIEW_SECONDS = 0.05
_REDIAL_SECONDS = 0.5
_DIAL_SECONDS = 5.0
_STATUS_POLL_SECONDS = 0.25
_MOST_CANDIDATES = 32


class ElectionListener(Protocol):
    def found(self, dial: Dial, welcome: sync.Welcome | None) -> None:
        """No welcome means an iPad."""

    def found_nobody(self, *, primary_lives: bool) -> None: ...


@dataclass
class Candidate:
    endpoint: Endpoint
    patience: float
    """How long its silence keeps this device from leading."""
    eager: bool = True
    dial: Dial | None = None
    failure: str = ""
    alive: bool = False
    next_try: float = float("-inf")


class Election:
    def __init__(
        self,
        config: NodeConfig,
        clock: NodeClock,
        dialler: Dialler,
        listener: ElectionListener,
        candidates: list[Candidate],
        snapshot: Callable[[], Snapshot],
        *,
        may_lead: bool,
        has_witness: Callable[[], bool] = lambda: True,
        slack: float = 0.0,
    ) -> None:
        self._config, self._clock, self._dialler, self._listener = config, clock, dialler, listener
        self._snapshot, self._may_lead, self._has_witness = snapshot, may_lead, has_witness
        self._slack = slack
        self._candidates: dict[Endpoint, Candidate] = {}
        for candidate in candidates:
            self._candidates.setdefault(candidate.endpoint, candidate)
        self._timers = self._clock.timer_group()
        self._started_at = self._clock.now

    @property
    def failure(self) -> str:
        """Why the first choice could not be reached, once that is known."""
        first = next(iter(self._candidates.values()), None)
        return first.failure if first else ""

    def start(self) -> None:
        self._timers.every(_REVIEW_SECONDS, self.review)
        for dial in [candidate.dial for candidate in self._candidates.values() if candidate.dial]:
            dial.listener = self
        for candidate in list(self._candidates.values()):
            if candidate.dial and candidate.dial.registered and not self._timers.closed:
                self.dial_registered(candidate.dial)
        self.review()

    def close(self, keep: Dial | None = None) -> None:
        self._timers.close()
        for candidate in self._candidates.values():
            if candidate.dial and candidate.dial is not keep:
                candidate.dial.link.close()

    def stalled(self) -> None:
        """Nobody can have answered a device that was not running."""
        self._started_at = self._clock.now

    def review(self) -> None:
        if self._timers.closed:
            return
        for candidate in self._candidates.values():
            dial = candidate.dial
            if dial and dial.link.deframer.is_mid_frame and dial.link.heard_at > self._started_at:
                # A large snapshot on a slow link is an answer, though not yet a whole one.
                dial.started_at = self._started_at = dial.link.heard_at
            if (
                dial
                and not candidate.alive
                and self._clock.now > max(dial.started_at, dial.link.heard_at) + _DIAL_SECONDS
            ):
                dial.link.close()
                self._note_failure(candidate, "it does not answer")
            elif self._clock.now < candidate.next_try:
                continue
            elif dial is None:
                candidate.dial = self._dialler.dial(candidate.endpoint, self, eager=candidate.eager)
            elif dial.registered and not dial.node:
                self._poll_ipad(candidate, dial)
        if self._may_lead and self._has_waited_enough():
            self._listener.found_nobody(
                primary_lives=any(t.alive for t in self._candidates.values())
            )

    def dial_registered(self, dial: Dial) -> None:
        config = self._config
        candidate = self._candidate_of(dial)
        dial.started_at = self._clock.now
        if dial.node:
            dial.link.send(
                sync.Join(
                    node=config.node,
                    sent=self._clock.now,
                    port=config.port,
                    host=config.host,
                    is_server=config.is_server,
                    scores=config.scores,
                    snapshot=to_wire(self._snapshot()),
                    web_port=config.web_port,
                    knows_segments=True,
                )
            )
        elif dial.greeted:
            self._listener.found(dial, None)
        else:
            dial.unread.clear()
            self._poll_ipad(candidate, dial)

    def dial_message(self, dial: Dial, incoming: Message | sync.Sync) -> None:
        if isinstance(incoming, sync.Welcome):
            self._listener.found(dial, incoming)
        elif isinstance(incoming, sync.Elsewhere):
            self._candidate_of(dial).alive = True
            if incoming.primary and len(self._candidates) < _MOST_CANDIDATES:
                endpoint = imported(incoming.primary, dial.link.peer.host)
                self._candidates.setdefault(endpoint, Candidate(endpoint, 0.0, eager=False))
                self.review()
        elif isinstance(incoming, Message) and incoming.address == "/Status" and not dial.node:
            self._listener.found(dial, None)

    def dial_failed(self, dial: Dial, reason: str) -> None:
        self._note_failure(self._candidate_of(dial), reason)
        self.review()

    def _poll_ipad(self, candidate: Candidate, dial: Dial) -> None:
        """An iPad secondary says nothing on taking over, but starts to answer."""
        candidate.next_try = self._clock.now + _STATUS_POLL_SECONDS
        dial.ask_status()

    def _note_failure(self, candidate: Candidate, reason: str) -> None:
        candidate.dial, candidate.alive, candidate.failure = None, False, reason
        pause = refusals.RETRY_SECONDS if reason in refusals.OF_KEYS else _REDIAL_SECONDS
        candidate.next_try = self._clock.now + pause

    def _candidate_of(self, dial: Dial) -> Candidate:
        return next(candidate for candidate in self._candidates.values() if candidate.dial is dial)

    def _has_waited_enough(self) -> bool:
        waited = self._clock.now - self._started_at
        if waited >= MOST_PATIENCE + self._slack:
            return True
        if any(
            t.alive or (not t.failure and waited < t.patience) for t in self._candidates.values()
        ):
            return False
        # Silence may be our own Wi-Fi. If others could confirm it, give them time to.
        return self._has_witness() or waited >= _WITNESS_SECONDS + self._slack
