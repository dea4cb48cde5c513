"""The window and its frame loop."""

import json
import logging
import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TextIO

import pygame

from scoresync.bug_guard import BugGuard
from scoresync.errors import ScoresyncError
from scoresync.formats.rule_watch import RuleWatch
from scoresync.net.node_thread import NodeThread
from scoresync.paint.raster import RasterPainter
from scoresync.player import panels
from scoresync.player.audio import BackingTrack
from scoresync.player.frame_state import FrameState
from scoresync.player.inputs import Inputs
from scoresync.player.score_view import ScoreView
from scoresync.player.stand import Stand
from scoresync.scene.nodes import Scene
from scoresync.timing.local import local_and_wall_time, local_time

logger = logging.getLogger("scoresync")

_SCREENLESS_DRIVERS = ("dummy", "offscreen")
_VSYNC_SLACK_SECONDS = 0.0015


@dataclass(frozen=True)
class Appearance:
    size: tuple[int, int] = (1024, 768)
    fullscreen: bool = False
    dark: bool = False
    part: str = ""
    rules: RuleWatch = field(default_factory=lambda: RuleWatch(()))
    role: str = ""


def open_display() -> tuple[int, int]:
    """Gives the desktop's size, or raises ScoresyncError if there is no screen."""
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    # Left to try every driver, SDL prints errors of its own. A Pi's console has only /dev/dri.
    has_desktop = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")))
    if sys.platform == "linux" and not has_desktop and not Path("/dev/dri").exists():
        raise ScoresyncError("there is no display")
    try:
        pygame.display.init()
        driver = pygame.display.get_driver()
    except pygame.error as error:
        raise ScoresyncError(f"there is no display ({error})") from None
    if driver in _SCREENLESS_DRIVERS and not os.environ.get("SDL_VIDEODRIVER"):
        raise ScoresyncError("there is no display")
    return pygame.display.get_desktop_sizes()[0]


