"""One performer's choices, and what their actions do. Knows nothing of pygame."""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Protocol, get_args

from scoresync.errors import ScoresyncError
from scoresync.ink.marks import Reader
from scoresync.notation.instruments import read_part_name
from scoresync.player import indicators, panels, transport_bar
from scoresync.player.editor import Editor
from scoresync.player.frame_state import FrameState, Panel
from scoresync.player.ink_bar import ink_bar
from scoresync.player.pencil import InkSource, InkTarget, Pencil
from scoresync.player.widgets import SLATE
from scoresync.protocol.osc import Message, Value
from scoresync.protocol.sync import Answer, Ask, Listing
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.abilities.parts import first_part, part_in, parts_in
from scoresync.renderer.abilities.preface import opening_position
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.hosted import HostedRenderer
from scoresync.scene.actions import LOOK_SECONDS, look_of, message_of
from scoresync.scene.nodes import Scene
from scoresync.session.log.state import NEVER
from scoresync.session.session_view import SessionView

logger = logging.getLogger("scoresync")


BAR_SECONDS = 3.0
_BAR_FADE_SECONDS = 0.4
_NOTICE_SECONDS = 6.0
_PART_NAME_SECONDS = 1.5
_NUDGE_SECONDS = 5.0
_CONFIRM_SECONDS = 2.0
_SEEK_INTERVAL = 1 / 30


class Scores(Protocol):
    def renderer(self, listing: Listing) -> HostedRenderer | None: ...

    def problem(self, listing: Listing) -> str | None: ...


class Session(Protocol):
    def send(self, address: str, *args: Value) -> None: ...

    def ask(self, ask: Ask, done: Callable[[Answer], None]) -> None: ...

    def show_part(self, name: str) -> None: ...

    def watch_devices(self, watching: bool) -> None: ...


