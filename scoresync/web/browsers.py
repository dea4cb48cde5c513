"""The pages that are connected to this node, and keeping each of them up to date."""

import asyncio
import logging
import math
import time

from scoresync.bug_guard import BugGuard
from scoresync.editing.archive import UNEDITED
from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import Station
from scoresync.protocol.sync import Device
from scoresync.session.session_view import Outlook
from scoresync.web import edit_history, request_handlers, requests, session_updates
from scoresync.web.browser_socket import REQUESTS_PER_SECOND, Visitor, packed
from scoresync.web.scene_sender import Scenery, Setting
from scoresync.web.tiles import Tilery

log = logging.getLogger("scoresync")

MAX_VISITORS = 480
_SILENCE_SECONDS = 30.0
_REVIEW_SECONDS = 0.5
_FRAME_SECONDS = 1 / 60
# Scenes are made in slices this long, between which pings and commands get their turn.
_SLICE_SECONDS = 0.002
# A scene that is right for only a stretch of the piece is sent this much ahead of it.
_AHEAD_SECONDS = 0.05
_ANSWER_SECONDS = 2.0


class Hall:
    """All of it runs on the gateway's own thread."""

    def __init__(self, station: Station, tilery: Tilery) -> None:
        self._station, self._scenery = station, Scenery(tilery)
        self.visitors: list[Visitor] = []
        self._news, self._scenes_are_due = asyncio.Event(), asyncio.Event()
        self._programme: tuple[object, bytes] = (None, b"")
        self._commander: tuple[Visitor, float] | None = None
        self._notice = station.outlook.notice
        self._bug_guard = BugGuard()

    def stir(self) -> None:
        self._news.set()

    def admit(self, visitor: Visitor) -> None:
        self.visitors.append(visitor)
        self.stir()

    def dismiss(self, visitor: Visitor) -> None:
        self.visitors.remove(visitor)
        self._scenery.forget(visitor)

    def hear(self, visitor: Visitor, data: str | bytes) -> None:
        station, visitor.heard_at = self._station, time.monotonic()
        try:
            if not visitor.allowance.take(visitor.heard_at):
                log.warning("%s: over %d requests a second.", visitor.address, REQUESTS_PER_SECOND)
                visitor.abort()
                return
            request = requests.read_request(data)
            if isinstance(request, requests.Ping):
                now = station.outlook.clock.read(station.clock())
                visitor.send(packed("pong", sent=request.sent, time=round(now, 6)))
            elif isinstance(request, requests.Report):
                visitor.report = request
            elif isinstance(request, requests.Show):
                visitor.show = request
                self.stir()
            else:
                request_handlers.obey(station, visitor, request)
                if isinstance(request, requests.Command | requests.Act):
                    self._commander = visitor, visitor.heard_at
                else:
                    self.stir()
        except ScoresyncError as error:
            visitor.send(packed("refusal", text=str(error)))

    async def run(self) -> None:
        await asyncio.gather(self._keep_telling(), self._keep_drawing(), self._keep_reviewing())

    async def _keep_telling(self) -> None:
        while True:
            await self._news.wait()
            self._news.clear()
            started = time.monotonic()
            if self.visitors:
                with self._bug_guard():
                    self._tell(self._station.outlook)
                self._scenes_are_due.set()
            await asyncio.sleep(time.monotonic() - started)

    def _tell(self, outlook: Outlook) -> None:
        station, state = self._station, outlook.states[-1]
        renderer = station.shelf.renderer(state.listing) if state.listing else None
        problem = station.shelf.problem(state.listing) if state.listing else None
        marks = station.ink.marks(state)
        about = (
            state.listing,
            state.set_list,
            state.options,
            state.timeline.duration,
            renderer,
            renderer and renderer.parts_in(state.conditions),
            problem,
            id(marks),
            outlook.journal,
        )
        if about != self._programme[0]:
            self._programme = (
                about,
                session_updates.programme(state, renderer, problem, marks, outlook.journal),
            )
        news = {
            "transport": session_updates.transport(outlook, outlook.clock.read(station.clock())),
            "programme": self._programme[1],
            "whereabouts": session_updates.whereabouts(outlook),
        }
        work = renderer.work if renderer else None
        for visitor in self.visitors:
            if visitor.told != news:
                for kind, bulletin in news.items():
                    visitor.tell(kind, bulletin)
            if visitor.is_console:
                edits = work.archive(outlook.journal) if work else UNEDITED
                visitor.tell("archive", edit_history.bulletin(work, edits, visitor.criteria))
        # The session tells a node why it refused, and not which of its pages had asked.
        if outlook.notice and outlook.notice != self._notice and self._commander:
            visitor, asked_at = self._commander
            if time.monotonic() < asked_at + _ANSWER_SECONDS:
                visitor.send(packed("refusal", text=outlook.notice.text))
        self._notice = outlook.notice

    async def _keep_drawing(self) -> None:
        """At most once a frame, and for at most half of the time."""
        loop, alarm = asyncio.get_running_loop(), None
        while True:
            await self._scenes_are_due.wait()
            self._scenes_are_due.clear()
            started, waiting = time.monotonic(), []
            with self._bug_guard():
                setting, lasts = self._setting(self._station.outlook)
                self._scenery.set(setting)
                waiting = self._scenery.waiting(self.visitors)
                if alarm:
                    alarm.cancel()
                alarm = (
                    loop.call_later(lasts, self._scenes_are_due.set) if lasts < math.inf else None
                )
            pause_at = started + _SLICE_SECONDS
            for visitor in waiting:
                if time.monotonic() > pause_at:
                    await asyncio.sleep(0)
                    pause_at = time.monotonic() + _SLICE_SECONDS
                if visitor in self.visitors:
                    with self._bug_guard():
                        self._scenery.serve(visitor)
            if waiting:
                spent = time.monotonic() - started
                await asyncio.sleep(max(_FRAME_SECONDS - spent, min(spent, 0.1)))

    def _setting(self, outlook: Outlook) -> tuple[Setting | None, float]:
        """For the head of the log; and for how many seconds it will do, if nothing happens."""
        station, state = self._station, outlook.states[-1]
        renderer = station.shelf.renderer(state.listing) if state.listing else None
        if state.listing is None or renderer is None or not self.visitors:
            return None, math.inf
        local_time = station.clock()
        now, stretch = outlook.clock.read(local_time), renderer.scene_seconds
        moment = outlook.at(local_time + max(state.changed_at - now, 0) + _AHEAD_SECONDS)
        conditions = moment.conditions.around(moment.position, stretch)
        at, lasts = state.changed_at, math.inf
        if moment.motion == "playing" and stretch < math.inf:
            at = max(at, state.timeline.time_of(conditions.since))
            lasts = conditions.since + stretch - moment.position + 0.001
        return Setting(state.listing, renderer, conditions, station.ink.marks(state), at), lasts

    async def _keep_reviewing(self) -> None:
        station, is_watching = self._station, False
        listed: tuple[Device, ...] = ()
        while True:
            await asyncio.sleep(_REVIEW_SECONDS)
            for visitor in self.visitors:
                if time.monotonic() > visitor.heard_at + _SILENCE_SECONDS:
                    visitor.abort()
            browsers = tuple(filter(None, (visitor.as_device() for visitor in self.visitors)))
            consoles = [visitor for visitor in self.visitors if visitor.is_console]
            if browsers != listed:
                station.list_browsers(listed := browsers)
            if bool(consoles) != is_watching:
                station.watch_devices(is_watching := bool(consoles), "console")
            for console in consoles:
                if not console.is_behind:
                    console.send(packed("devices", devices=station.outlook.devices))
