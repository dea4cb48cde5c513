"""Has each page's scene made, once for all that look alike, and sends what has changed in it.

A page waits for one order at a time, so its scenes come in order, and each builds on the last.
"""

import asyncio
import time
from collections.abc import Callable, Iterable
from functools import partial

from scoresync.renderer.conditions import View
from scoresync.web.browser_socket import BrowserSocket, packed
from scoresync.web.page_views import ViewChoice
from scoresync.web.requests import Show
from scoresync.web.tiles import TileCutter
from scoresync.web.view_scenes import Need, SceneInputs, Update, ViewScenes
from scoresync.web.workers import Job, Workers

_MOST_LETTERS = 20_000
# A page is told that it is waiting after this long: for another view, or for the same one again.
_NEW_VIEW_SECONDS, _SAME_VIEW_SECONDS = 0.2, 2.0
_MOST_REST_SECONDS = 0.1


class _Page:
    def __init__(self, browser: BrowserSocket) -> None:
        self.browser, self.choice = browser, ViewChoice(browser)
        self.show: Show | None = None
        self.inputs: SceneInputs | None = None
        """What it was last served from."""
        self.sent_view: View | None = None
        self.was_quick = False
        self.order: _Order | None = None
        self.abandoned: Job | None = None
        self.waits_since: float | None = None
        self.awaited_part: int | None = None
        """As it has been told."""

    def need(self, scenes: ViewScenes) -> Need:
        browser, name = self.browser, self.show.name if self.show else ""
        owner = name if name in scenes.inputs.marks.owners and browser.role != "viewer" else ""
        old = browser.scenes[-1] if browser.scenes else None
        return Need(owner, old, old is None or scenes.view != self.sent_view)

    def expects_quick(self, view: View) -> bool:
        """Turning a page or picking a note needs no new layout."""
        sent = self.sent_view
        is_alike = sent == view or sent == (sent and view._replace(look=sent.look, pick=sent.pick))
        return self.was_quick and sent is not None and is_alike

    def stop_waiting(self) -> None:
        if self.awaited_part is not None:
            self.browser.send(packed("preparing", part=None))
        self.waits_since = self.awaited_part = None


class _Order:
    def __init__(self, scenes: ViewScenes) -> None:
        self.scenes = scenes
        self.pages: dict[_Page, None] = {}
        self.job: Job | None = None


