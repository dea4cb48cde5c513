"""Keys, taps, swipes and drags, as a stand's actions. SDL also reports one finger as a mouse."""

import sys
from collections.abc import Callable

import pygame

from scoresync.player.pencil_input import PencilInput
from scoresync.player.pointer import Pointer
from scoresync.player.stand import Stand
from scoresync.player.touches import Point, Touches
from scoresync.scene.actions import RELEASED
from scoresync.scene.nodes import Box, Scene, Spot
from scoresync.scene.placement import Hit, hit
from scoresync.scene.track import Instant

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
    pygame.K_w: "ink",
    pygame.K_i: "panel instructions",
    pygame.K_p: "panel parts",
    pygame.K_l: "panel scores",
    pygame.K_m: "panel marks",
    pygame.K_TAB: "panel devices",
    pygame.K_h: "panel help",
    pygame.K_F1: "panel help",
    pygame.K_ESCAPE: "panel",
    **{pygame.K_0 + digit: f"part {digit}" for digit in range(10)},
}
# Pedals pretend to be any of these pairs. 0 turns back, and 1 on.
_TURNING_KEYS = {
    **dict.fromkeys((pygame.K_LEFT, pygame.K_UP, pygame.K_PAGEUP, pygame.K_BACKSPACE), 0),
    **dict.fromkeys((pygame.K_RIGHT, pygame.K_DOWN, pygame.K_PAGEDOWN), 1),
    **dict.fromkeys((pygame.K_SPACE, pygame.K_RETURN, pygame.K_KP_ENTER), 1),
}
_BROWSING_KEYS = {pygame.K_LEFT: 0, pygame.K_PAGEUP: 0, pygame.K_RIGHT: 1, pygame.K_PAGEDOWN: 1}
_KEY_NAMES = {
    pygame.K_LEFT: "ArrowLeft",
    pygame.K_RIGHT: "ArrowRight",
    pygame.K_UP: "ArrowUp",
    pygame.K_DOWN: "ArrowDown",
    pygame.K_DELETE: "Delete",
    pygame.K_BACKSPACE: "Backspace",
    pygame.K_ESCAPE: "Escape",
    pygame.K_RETURN: "Enter",
    pygame.K_TAB: "Tab",
    pygame.K_PAGEUP: "PageUp",
    pygame.K_PAGEDOWN: "PageDown",
}
_KEY_EVENTS = (pygame.KEYDOWN, pygame.KEYUP)
_CHARACTERS = {"?": "panel help", "+": "rate Faster", "=": "rate Faster", "-": "rate Slower"}
_FINGER_EVENTS = (pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP)
_MOUSE = "mouse"
_SHORTCUT_MODIFIERS = pygame.KMOD_CTRL | pygame.KMOD_ALT | pygame.KMOD_GUI
_TAP_PIXELS = 16
_SWIPE_PIXELS = 60
_WHEEL_PIXELS = 48
_SOLID_ENOUGH_TO_TAP = 0.5