class Stand:
    """Call `update` at the start of each frame. Actions are judged against that frame."""

    now: FrameState

    def __init__(
        self,
        session: Session,
        scores: Scores,
        ink_source: InkSource,
        name: str,
        part: str = "",
        *,
        dark: bool = False,
        role: str = "",
    ) -> None:
        self._session, self._scores, self._name = session, scores, name
        self.dark, self.pencil = dark, Pencil(ink_source)
        self._editor = Editor(session.ask, name, role)
        self.takes_ink = False
        """Whether the scene on the screen has anything to write on."""
        self.disk_trouble = ""
        """What is not being saved on this device. It is said once, and then has a sign."""
        self._told_trouble = ""
        self._wanted_part, self._part = part, 0
        self._parts: tuple[str, ...] = ()
        self._renderer: HostedRenderer | None = None
        self._playhead, self._was_running = True, False
        self._switches: frozenset[str] = frozenset()
        self.rules: tuple[tuple[str, str], ...] = ()
        self._look: tuple[float, int] | None = None
        self._looked_at = self._reset_asked_at = -math.inf
        self._panel: Panel = ""
        self._scroll = 0.0
        self._time = self._sought_at = -math.inf
        self._bar_until = -math.inf
        self._dragged_to: float | None = None
        self._message, self._message_until = "", -math.inf
        self._noticed_at = -math.inf

    @property
    def view(self) -> View:
        return View(
            self.now.width,
            self.now.height,
            self._part,
            self._name,
            self._playhead,
            self._switches,
            self._look,
            self.rules,
            self._editor.pick,
        )

    @property
    def reader(self) -> Reader:
        return Reader(self._name, self._part)

    def update(
        self, session_view: SessionView, local_time: float, width: int, height: int
    ) -> FrameState:
        self._time, moment = local_time, session_view.at(local_time)
        listing = moment.state.listing
        renderer = self._scores.renderer(listing) if listing else None
        is_new = renderer is not self._renderer
        if is_new:
            self._open(renderer)
        parts = parts_in(renderer, moment.conditions) if renderer else ()
        if renderer and (is_new or parts != self._parts):
            self._find_part(
                renderer, parts, moment.conditions, complains=is_new, is_running=moment.is_running
            )
        self._parts = parts
        if session_view.notice and session_view.notice.local_time != self._noticed_at:
            self._noticed_at = session_view.notice.local_time
            self.say(session_view.notice.text)
        if self.disk_trouble != self._told_trouble:
            self._told_trouble = self.disk_trouble
            self.say(self.disk_trouble or "The disk works again, and all is saved.")
        if news := self._editor.news():
            self.say(news)
        if moment.is_running:
            self._editor.choose("")  # a stray touch must not cover the music
        if moment.is_running and not self._was_running:
            self._set_panel("")  # somebody else may start the piece, and the music must be seen
            self._look = None
        if moment.is_running and local_time > self._looked_at + LOOK_SECONDS:
            self._look = None
        self._was_running = moment.is_running
        is_held = self._panel or self._dragged_to is not None
        # A score without a clock is always being performed.
        is_on = moment.motion == "playing" or (renderer and not moment.state.timeline.duration)
        if is_held or not is_on:
            self._bar_until = max(self._bar_until, local_time + _BAR_FADE_SECONDS * 2)
        self.now = FrameState(
            width,
            height,
            session_view,
            moment,
            renderer,
            name=self._name,
            part=self._part,
            parts=parts,
            panel=self._panel,
            scroll=self._scroll,
            bar_opacity=min(max((self._bar_until - local_time) / _BAR_FADE_SECONDS, 0.0), 1.0),
            dragged_to=self._dragged_to,
            message=self._message if local_time < self._message_until else "",
            problem=self._scores.problem(listing) if listing and not renderer else None,
            is_unsaved=bool(self.disk_trouble),
            takes_ink=self.takes_ink,
            pencil=self.pencil.choice if self.takes_ink else None,
        )
        if is_new:
            self._show_preface()
        return self.now

    def controls(self, *, shows_score: bool = True) -> Scene:
        now = self.now
        nodes = [] if now.renderer and shows_score else indicators.waiting_screen(now)
        if now.bar_opacity and now.moment.state.listing:
            nodes.append(transport_bar.transport_bar(now))
        for layer in (
            indicators.health_sign,
            ink_bar,
            panels.panel,
            indicators.message_plate,
            indicators.note,
        ):
            nodes += layer(now)
        nodes += [*indicators.cue_light(now), *indicators.count_in(now)]
        return Scene(now.width, now.height, SLATE, tuple(nodes))

    def say(self, text: str, seconds: float = _NOTICE_SECONDS) -> None:
        self._message, self._message_until = text, self._time + seconds

    def report(self, fault: str) -> None:
        logger.warning("%s", fault)
        self.say(fault)

    def send(self, outgoing: Message) -> None:
        self._session.send(outgoing.address, *outgoing.args)

    def wake(self) -> None:
        self._bar_until = self._time + BAR_SECONDS

    def tap_elsewhere(self) -> None:
        self._playhead = True
        self._editor.choose("")
        self._set_panel("")
        self.wake()

    def act(self, action: str, tapped: str = "") -> None:
        verb, _, argument = action.partition(" ")
        moment, running = self.now.moment, self.now.moment.is_running
        if verb == "toggle":
            self._session.send("/Control/Pause" if running else "/Control/Play")
        elif action == "count in" and not running:
            self._session.send("/Control/CountIn")
        elif verb in ("reset", "nudge", "load", "go") and running:
            # One stray key or pedal must not throw the whole ensemble out of the piece.
            self.say("Pause first: this moves everybody.", 2.5)
        elif verb == "reset" and not self._means_to_reset():
            self.say("Once more to reset the score for everybody.", _CONFIRM_SECONDS)
        elif verb == "reset":
            self._session.send("/Control/Reset")
        elif verb == "nudge":
            self._seek(moment.position + int(argument) * _NUDGE_SECONDS, finished=True)
        elif verb == "load":
            for listing in moment.state.set_list[int(argument) :][:1]:
                self._session.send("/Server/LoadRequest", *listing.identity)
            self._set_panel("")
        elif verb == "cue":
            self._session.send(f"/Control/CueLight{argument}")
        elif verb == "part":
            self._choose_part(argument)
        elif verb == "panel":
            wanted = next(panel for panel in get_args(Panel) if panel == argument)
            self._look = self._look if self._panel or wanted else None
            self._set_panel("" if wanted == self._panel else wanted)
        elif verb == "dark":
            self.dark = not self.dark
        elif verb == "playhead":
            self._playhead = False
        elif verb == "ink" and self.takes_ink:
            self.write(partial(self.pencil.act, argument))
        elif verb == "ink":
            self.say("This score has nothing to write on.", 2.5)
        elif verb == "look":
            self._look, self._looked_at = look_of(argument, moment.position), self._time
        elif verb == "rate" and self._renderer and self._renderer.is_conducted:
            self._session.send(f"/Renderer/{argument}")
        elif verb == "go":
            self._seek(float(argument), finished=True)
            self._set_panel("")
        elif verb == "pick" and not running:
            self._editor.choose(argument)
        elif verb == "edit" and (work := work_of(self._renderer)):
            self._editor.edit(action, tapped, self._part, work.key)
        elif verb == "switch":
            self._switches ^= {argument}
        elif verb == "send":
            self.send(message_of(action))

    def write(self, stroke: Callable[[], None]) -> None:
        try:
            stroke()
        except ScoresyncError as error:
            self.say(str(error))

    def target(self, scene: Scene) -> InkTarget:
        moment = self.now.moment
        return InkTarget(moment.state, self.reader, scene, moment.instant, self._time)

    def drag_slider(self, share: float, *, finished: bool) -> None:
        duration, earliest = self.now.moment.state.timeline.duration, self.now.earliest
        position = self._within_reach(earliest + share * (duration - earliest))
        self._dragged_to = None if finished else position
        if finished or self._time - self._sought_at >= _SEEK_INTERVAL:
            self._seek(position, finished=finished)
        self.wake()

    def scroll_by(self, pixels: float, most: float) -> None:
        self._scroll = min(max(self._scroll + pixels, 0.0), most)

    def _means_to_reset(self) -> bool:
        """Without a clock there is no pause to guard a performance, so it takes two presses."""
        asked_at, self._reset_asked_at = self._reset_asked_at, self._time
        has_clock = self.now.moment.state.timeline.duration != 0
        return has_clock or self._time < asked_at + _CONFIRM_SECONDS

    def _seek(self, position: float, *, finished: bool) -> None:
        timeline = self.now.moment.state.timeline
        if timeline.duration > 0:
            self._sought_at = self._time
            self._session.send("/Control/Seek", timeline.location_of(self._within_reach(position)))
            if finished:
                self._session.send("/Control/SeekFinished")

    def _within_reach(self, position: float) -> float:
        moment = self.now.moment
        lowest = self.now.earliest if moment.motion == "stopped" else 0.0
        return min(max(position, lowest), moment.state.timeline.duration)

    def _choose_part(self, choice: str) -> None:
        """A number, or `+1` and `-1`, which wrap."""
        parts, first = (self._parts, first_part(self._renderer)) if self._renderer else ((), 0)
        if len(parts) < 2:
            return
        part = int(choice)
        if choice[0] in "+-":
            part = first + (self._part + part - first) % (len(parts) - first)
        if part < len(parts):
            self._part, self._wanted_part = part, parts[part]
            self._session.show_part(parts[part])
            self.say(parts[part], _PART_NAME_SECONDS)
            self._set_panel("")

    def _set_panel(self, panel: Panel) -> None:
        if panel == "instructions" and not (self._renderer and self._renderer.score.instructions):
            self.say("This score has no instructions.", 2.5)
            return
        if "devices" in (panel, self._panel):
            self._session.watch_devices(panel == "devices")
        self._panel, self._scroll = panel, 0.0

    def _open(self, renderer: HostedRenderer | None) -> None:
        """The choice of part carries over to the next score of the set list."""
        self._renderer, self._part, self._playhead = renderer, 0, True
        self._switches, self._look = frozenset(), None
        self._editor.choose("")
        self.wake()
        if self._panel != "devices":
            self._set_panel("")

    def _find_part(
        self,
        renderer: HostedRenderer,
        parts: tuple[str, ...],
        conditions: Conditions,
        *,
        complains: bool,
        is_running: bool,
    ) -> None:
        try:
            self._part = part_in(renderer, self._wanted_part, conditions)
            if self._wanted_part.isdecimal() and read_part_name(parts[self._part]).instrument:
                self._wanted_part = parts[self._part]  # in the next piece its number may be another
        except ScoresyncError as error:
            self._part = first_part(renderer)
            if complains:
                self.report(f"{error}. Showing {parts[self._part]}.")
                if len(parts) > 1 and not is_running:
                    self._set_panel("parts")
        self._session.show_part(parts[self._part])

    def _show_preface(self) -> None:
        """Whoever opens a score for themselves starts at its title, as in the app."""
        now = self.now
        is_own = (
            now.session_view.connection.health == "leading"
            and now.moment.state.commanded_at == NEVER
        )
        if now.renderer and is_own:
            position = opening_position(now.renderer, now.moment.conditions, self.view)
            if position < 0:
                self._seek(position, finished=True)
