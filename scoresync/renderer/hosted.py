"""A renderer as the rest of scoresync sees it: guarded, and with its musical time added."""

from functools import partial
from operator import itemgetter

from msgspec.structs import replace

from scoresync.editing.journal import Journal
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.renderer import go_to_and_rate
from scoresync.renderer.abilities.musical_time import (
    ConductsItself,
    DrawsMarks,
    HasBars,
    Stretches,
    map_with_bars,
    map_without_bars,
)
from scoresync.renderer.base import Cue, Event, Renderer
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.cues import CueFile, bar_cues
from scoresync.renderer.desk import Desk
from scoresync.renderer.guard import GuardedRenderer, RendererFault
from scoresync.renderer.mark_flags import passing_flags
from scoresync.scene.nodes import Scene


class HostedRenderer(GuardedRenderer):
    def __init__(self, inner: Renderer) -> None:
        super().__init__(inner)
        self._bars, self._plugin = self.ability(HasBars), self.ability(ConductsItself)
        self.is_conducted = bool(self._bars or (self._plugin and self._plugin.is_conducted))
        """Whether any of its messages may move the transport. A stand then has rate keys."""
        opening = self.musical_map(Conditions(self.duration))
        self._cue_file = CueFile(self.score, opening, self.duration)

    @property
    def has_rate(self) -> bool:
        return self.is_conducted or not self._why_no_rate()

    def musical_map(self, conditions: Conditions) -> MusicalMap:
        if bars := self._bars:
            return self.attempt(lambda: map_with_bars(bars.written_time(conditions), conditions))
        return map_without_bars(self, conditions)

    def scene(self, conditions: Conditions, view: View) -> Scene:
        scene, own = super().scene(conditions, view), self.ability(DrawsMarks)
        if not conditions.marks or (own and own.draws_marks):
            return scene
        marks = self.musical_map(conditions).added_landmarks
        return replace(scene, nodes=(*scene.nodes, passing_flags(marks, view))) if marks else scene

    def receive(self, incoming: Message, desk: Desk) -> None:
        if incoming.address not in go_to_and_rate.COMMANDS:
            super().receive(incoming, desk)
        elif not (self._plugin and self._is_taken_by_plugin(incoming, desk)):
            self.at_desk(partial(self._conduct, incoming, desk), desk)

    def changed(self, event: Event, desk: Desk) -> None:
        super().changed(event, desk)
        if event == "Reset" and self._bars:
            self.attempt(
                lambda: go_to_and_rate.after_reset(desk, self.musical_map(desk.conditions))
            )

    def edited(self, before: Journal | None, desk: Desk) -> None:
        """The journal has changed, from `before` if that is known."""
        if self._bars:
            old = self.musical_map(replace(desk.conditions, journal=before)) if before else None
            self.attempt(
                partial(go_to_and_rate.keep_bar, desk, old, self.musical_map(desk.conditions))
            )

    def cues(self, conditions: Conditions, start: float, end: float) -> list[Cue]:
        """In order."""
        due = super().cues(conditions, start, end)
        if self._bars or self.score.cues:
            musical_map = self.musical_map(conditions)
            due += (cue for cue in bar_cues(musical_map, start, end) if start <= cue[0] < end)
            due += self._cue_file.between(musical_map, conditions.duration, start, end)
        return sorted(due, key=itemgetter(0))

    def _conduct(self, incoming: Message, desk: Desk) -> None:
        desk.tell_ipads()  # they hear the seek that comes of it
        musical_map = self.musical_map(desk.conditions)
        if incoming.address == go_to_and_rate.GO_TO:
            go_to_and_rate.go_to(incoming, desk, musical_map)
        elif reason := self._why_no_rate():
            raise ProtocolError(f"{incoming.address}: {reason}")
        else:
            go_to_and_rate.set_rate(incoming, desk, musical_map)

    def _why_no_rate(self) -> str:
        if self._bars:
            return ""
        if self.duration <= 0:
            return "this score has no duration, and so no rate"
        if not ((own := self.ability(Stretches)) and own.stretches):
            return (
                "this score has its own times, and so no rate; stop, and try /Control/SetDuration"
            )
        return "this score's backing track cannot change its rate" if self.score.audio else ""

    def _is_taken_by_plugin(self, incoming: Message, desk: Desk) -> bool:
        """One that refuses all that it does not know must not lose GoTo by that."""
        try:
            super().receive(incoming, desk)
        except RendererFault:
            raise
        except ProtocolError as refusal:
            if not desk.is_untouched:
                raise
            try:
                self.at_desk(partial(self._conduct, incoming, desk), desk)
            except ProtocolError as error:
                raise ProtocolError(f"{refusal} ({error})") from None
            return True
        return not desk.is_untouched