class Inputs:
    def __init__(
        self, stand: Stand, scene: Callable[[], Scene | None], most_scroll: Callable[[], float]
    ) -> None:
        self._stand, self._scene, self._most_scroll = stand, scene, most_scroll
        self._fingers = Touches(stand.send)
        self._pointer = Pointer(stand.send, lambda: (stand.now.width, stand.now.height))
        self._hovered: Point | None = None
        self._writing = PencilInput(stand, scene, lambda point: bool(self._own_control_at(point)))
        self._pressed_at: Point | None = None
        self._pressed: Box | None = None

    def handle(self, event: pygame.Event) -> None:
        stand, is_finger = self._stand, getattr(event, "touch", False)
        if stand.now.pencil and self._writing.takes(event):
            return
        if action := self.scene_key(event):
            stand.act(action)
        elif event.type == pygame.KEYDOWN and not event.mod & _SHORTCUT_MODIFIERS:
            self._key(event.key, getattr(event, "unicode", ""))
        elif event.type in _FINGER_EVENTS:
            self._finger(event)
        elif event.type == pygame.MOUSEWHEEL:
            stand.scroll_by(-event.y * _WHEEL_PIXELS, self._most_scroll())
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._press(event.pos, is_finger=is_finger)
        elif event.type == pygame.MOUSEMOTION:
            self._fingers.move(_MOUSE, event.pos)
            self._pointer.move(_MOUSE, event.pos)
            self._hovered = None if is_finger else event.pos
            self._move(event.pos, event.rel[1], is_finger=is_finger)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._fingers.release(_MOUSE)
            self._pointer.release(_MOUSE, event.pos)
            self._release(event.pos)
        elif event.type == pygame.WINDOWLEAVE:
            self._pointer.hover(_MOUSE, None, (0, 0))

    def scene_key(self, event: pygame.Event) -> str:
        """The action that the score itself gives that key, if any."""
        scene = self._scene()
        if event.type not in _KEY_EVENTS or event.mod & _SHORTCUT_MODIFIERS or scene is None:
            return ""
        name = _KEY_NAMES.get(event.key) or getattr(event, "unicode", "")
        return dict(scene.keys).get(name + RELEASED * (event.type == pygame.KEYUP), "")

    def end_frame(self) -> None:
        self._fingers.flush()
        self._pointer.flush()
        if point := self._hovered:
            self._hovered = None
            self._pointer.hover(_MOUSE, self._score_control_at(point), point)

    def _key(self, key: int, character: str) -> None:
        action = _CHARACTERS.get(character) or _KEYS.get(key, "")
        if action in ("part +1", "part -1") and self._most_scroll():
            self._stand.scroll_by(-int(action[-2:]) * 3 * _WHEEL_PIXELS, self._most_scroll())
        elif key in _TURNING_KEYS and (turns := self._turns()):
            self._stand.act(turns[_TURNING_KEYS[key]])
        elif key in _BROWSING_KEYS and (browses := self._browses()):
            self._stand.act(browses[_BROWSING_KEYS[key]])
        elif action:
            self._stand.act(action)

    def _finger(self, event: pygame.Event) -> None:
        now, finger = self._stand.now, (event.touch_id, event.finger_id)
        point = (event.x * now.width, event.y * now.height)
        if event.type == pygame.FINGERMOTION:
            self._fingers.move(finger, point)
            self._pointer.move(finger, point)
        elif event.type == pygame.FINGERUP:
            self._fingers.release(finger)
            self._pointer.release(finger, point)
            self._pointer.hover(finger, None, point)
        # A Mac has no touch screen, and reports the fingers on its trackpad.
        elif sys.platform != "darwin" and (found := self._score_control_at(point)):
            (self._pointer if Pointer.takes(found) else self._fingers).press(finger, found, point)

    def _press(self, point: Point, *, is_finger: bool) -> None:
        if found := self._score_control_at(point):
            if not is_finger:
                (self._pointer if Pointer.takes(found) else self._fingers).press(
                    _MOUSE, found, point
                )
            return
        self._pressed_at, self._pressed = point, self._own_control_at(point)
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
        elif abs(across) > max(_SWIPE_PIXELS, 2 * abs(down)) and (
            turns := self._turns() or self._browses()
        ):
            stand.act(turns[across < 0])

    def _tap(self, point: Point) -> None:
        stand = self._stand
        action = self._pressed.action if self._pressed else ""
        tapped, scene = "", self._scene()
        if not action and scene and (found := self._score_at(point)):
            action = found.node.action
            if isinstance(found.node, Spot) and scene.tap:
                action, tapped = scene.tap, found.node.paper
        if action:
            stand.act(action, tapped)
            stand.wake()
        else:
            stand.tap_elsewhere()

    def _turns(self) -> tuple[str, str] | None:
        scene = self._scene()
        return scene.turns if scene else None

    def _browses(self) -> tuple[str, str] | None:
        scene = self._scene()
        return scene.browses if scene else None

    def _own_control_at(self, point: Point) -> Box | None:
        """A hidden bar takes no taps: the first only brings it back."""
        stand = self._stand
        found = hit(stand.controls(), Instant(0.0), *point)
        is_fading = stand.now.bar_opacity <= _SOLID_ENOUGH_TO_TAP
        in_bar = point[1] >= stand.now.height - stand.now.bar_height
        return found.node if found and not (is_fading and in_bar) else None

    def _score_at(self, point: Point) -> Hit | None:
        scene, now = self._scene(), self._stand.now
        return hit(scene, now.moment.instant, *point) if scene and not now.panel else None

    def _score_control_at(self, point: Point) -> Hit | None:
        found = self._score_at(point)
        is_control = Touches.takes(found) or Pointer.takes(found)
        return found if is_control and not self._own_control_at(point) else None

    def _drag_slider(self, point: Point, *, finished: bool) -> bool:
        slider = self._pressed
        if slider is None or slider.action != "slider" or not isinstance(slider.x, int | float):
            return False
        self._stand.drag_slider((point[0] - slider.x) / slider.width, finished=finished)
        return True
