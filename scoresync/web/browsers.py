"""The pages that are connected to this node, and keeping each of them up to date."""

import asyncio
import logging
import math
import time
from functools import partial

from scoresync.bug_guard import BugGuard
from scoresync.editing.archive import UNEDITED
from scoresync.editing.work import Work
from scoresync.errors import ScoresyncError
from scoresync.net.node_thread import NodeThread
from scoresync.protocol.sync import Device, Listing
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.abilities.parts import parts_in
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.notices import Notice
from scoresync.session.session_view import SessionView
from scoresync.web import edit_history, request_handlers, requests, session_updates
from scoresync.web.browser_socket import REQUESTS_PER_SECOND, BrowserSocket, packed
from scoresync.web.page_notices import PageNotices, tell_of_disk
from scoresync.web.scene_sender import SceneSender
from scoresync.web.slow_message import SlowMessage
from scoresync.web.tiles import TileCutter
from scoresync.web.view_scenes import SceneInputs
from scoresync.web.workers import Workers

logger = logging.getLogger("scoresync")

MAX_BROWSERS = 480
_SILENCE_SECONDS = 30.0
_REVIEW_SECONDS = 0.5
_FRAME_SECONDS = 1 / 60
# Scenes are ordered in slices this long, between which pings and commands get their turn.
_SLICE_SECONDS = 0.002
# A scene that is right for only a stretch of the piece is sent this much ahead of it.
_INK_STEP_SECONDS, _INK_AHEAD_SECONDS = 4.0, 16.0
_AHEAD_SECONDS = 0.05
_ANSWER_SECONDS = 2.0