class SceneSender:
    """`wake` is called when `waiting` may have something new."""

    def __init__(self, workers: Workers, tile_cutter: TileCutter, wake: Callable[[], None]) -> None:
        self._workers, self._tile_cutter, self._wake = workers, tile_cutter, wake
        self._loop = asyncio.get_running_loop()
        self._inputs: SceneInputs | None = None
        self._pages: dict[BrowserSocket, _Page] = {}
        self._orders: dict[View, _Order] = {}
        self._made: dict[View, ViewScenes] = {}
        self._alarm: asyncio.TimerHandle | None = None

    def set(self, inputs: SceneInputs | None) -> None:
        old = self._inputs
        if old and inputs and old[:3] == inputs[:3] and old.marks is inputs.marks:
            return
        if not (old and inputs and old[:2] == inputs[:2]):
            self._made = {}
            for page in self._pages.values():
                self._leave(page)
                page.abandoned = page.sent_view = None
                page.browser.scenes.clear()  # files of the same names are other images now
                page.browser.letters.clear()
                if inputs is None:
                    page.stop_waiting()
        self._inputs = inputs

    def forget(self, browser: BrowserSocket) -> None:
        if page := self._pages.pop(browser, None):
            self._leave(page)

    def waiting(self, sockets: Iterable[BrowserSocket]) -> list[BrowserSocket]:
        """An order is finished though the score changes, or a flood would let none through."""
        inputs, pages = self._inputs, self._pages
        return [
            browser
            for browser in (sockets if inputs else ())
            if browser.show
            and not browser.is_behind
            and (
                (page := pages.get(browser)) is None
                or page.show is not browser.show
                or (page.order is None and page.inputs is not inputs)
            )
        ]

    def take_order(self, browser: BrowserSocket) -> None:
        inputs, show = self._inputs, browser.show
        if inputs is None or show is None:
            return
        page = self._pages.get(browser) or self._pages.setdefault(browser, _Page(browser))
        before, page.show, page.inputs = browser.view, show, None
        view = page.choice.choose(inputs, show)
        if page.order and page.order.scenes.view == view:
            return
        self._leave(page)
        if not (before and before.part == view.part):
            page.abandoned = None
        page.waits_since = page.waits_since or time.monotonic()
        if page.abandoned and not page.abandoned.has_ended:
            return  # or a window that is being resized could take every thread
        if len(browser.letters) > _MOST_LETTERS:
            browser.scenes.clear()
            browser.letters.clear()
        if view not in self._orders:
            made = self._made.pop(view, None)
            scenes = made if made and made.inputs is inputs else ViewScenes(inputs, view, made)
            self._orders[view] = _Order(scenes)
        page.order = self._orders[view]
        page.order.pages[page] = None

    def place_orders(self) -> None:
        for view, order in self._orders.items():
            if order.job is None:
                needs = [page.need(order.scenes) for page in order.pages]
                # Work that was thrown away counts, or a page could keep itself ahead of the rest.
                spent = min(page.abandoned.spent if page.abandoned else 0 for page in order.pages)
                work, ended = partial(order.scenes.prepare, needs), partial(self._ended, order)
                order.job = Job(work, ended, spent)
                is_quick = any(page.expects_quick(view) for page in order.pages)
                self._workers.submit(order.job, expect_quick=is_quick and order.job.is_quick)
        if self._alarm is None:
            self._alarm = self._loop.call_later(_NEW_VIEW_SECONDS, self._tell_of_waits)

    def _leave(self, page: _Page) -> None:
        order, page.order = page.order, None
        if order:
            del order.pages[page]
            if not order.pages:
                del self._orders[order.scenes.view]
                if order.job and not order.job.has_ended:
                    self._workers.drop(order.job)
                    page.abandoned = order.job

    def _ended(self, order: _Order) -> None:
        job, scenes = order.job, order.scenes
        if job is None or job.is_dropped:
            self._wake()
            return
        for page in order.pages:
            page.was_quick, page.abandoned = job.is_quick, None
            self._serve(page, scenes, job)
        if not (scenes.fault or job.has_failed):
            self._made[scenes.view] = scenes
        while len(self._made) > len(self._pages) + 8:
            del self._made[next(iter(self._made))]
        if job.is_quick:
            self._close(order)
        else:  # so that a flood of changes to a heavy scene leaves time for the session
            self._loop.call_later(min(job.spent, _MOST_REST_SECONDS), self._close, order)

    def _close(self, order: _Order) -> None:
        for page in list(order.pages):
            self._leave(page)
            if page.inputs is not self._inputs:
                self._wake()

    def _serve(self, page: _Page, scenes: ViewScenes, job: Job) -> None:
        browser = page.browser
        if scenes.fault_in_rules:
            page.choice.refuse_rules(scenes.view.rules, scenes.fault_in_rules)
            return
        if update := scenes.update_for(page.need(scenes)):
            page.sent_view, page.choice.sound_rules = scenes.view, scenes.view.rules
            if update.data:
                self._tile_cutter.offer(scenes.inputs.renderer, update.images)
                _send(browser, update)
        elif scenes.fault or job.has_failed:
            fault = scenes.fault or "This view of the score could not be drawn."
            browser.tell("fault", packed("refusal", text=fault))
        else:
            return  # it came after the work had begun, and will ask again
        page.inputs = scenes.inputs
        page.stop_waiting()

    def _tell_of_waits(self) -> None:
        now, self._alarm = time.monotonic(), None
        for browser, page in self._pages.items():
            if not (page.waits_since and browser.view) or page.awaited_part == browser.view.part:
                continue
            is_same = browser.view == page.sent_view
            if now >= page.waits_since + (_SAME_VIEW_SECONDS if is_same else _NEW_VIEW_SECONDS):
                page.awaited_part = browser.view.part
                browser.send(packed("preparing", part=browser.view.part))
            elif self._alarm is None:
                self._alarm = self._loop.call_later(_NEW_VIEW_SECONDS / 2, self._tell_of_waits)


def _send(browser: BrowserSocket, update: Update) -> None:
    if lacking := update.letters.keys() - browser.letters:
        browser.letters |= lacking
        browser.send(packed("letters", letters={name: update.letters[name] for name in lacking}))
    browser.send(update.data)
    browser.scenes.append(update.scene)