class Window:
    """Runs on the main thread, as macOS demands. A frame's position comes from the clock alone."""

    def __init__(self, node: NodeThread, appearance: Appearance, trace: TextIO | None) -> None:
        self._node, self._trace = node, trace
        self._size, self._fullscreen = appearance.size, appearance.fullscreen
        self._stand = Stand(
            node,
            node.packages,
            node.ink,
            node.config.name,
            appearance.part,
            dark=appearance.dark,
            role=appearance.role,
        )
        self._rules = appearance.rules
        self._inputs = Inputs(self._stand, self._scene, self._most_scroll)
        self._controls = RasterPainter()
        self._backing = BackingTrack(lambda: node.session_view.at(local_time()), self._stand.say)
        self._score_view: ScoreView | None = None
        self._painted: object = None
        self._caption = ""
        self._is_open = True
        self._bug_guard = BugGuard()

    def run(self) -> None:
        # The network thread must get its turn soon after a packet arrives, to time it well.
        sys.setswitchinterval(0.001)
        pygame.display.set_allow_screensaver(False)
        self._set_mode()
        try:
            due = local_time()
            while self._is_open:
                self._guarded(self._frame)
                for event in pygame.event.get():
                    self._guarded(partial(self._handle, event))
                self._guarded(self._inputs.end_frame)
                # vsync is only a request. Where it is granted, the frame has taken its time.
                due, now = due + self._period, local_time()
                if due - now > _VSYNC_SLACK_SECONDS:
                    time.sleep(due - now)
                else:
                    due = now
        finally:
            self._backing.close()
            if self._score_view:
                self._score_view.painter.close()
            pygame.quit()

    def _guarded(self, step: Callable[[], None]) -> None:
        with self._bug_guard(ScoresyncError):
            step()

    def _frame(self) -> None:
        surface, session_view = pygame.display.get_surface(), self._node.session_view
        assert surface
        if session_view.fatal:
            raise ScoresyncError(session_view.fatal)
        instant, wall = local_and_wall_time()
        instant -= self._node.config.trim
        self._stand.disk_trouble = self._node.disk_trouble
        now = self._stand.update(session_view, instant, *surface.get_size())
        if news := self._rules.review(instant):
            self._stand.report(news)
        self._stand.rules = self._rules.sources
        self._follow_score(now)
        if self._score_view:
            marks = self._stand.pencil.visible(now.moment.state, self._stand.reader)
            self._score_view.follow(now.moment, surface.get_size(), instant, marks)
        self._stand.takes_ink = bool(self._score_view and self._score_view.takes_ink)
        self._draw(surface, now)
        self._write_trace(now, wall)
        if self._score_view:
            self._score_view.prepare(session_view, instant, self._stand.view, self._stand.dark)

    def _follow_score(self, now: FrameState) -> None:
        renderer = now.renderer
        if renderer is not (self._score_view.renderer if self._score_view else None):
            if self._score_view:
                self._score_view.painter.close()
            self._score_view = ScoreView(renderer, self._stand.report) if renderer else None
        self._backing.choose(renderer.score if renderer else None, now.part)
        caption = f"{renderer.score.identity} \u2013 {now.parts[now.part]}" if renderer else ""
        if caption != self._caption:
            self._caption = caption
            pygame.display.set_caption(f"{caption} \u2013 scoresync" if caption else "scoresync")

    def _draw(self, surface: pygame.Surface, now: FrameState) -> None:
        score_view, scene, instant = self._score_view, self._scene(), now.moment.instant
        controls = self._stand.controls(shows_score=scene is not None)
        picture = (
            score_view,
            score_view and score_view.dark,
            scene is None,
            controls,
            now.panel,
            now.scroll,
        )
        if picture == self._painted and now.panel != "instructions":
            if areas := score_view.repaint(surface, instant) if score_view else []:
                self._controls.overlay(surface, controls, within=areas)
                pygame.display.flip()
            return
        self._painted = picture
        if score_view and scene:
            score_view.paint(surface, instant)
            if now.panel == "instructions" and (size := self._instructions_size()):
                score_view.painter.overlay(
                    surface, panels.instructions(now, size), dark=score_view.dark
                )
        else:
            surface.fill(controls.background)
        self._controls.overlay(surface, controls)
        pygame.display.flip()
        if pygame.mouse.get_visible() != (now.bar_opacity > 0):
            pygame.mouse.set_visible(now.bar_opacity > 0)

    def _write_trace(self, now: FrameState, wall: float) -> None:
        if self._trace:
            line = {"wall": wall, "position": now.moment.position, "state": now.moment.motion}
            try:
                print(json.dumps(line), file=self._trace, flush=True)
            except OSError as error:
                logger.warning("The trace stops here: %s", error.strerror)
                self._trace = None

    def _handle(self, event: pygame.Event) -> None:
        key = event.key if event.type == pygame.KEYDOWN else None
        if self._stand.now.pencil and (self._stand.pencil.is_typing or key == pygame.K_ESCAPE):
            key = None  # it is the pencil's
        elif self._inputs.scene_key(event):
            key = None
        quits = key == pygame.K_q and event.mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI)
        leaves_fullscreen = (
            key == pygame.K_ESCAPE and self._fullscreen and not self._stand.now.panel
        )
        if event.type == pygame.QUIT or quits:
            self._is_open = False
        elif key in (pygame.K_f, pygame.K_F11) or leaves_fullscreen:
            if not self._fullscreen:
                self._size = self._stand.view[:2]
            self._fullscreen = not self._fullscreen
            self._set_mode()
        elif event.type in (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED):
            self._painted = None
        else:
            self._inputs.handle(event)

    def _set_mode(self) -> None:
        desktop = pygame.display.get_desktop_sizes()[0]
        size, flags = (
            (desktop, pygame.FULLSCREEN) if self._fullscreen else (self._size, pygame.RESIZABLE)
        )
        has_screen = pygame.display.get_driver() not in _SCREENLESS_DRIVERS
        pygame.display.set_caption("scoresync")
        try:
            try:
                pygame.display.set_mode(size, flags, vsync=has_screen)
            except pygame.error:
                pygame.display.set_mode(size, flags)
        except pygame.error as error:
            raise ScoresyncError(f"cannot open a window: {error}") from None
        self._period = 1 / (pygame.display.get_current_refresh_rate() or 60)
        self._painted, self._caption = None, ""

    def _scene(self) -> Scene | None:
        return self._score_view.scene if self._score_view else None

    def _instructions_size(self) -> tuple[int, int] | None:
        name = self._score_view.renderer.score.instructions if self._score_view else None
        return self._score_view.pictures.size(name) if self._score_view and name else None

    def _most_scroll(self) -> float:
        return panels.most_scroll(self._stand.now, self._instructions_size())