class Browsers:
    """All of it runs on the gateway's own thread. Whatever may be slow is left to the workers."""

    def __init__(self, node: NodeThread, tile_cutter: TileCutter, workers: Workers) -> None:
        self._node, self._workers = node, workers
        self.sockets: list[BrowserSocket] = []
        self._news, self._scenes_are_due = asyncio.Event(), asyncio.Event()
        self._scene_sender = SceneSender(workers, tile_cutter, self._scenes_are_due.set)
        self._open: tuple[Listing | None, HostedRenderer | None] = None, None
        self._programme = SlowMessage(workers, self.stir)
        self._histories: dict[tuple[Work | None, tuple[str, ...]], SlowMessage] = {}
        self._is_announced = False
        """Whether pages know which score is open. Its scenes wait for that, as ink goes by it."""
        self._notices, self._bug_guard = PageNotices(), BugGuard()

    def take_notice(self, notice: Notice | None) -> None:
        self._notices.take(notice)
        self.stir()

    def stir(self) -> None:
        self._news.set()

    def admit(self, browser: BrowserSocket) -> None:
        self.sockets.append(browser)
        self.stir()

    def dismiss(self, browser: BrowserSocket) -> None:
        self.sockets.remove(browser)
        self._scene_sender.forget(browser)
        if not self.sockets:  # nothing is kept up to date for nobody
            self._programme.clear()
            self._tell_histories([], self._node.session_view)

    def hear(self, browser: BrowserSocket, data: str | bytes) -> None:
        if browser.is_dropped:
            return  # thousands of its requests may have been read already
        node, browser.heard_at = self._node, time.monotonic()
        try:
            if not browser.rate_limit.take(browser.heard_at):
                logger.warning(
                    "%s: over %d requests a second.", browser.address, REQUESTS_PER_SECOND
                )
                browser.abort()
                return
            request = requests.read_request(data)
            if isinstance(request, requests.Ping):
                now = node.session_view.clock.read(node.clock())
                browser.send(packed("pong", sent=request.sent, time=round(now, 6)))
            elif isinstance(request, requests.Report):
                browser.report = request
            elif isinstance(request, requests.Show):
                browser.show = request
                self.stir()
            else:
                now = node.clock()
                request_handlers.obey(node, browser, request)
                if isinstance(request, requests.Command | requests.Act):
                    self._notices.commanded(browser, now, now + _ANSWER_SECONDS)
                else:
                    self.stir()
        except ScoresyncError as error:
            browser.send(packed("refusal", text=str(error)))

    async def run(self) -> None:
        await asyncio.gather(self._keep_telling(), self._keep_drawing(), self._keep_reviewing())

    async def _keep_telling(self) -> None:
        while True:
            await self._news.wait()
            self._news.clear()
            started = time.monotonic()
            if self.sockets:
                with self._bug_guard():
                    self._tell(self._node.session_view)
                self._scenes_are_due.set()
            await asyncio.sleep(time.monotonic() - started)

    def _tell(self, session_view: SessionView) -> None:
        node, state = self._node, session_view.states[-1]
        renderer = node.packages.renderer(state.listing) if state.listing else None
        problem = node.packages.problem(state.listing) if state.listing else None
        about = (
            state.listing,
            state.set_list,
            state.options,
            state.timeline.duration,
            renderer,
            renderer and parts_in(renderer, state.conditions),
            problem,
            state.conditions.marks,
            renderer and renderer.is_conducted and state.board,
            session_view.journal,
        )
        if self._open != (state.listing, renderer):
            self._open = state.listing, renderer
            self._programme.clear()
        self._programme.update(
            about,
            partial(session_updates.open_score, state, renderer, problem, session_view.journal),
        )
        now = session_view.clock.read(node.clock())
        news = {"transport": session_updates.transport(session_view, now)}
        self._is_announced = self._programme.latest is not None
        if self._programme.latest:
            news["programme"] = self._programme.latest
            news["whereabouts"] = session_updates.other_nodes(session_view)
        trouble = node.disk_trouble
        for browser in self.sockets:
            if browser.told != news:
                for kind, update in news.items():
                    browser.tell(kind, update)
            tell_of_disk(browser, trouble)
        consoles = [browser for browser in self.sockets if browser.is_console]
        self._notices.tell_consoles(consoles, node.clock())
        self._tell_histories(consoles, session_view)

    def _tell_histories(self, consoles: list[BrowserSocket], session_view: SessionView) -> None:
        work, histories = work_of(self._open[1]), self._histories
        archive = work.archive(session_view.journal) if work else UNEDITED
        for unwanted in histories.keys() - {(work, console.criteria) for console in consoles}:
            histories.pop(unwanted).clear()
        for console in consoles:
            if (key := (work, console.criteria)) not in histories:
                histories[key] = SlowMessage(self._workers, self.stir)
            history = histories[key]
            history.update(archive, partial(edit_history.update, work, archive, console.criteria))
            if history.latest and self._is_announced:
                console.tell("archive", history.latest)

    async def _keep_drawing(self) -> None:
        """At most once a frame, and for at most half of the time."""
        loop, alarm = asyncio.get_running_loop(), None
        while True:
            await self._scenes_are_due.wait()
            self._scenes_are_due.clear()
            started, waiting = time.monotonic(), []
            with self._bug_guard():
                inputs, lasts = self._inputs(self._node.session_view)
                self._scene_sender.set(inputs)
                waiting = self._scene_sender.waiting(self.sockets)
                if alarm:
                    alarm.cancel()
                alarm = (
                    loop.call_later(lasts, self._scenes_are_due.set) if lasts < math.inf else None
                )
            pause_at = started + _SLICE_SECONDS
            for browser in waiting:
                if time.monotonic() > pause_at:
                    await asyncio.sleep(0)
                    pause_at = time.monotonic() + _SLICE_SECONDS
                if browser in self.sockets:
                    with self._bug_guard():
                        self._scene_sender.take_order(browser)
            if waiting:
                with self._bug_guard():
                    self._scene_sender.place_orders()
                await self._workers.caught_up.wait()
                spent = time.monotonic() - started
                await asyncio.sleep(max(_FRAME_SECONDS - spent, min(spent, 0.1)))

    def _inputs(self, session_view: SessionView) -> tuple[SceneInputs | None, float]:
        """For the head of the log; and for how many seconds it will do, if nothing happens."""
        node, state = self._node, session_view.states[-1]
        renderer = node.packages.renderer(state.listing) if state.listing else None
        if state.listing is None or renderer is None or not self.sockets:
            return None, math.inf
        if not self._is_announced or self._open != (state.listing, renderer):
            return None, math.inf
        local_time = node.clock()
        now, stretch = session_view.clock.read(local_time), renderer.scene_seconds
        moment = session_view.at(local_time + max(state.changed_at - now, 0) + _AHEAD_SECONDS)
        conditions = moment.conditions.around(moment.position, stretch)
        at, lasts = state.changed_at, math.inf
        if moment.motion == "playing" and stretch < math.inf:
            at = max(at, state.timeline.time_of(conditions.since))
            lasts = conditions.since + stretch - moment.position + 0.001
        ink = node.ink.marks(state).around(moment.position, _INK_STEP_SECONDS, _INK_AHEAD_SECONDS)
        if moment.motion == "playing" and ink.span:
            lasts = min(lasts, _INK_STEP_SECONDS - moment.position % _INK_STEP_SECONDS + 0.001)
        return SceneInputs(state.listing, renderer, conditions, ink, at), lasts

    async def _keep_reviewing(self) -> None:
        node, is_watching = self._node, False
        listed: tuple[Device, ...] = ()
        while True:
            await asyncio.sleep(_REVIEW_SECONDS)
            for browser in self.sockets:
                if time.monotonic() > browser.heard_at + _SILENCE_SECONDS:
                    browser.abort()
            browsers = tuple(filter(None, (browser.as_device() for browser in self.sockets)))
            consoles = [browser for browser in self.sockets if browser.is_console]
            if browsers != listed:
                node.list_browsers(listed := browsers)
            if bool(consoles) != is_watching:
                node.watch_devices(is_watching := bool(consoles), "console")
            for console in consoles:
                if not console.is_behind:
                    console.send(packed("devices", devices=node.session_view.devices))
