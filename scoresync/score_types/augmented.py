"""The Augmented type."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from scoresync.formats.findings import ScoreError
from scoresync.formats.opus import Score
from scoresync.inscore import interpreter
from scoresync.inscore.language.calls import Call, Misfit, Runaway
from scoresync.inscore.language.tokens import tokens_of
from scoresync.inscore.model.objects import APPLICATION, scene_of
from scoresync.inscore.model.run import MAX_OPENING_STEPS, MAX_SCRIPT_BYTES, Run
from scoresync.inscore.model.score_state import ScoreState
from scoresync.inscore.scene_drawing import KEY, POINTER, Drawing, Kept
from scoresync.inscore.verbs import clocks, contents, events, watching
from scoresync.protocol import arguments
from scoresync.protocol.decibel import MAX_DURATION
from scoresync.protocol.itl import ERROR, ITL_PORT
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.protocol.score_port import WRAPPED
from scoresync.renderer.abilities.parts import ChangesParts
from scoresync.renderer.abilities.score_port import HasScorePort
from scoresync.renderer.abilities.timed_events import HasTimedEvents
from scoresync.renderer.base import Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.scene.nodes import WHITE, Scene
from scoresync.scene.track import Instant

_START = Instant(0.0, 0.0)
_MOST_FAULTS, _MOST_REPLIES = 200, 5000
_POINTER_EVENTS = dict(
    zip(("down", "up", "move", "enter", "leave", "double"), watching.OF_POINTER, strict=True)
)


class AugmentedRenderer(Renderer, ChangesParts, HasScorePort, HasTimedEvents):
    """The script runs once, as the score opens. The primary copies what it made to the board."""

    differs_by_device = False
    usual_port = ITL_PORT

    def __init__(self, score: Score) -> None:
        super().__init__(score)
        self._script = score.images[0] if score.images else None
        self._opening = Desk(Conditions(score.duration), _START, "stopped", "session")
        run = Run(self._opening, score.files, MAX_OPENING_STEPS)
        run.adjust(seconds=max(score.duration, 0))
        contents.new_scene(run, f"{APPLICATION}/scene")
        try:
            if script := self._script:
                self._work(run, partial(interpreter.load, run, script))
        except Misfit as misfit:
            raise ScoreError(str(misfit)) from None
        for fault in run.faults[:_MOST_FAULTS]:
            score.findings.problem(arguments.label(fault, 400))
        hosts = sorted({host for host, _, _ in self._opening.datagrams})
        score.findings.remarks += [*self._opening.remarks, *(f"it sends to {h}" for h in hosts)]
        self._gather_files(run)
        self.duration, self.parts = self._opening.conditions.duration, self.parts_in(run.conditions)
        self._kept: dict[str, dict[str, Kept]] = {}

    def parts_in(self, conditions: Conditions) -> tuple[str, ...]:
        return tuple(self._state(conditions).scenes()) or ("scene",)

    def port_asked_for(self, conditions: Conditions) -> int:
        return self._state(conditions).settings.port

    def scene(self, conditions: Conditions, view: View) -> Scene:
        state = self._state(conditions)
        names = state.scenes()
        if view.part >= len(names):
            return Scene(view.width, view.height, WHITE, ())
        name = names[view.part]
        drawing = Drawing(state, self._kept.get(name, {}))
        scene = drawing.scene(f"{APPLICATION}/{name}", view)
        self._kept = {n: kept for n, kept in self._kept.items() if n in names} | {
            name: drawing.kept
        }
        return scene

    def receive(self, incoming: Message, desk: Desk) -> None:
        run, is_wrapped = self._run(desk), incoming.address == WRAPPED
        desk.tell_ipads()
        if is_wrapped or incoming.family == "ITL":
            address = arguments.text(incoming, 0, "address") if is_wrapped else incoming.address
            args = tuple(a for a in incoming.args[is_wrapped:] if isinstance(a, int | float | str))
            self._work(run, partial(interpreter.obey, run, Call(address, args)))
        elif incoming.address in (POINTER, KEY):
            self._work(
                run, partial(_pointed if incoming.address == POINTER else _pressed, run, incoming)
            )
        else:
            raise ProtocolError(f"{incoming.address}: an augmented score takes /ITL messages")
        self._report(run, to_externals=incoming.family == "ITL")

    def changed(self, event: Event, desk: Desk) -> None:
        if event == "Reset" and self._script:
            desk.clear()
        run = self._run(desk)

        def follow_transport() -> None:
            for address in run.moving:
                if run.item(address).is_bound:
                    clocks.settle(run, address)

        if event in ("Reset", "Seek", "Pause", "SetDuration"):
            self._work(run, follow_transport, catches_up=False)
        self._report(run)

    def next_event(self, conditions: Conditions) -> Instant | None:
        state = ScoreState(conditions, self.score.files, _START)
        return clocks.alarm(state) if state.settings.is_started else Instant(math.inf, -math.inf)

    def run_events(self, desk: Desk) -> None:
        run = self._run(desk)
        self._work(run, lambda: None)
        self._report(run)

    def _state(self, conditions: Conditions) -> ScoreState:
        state = ScoreState(conditions, self.score.files, _START)
        return (
            state
            if state.settings.is_started
            else ScoreState(self._opening.conditions, self.score.files, _START)
        )

    def _run(self, desk: Desk) -> Run:
        run = Run(desk, self.score.files)
        if not run.settings.is_started:
            for write in self._opening.conditions.board.writes():
                run.put(write.table, write.key or "", write.value)
            for address in run.moving:
                if not (item := run.item(address)).is_bound:
                    run.save(address, replace(item, since=desk.now.live))
            run.adjust(is_started=True)
            desk.datagrams += self._opening.datagrams
        return run

    def _work(self, run: Run, work: Callable[[], None], *, catches_up: bool = True) -> None:
        try:
            if catches_up and run.moving:
                clocks.advance(run, partial(interpreter.drain, run))
            work()
            interpreter.drain(run)
        except Runaway as runaway:
            run.faults.append(f"{runaway}; the rest is dropped")
        if run.retimes:
            seconds = min(run.settings.seconds or clocks.transport_seconds(run), MAX_DURATION)
            if seconds > 0 and seconds != run.conditions.duration:
                run.desk.steer(run.now.position, seconds)

    def _report(self, run: Run, *, to_externals: bool = False) -> None:
        desk, settings = run.desk, run.settings
        for reply in map(interpreter.message_of, run.replies[:_MOST_REPLIES]):
            if to_externals:
                desk.tell_externals(reply)
            else:
                desk.send("", settings.outport, reply)
        for fault in run.faults[:_MOST_FAULTS]:
            desk.faults.append(fault)
            if not to_externals:
                desk.send("", settings.errport, message(ERROR, arguments.label(fault, 400)))

    def _gather_files(self, state: ScoreState) -> None:
        """Those that only an event would ask for must be in the package too."""
        files, read = self.score.files, set[str]()
        roots = {"", state.settings.root, *(s.root or "" for _, s in state.by_age(APPLICATION))}
        while scripts := {n for n in files.used.values() if n.lower().endswith(".inscore")} - read:
            read |= scripts
            for reference in {each for name in scripts for each in self._references(name)}:
                for root in roots:
                    with suppress(ScoreError):
                        files.find(f"{root}/{reference}".lstrip("/"))
        items = (
            t
            for name in state.conditions.board.names()
            if name.startswith(APPLICATION)
            for t in state.children(name).values()
        )
        self.images = sorted({item.look.file for item in items if item.look.kind == "img"})

    def _references(self, script: str) -> Iterator[str]:
        run = Run(self._opening, self.score.files)
        with suppress(Misfit):
            for token in tokens_of(run.text(script, MAX_SCRIPT_BYTES)):
                if (
                    token.kind in ("string", "word")
                    and "." in token.text[-10:]
                    and len(token.text) < 256
                ):
                    yield token.text


def _pointed(run: Run, incoming: Message) -> None:
    address, name = (arguments.text(incoming, n, "object and event") for n in (0, 1))
    places = (min(max(arguments.number(incoming, n, "place"), -1e3), 1e3) for n in range(2, 6))
    x, y, across, down = places
    if run.exists(address) and name in _POINTER_EVENTS:
        scale = run.item(scene_of(address)).scale or 1
        touch = events.Touch(min(max(x, 0), 1), min(max(y, 0), 1), across / scale, down / scale)
        events.fire(run, address, _POINTER_EVENTS[name], touch=touch)


def _pressed(run: Run, incoming: Message) -> None:
    scene, event, key = (arguments.text(incoming, n, "scene, event and key") for n in range(3))
    for address in sorted(run.watched):
        if scene_of(address) == scene and event in watching.OF_KEYS:
            events.fire(run, address, event, key=key)
