"""Keys, taps, swipes and drags, as a stand's actions. SDL reports a finger as a mouse."""

from collections.abc import Callable

import pygame

from scoresync.player.stand import Stand
from scoresync.scene.nodes import Box
from scoresync.scene.placement import hit

_KEYS = {
    pygame.K_SPACE: "toggle",
    pygame.K_RETURN: "count in",
    pygame.K_KP_ENTER: "count in",
    pygame.K_HOME: "reset",
    pygame.K_BACKSPACE: "reset",
    pygame.K_LEFT: "nudge -1",
    pygame.K_RIGHT: "nudge 1",
    pygame.K_UP: "part +1",
    pygame.K_DOWN: "part -1",
    pygame.K_r: "cue Red",
    pygame.K_g: "cue Green",
    pygame.K_d: "dark",
    pygame.K_i: "panel instructions",
    pygame.K_p: "panel parts",
    pygame.K_l: "panel scores",
    pygame.K_TAB: "panel devices",
    pygame.K_h: "panel help",
    pygame.K_F1: "panel help",
    pygame.K_ESCAPE: "panel",
    **{pygame.K_0 + digit: f"part {digit}" for digit in range(10)},
}
_SHORTCUT_MODIFIERS = pygame.KMOD_CTRL | pygame.KMOD_ALT | pygame.KMOD_GUI
_TAP_PIXELS = 16
_SWIPE_PIXELS = 60
_WHEEL_PIXELS = 48
_SOLID_ENOUGH_TO_TAP = 0.5

Point = tuple[int, int]


class Inputs:
    def __init__(
        self,
        stand: Stand,
        score_action_at: Callable[[Point], str],
        most_scroll: Callable[[], float],
    ) -> None:
        self._stand, self._score_action_at, self._most_scroll = stand, score_action_at, most_scroll
        self._pressed_at: Point | None = None
        self._pressed: Box | None = None

    def handle(self, event: pygame.Event) -> None:
        stand = self._stand
        if event.type == pygame.KEYDOWN and not event.mod & _SHORTCUT_MODIFIERS:
            is_question = getattr(event, "unicode", "") == "?"
            self._key("panel help" if is_question else _KEYS.get(event.key, ""))
        elif event.type == pygame.MOUSEWHEEL:
            stand.scroll_by(-event.y * _WHEEL_PIXELS, self._most_scroll())
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._press(event.pos)
        elif event.type == pygame.MOUSEMOTION:
            self._move(event.pos, event.rel[1], is_finger=getattr(event, "touch", False))
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._release(event.pos)

    def _key(self, action: str) -> None:
        if action in ("part +1", "part -1") and self._most_scroll():
            self._stand.scroll_by(-int(action[-2:]) * 3 * _WHEEL_PIXELS, self._most_scroll())
        elif action:
            self._stand.act(action)

    def _press(self, point: Point) -> None:
        """A hidden bar takes no taps: the first only brings it back."""
        stand = self._stand
        found = hit(stand.controls(), 0.0, *point)
        self._pressed_at = point
        self._pressed = found if stand.now.bar_opacity > _SOLID_ENOUGH_TO_TAP else None
        self._drag_slider(point, finished=False)

    def _move(self, point: Point, down_by: int, *, is_finger: bool) -> None:
        if self._pressed_at is None:
            if not is_finger:
                self._stand.wake()
        elif not self._drag_slider(point, finished=False):
            self._stand.scroll_by(-down_by, self._most_scroll())

    def _release(self, point: Point) -> None:
        stand, start = self._stand, self._pressed_at
        self._pressed_at = None
        if start is None or self._drag_slider(point, finished=True):
            return
        across, down = point[0] - start[0], point[1] - start[1]
        if max(abs(across), abs(down)) <= _TAP_PIXELS * stand.now.unit:
            self._tap(start)
        elif abs(down) > max(_SWIPE_PIXELS, 2 * abs(across)) and not stand.now.panel:
            stand.act("part +1" if down < 0 else "part -1")

    def _tap(self, point: Point) -> None:
        stand = self._stand
        action = self._pressed.action if self._pressed else ""
        if not action and not stand.now.panel:
            action = self._score_action_at(point)
        if action:
            stand.act(action)
            stand.wake()
        else:
            stand.tap_elsewhere()

    def _drag_slider(self, point: Point, *, finished: bool) -> bool:
        slider = self._pressed
        if slider is None or slider.action != "slider" or not isinstance(slider.x, int | float):
            return False
        self._stand.drag_slider((point[0] - slider.x) / slider.width, finished=finished)
        return True
