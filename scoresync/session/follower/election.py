"""A device's search for somebody to follow, which ends in leading if there is nobody.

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
from scoresync.session.connections.dial import Dial
from scoresync.session.core import Core
from scoresync.session.log.session_log import Snapshot, to_wire
from scoresync.session.log.state import State

MOST_PATIENCE = 4.0
_WITNESS_SECONDS = 2.0
_REVIEW_SECONDS = 0.05
_REDIAL_SECONDS = 0.5
_DIAL_SECONDS = 5.0
_STATUS_POLL_SECONDS = 0.25
_MOST_TARGETS = 32


class Seeker(Protocol):
    def found(self, dial: Dial, welcome: sync.Welcome | None) -> None:
        """No welcome means an iPad."""

    def found_nobody(self, *, primary_lives: bool) -> None: ...


@dataclass
class Target:
    endpoint: Endpoint
    patience: float
    """How long its silence keeps this device from leading."""
    eager: bool = True
    dial: Dial | None = None
    failure: str = ""
    alive: bool = False
    next_try: float = float("-inf")


class Search:
    def __init__(
        self,
        core: Core,
        seeker: Seeker,
        targets: list[Target],
        *,
        may_lead: bool,
        has_witness: Callable[[], bool] = lambda: True,
        log_is_shared: bool = False,
        slack: float = 0.0,
    ) -> None:
        self._core, self._seeker, self._slack = core, seeker, slack
        self._may_lead, self._has_witness, self._log_is_shared = (
            may_lead,
            has_witness,
            log_is_shared,
        )
        self._targets: dict[Endpoint, Target] = {}
        for target in targets:
            self._targets.setdefault(target.endpoint, target)
        self._agenda = core.agenda()
        self._started_at = core.now

    @property
    def failure(self) -> str:
        """Why the first choice could not be reached, once that is known."""
        first = next(iter(self._targets.values()), None)
        return first.failure if first else ""

    def start(self) -> None:
        self._agenda.every(_REVIEW_SECONDS, self.review)
        for dial in [target.dial for target in self._targets.values() if target.dial]:
            dial.caller = self
        for target in list(self._targets.values()):
            if target.dial and target.dial.registered and not self._agenda.closed:
                self.dial_registered(target.dial)
        self.review()

    def close(self, keep: Dial | None = None) -> None:
        self._agenda.close()
        for target in self._targets.values():
            if target.dial and target.dial is not keep:
                target.dial.link.close()

    def stalled(self) -> None:
        """Nobody can have answered a device that was not running."""
        self._started_at = self._core.now

    def review(self) -> None:
        core = self._core
        if self._agenda.closed:
            return
        for target in self._targets.values():
            dial = target.dial
            if dial and dial.link.deframer.is_mid_frame and dial.link.heard_at > self._started_at:
                # A large snapshot on a slow link is an answer, though not yet a whole one.
                dial.started_at = self._started_at = dial.link.heard_at
            if (
                dial
                and not target.alive
                and core.now > max(dial.started_at, dial.link.heard_at) + _DIAL_SECONDS
            ):
                dial.link.close()
                self._note_failure(target, "it does not answer")
            elif core.now < target.next_try:
                continue
            elif dial is None:
                target.dial = Dial(core, target.endpoint, self, eager=target.eager)
            elif dial.registered and not dial.node:
                self._poll_ipad(target, dial)
        if self._may_lead and self._has_waited_enough():
            self._seeker.found_nobody(primary_lives=any(t.alive for t in self._targets.values()))

    def dial_registered(self, dial: Dial) -> None:
        core, config = self._core, self._core.config
        target = self._target_of(dial)
        dial.started_at = core.now
        if dial.node:
            # A log that this device wrote itself must not pass for news from the lost primary.
            bare = Snapshot(state=State(session=core.state.session))
            snapshot = to_wire(core.ledger.snapshot() if self._log_is_shared else bare)
            dial.link.send(
                sync.Join(
                    node=config.node,
                    sent=core.now,
                    port=config.port,
                    host=config.host,
                    is_server=config.is_server,
                    scores=config.scores,
                    snapshot=snapshot,
                    web_port=config.web_port,
                )
            )
        elif dial.greeted:
            self._seeker.found(dial, None)
        else:
            dial.unread.clear()
            self._poll_ipad(target, dial)

    def dial_message(self, dial: Dial, incoming: Message | sync.Sync) -> None:
        if isinstance(incoming, sync.Welcome):
            self._seeker.found(dial, incoming)
        elif isinstance(incoming, sync.Elsewhere):
            self._target_of(dial).alive = True
            if incoming.primary and len(self._targets) < _MOST_TARGETS:
                endpoint = imported(incoming.primary, dial.link.peer.host)
                self._targets.setdefault(endpoint, Target(endpoint, 0.0, eager=False))
                self.review()
        elif isinstance(incoming, Message) and incoming.address == "/Status" and not dial.node:
            self._seeker.found(dial, None)

    def dial_failed(self, dial: Dial, reason: str) -> None:
        self._note_failure(self._target_of(dial), reason)
        self.review()

    def _poll_ipad(self, target: Target, dial: Dial) -> None:
        """An iPad secondary says nothing on taking over, but starts to answer."""
        target.next_try = self._core.now + _STATUS_POLL_SECONDS
        dial.ask_status()

    def _note_failure(self, target: Target, reason: str) -> None:
        target.dial, target.alive, target.failure = None, False, reason
        pause = refusals.RETRY_SECONDS if reason in refusals.OF_KEYS else _REDIAL_SECONDS
        target.next_try = self._core.now + pause

    def _target_of(self, dial: Dial) -> Target:
        return next(target for target in self._targets.values() if target.dial is dial)

    def _has_waited_enough(self) -> bool:
        waited = self._core.now - self._started_at
        if waited >= MOST_PATIENCE + self._slack:
            return True
        if any(t.alive or (not t.failure and waited < t.patience) for t in self._targets.values()):
            return False
        # Silence may be our own Wi-Fi. If others could confirm it, give them time to.
        return self._has_witness() or waited >= _WITNESS_SECONDS + self._slack
