"""The mouse and the keys while the pencil is out."""

from collections.abc import Callable
from functools import partial

import pygame

from scoresync.player.stand import Stand
from scoresync.player.touches import Point
from scoresync.scene.nodes import Scene

_ENDS_TEXT = (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_ESCAPE)


class PencilInput:
    def __init__(
        self, stand: Stand, scene: Callable[[], Scene | None], is_control: Callable[[Point], bool]
    ) -> None:
        self._stand, self._scene, self._is_control = stand, scene, is_control
        self._is_down = False

    def takes(self, event: pygame.Event) -> bool:
        """False for an event that means what it always does."""
        stand, pencil, scene = self._stand, self._stand.pencil, self._scene()
        is_left = getattr(event, "button", None) == pygame.BUTTON_LEFT
        if event.type == pygame.KEYDOWN:
            return self._key(event)
        if event.type == pygame.TEXTINPUT and pencil.is_typing:
            pencil.type(event.text)
        elif event.type == pygame.MOUSEBUTTONDOWN and is_left and scene and not stand.now.panel:
            self._is_down = not self._is_control(event.pos)
            if self._is_down:
                stand.write(partial(pencil.press, stand.target(scene), event.pos))
            return self._is_down
        elif event.type == pygame.MOUSEMOTION and self._is_down and scene:
            stand.write(partial(pencil.move, stand.target(scene), event.pos))
        elif event.type == pygame.MOUSEBUTTONUP and is_left and self._is_down:
            self._is_down = False
            stand.write(pencil.release)
        else:
            return False
        return True

    def _key(self, event: pygame.Event) -> bool:
        stand, pencil = self._stand, self._stand.pencil
        if event.key == pygame.K_z and event.mod & (pygame.KMOD_CTRL | pygame.KMOD_GUI):
            stand.act("ink undo")
        elif not pencil.is_typing:
            if event.key != pygame.K_ESCAPE or stand.now.panel:
                return False
            stand.act("ink")
        elif event.key in _ENDS_TEXT:
            stand.write(pencil.finish)
        elif event.key == pygame.K_BACKSPACE:
            pencil.type("", rubs_out=True)
        return True
