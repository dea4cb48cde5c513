"""`/Control` messages to changes, and changes back to what iPads and patches are told."""

import math
from dataclasses import dataclass
from functools import cached_property

from scoresync.protocol import arguments, osc
from scoresync.protocol.decibel import MAX_DURATION, whole_second
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.duration import fit_duration
from scoresync.renderer.abilities.options import options_set_by
from scoresync.renderer.abilities.preface import earliest_position
from scoresync.renderer.hosted import HostedRenderer
from scoresync.session.log.changes import Change, CountIn, Flash, Load, Move, Options, Say
from scoresync.session.log.state import State
from scoresync.timing.timeline import Timeline

DEFAULT_COUNT_IN = 3.0
MAX_COUNT_IN = 60.0
MAX_MESSAGE_CHARACTERS = 200
MAX_OPTIONS_BYTES = 16 * 1024
_FLOAT32_STEP = 2.0**-23

PLAY = message("/Control/Play")
TO_START = message("/Control/Seek", 0.0)


@dataclass
class TransportRules:
    """The rules of transport, for a command that takes effect at session time `at`."""

    state: State
    at: float
    renderer: HostedRenderer | None
    whole_seconds: bool
    """iPads round every position, so with one present everybody does."""

    def interpret(self, command: Message) -> Change | Message:
        """The change, or else the message to pass on. Raises ProtocolError to refuse it."""
        match command.address.removeprefix("/Control/"):
            case "Play":
                return self._play() or PLAY
            case "Pause":
                return self._pause(command)
            case "Reset":
                return Move("Reset", Timeline(self._now.duration, at=self.at))
            case "Seek":
                return self._seek(command)
            case "SeekFinished":
                return message(command.address)
            case "SetDuration":
                return self._set_duration(command)
            case "SetOptions":
                return self._set_options(command)
            case "CountIn":
                return self._count_in(command)
            case "PlayAt":
                return self._count_in(message(command.address, self._seconds_until(command)))
            case "Message":
                to = arguments.text(command, 1, "stand") if command.args[1:] else ""
                text = arguments.text(command, 0, "text")
                return Say(arguments.label(text, MAX_MESSAGE_CHARACTERS), arguments.label(to))
            case "CueLightRed":
                return Flash("Red")
            case "CueLightGreen":
                return Flash("Green")
        return command

    def leaves_preface(self, change: Change) -> bool:
        """During a count-in the players should see their first notes, and not the title."""
        return isinstance(change, CountIn) and self._now.position < 0

    @cached_property
    def _now(self) -> Timeline:
        timeline = self.state.timeline
        motion, position = timeline.motion_at(self.at), timeline.position_at(self.at)
        return Timeline(timeline.duration, motion, position, self.at)

    def _play(self) -> Move | None:
        now = self._now
        if now.motion == "playing":
            return None
        if self.state.listing is None:
            raise ProtocolError("/Control/Play: no score is loaded")
        if now.duration == 0:
            return None  # there is no clock to start, but a patch may be waiting for the word
        if now.has_ended(self.at):
            raise ProtocolError("/Control/Play: the score is at its end; Reset or Seek first")
        position = self._rounded(max(now.position, 0.0))
        return Move("Play", Timeline(now.duration, "playing", position, self.at))

    def _pause(self, command: Message) -> Change | Message:
        now = self._now
        location = self._location(command) if command.args else None
        if self.state.count_in_until is not None:
            return CountIn(None)
        if now.motion != "playing":
            return message(command.address, now.location_of(now.position))
        if location is not None and location >= 0 and now.duration > 0:
            position = self._rounded(location * now.duration)
        else:
            position = self._rounded(
                math.ceil(now.position) if self.whole_seconds else now.position
            )
        return Move("Pause", Timeline(now.duration, "paused", position, self.at))

    def _seek(self, command: Message) -> Move:
        now, location = self._now, self._location(command)
        if now.duration <= 0:
            raise ProtocolError("/Control/Seek: this score has no duration to seek in")
        if location < 0 and now.motion != "stopped":
            raise ProtocolError("/Control/Seek: a location below 0 works only while stopped")
        earliest = earliest_position(self.renderer, self.state.conditions)
        position = max(self._rounded(location * now.duration), earliest)
        return Move("Seek", Timeline(now.duration, now.motion, position, self.at))

    def _set_duration(self, command: Message) -> Move:
        now, wanted = self._now, arguments.number(command, 0, "seconds")
        if not 0 < wanted <= MAX_DURATION:
            raise ProtocolError(
                f"/Control/SetDuration: must be above 0 and at most {MAX_DURATION}, not {wanted:g}"
            )
        if now.duration <= 0:
            raise ProtocolError("/Control/SetDuration: this score has no duration to change")
        if now.motion != "stopped":
            raise ProtocolError("/Control/SetDuration: works only while stopped")
        duration = max(whole_second(wanted), 1.0) if self.whole_seconds else max(wanted, 0.001)
        duration = fit_duration(self.renderer, duration) if self.renderer else duration
        position = now.location_of(now.position) * duration
        return Move("SetDuration", Timeline(float(duration), "stopped", position, self.at))

    def _set_options(self, command: Message) -> Options | Message:
        options = options_set_by(self.renderer, command) if self.renderer else None
        packet = osc.encode(command if options is None else Message(command.address, options))
        if len(packet) > MAX_OPTIONS_BYTES:
            raise ProtocolError(f"{command.address}: over the limit of {MAX_OPTIONS_BYTES} bytes")
        return command if options is None else Options(packet)

    def _count_in(self, command: Message) -> CountIn:
        seconds = arguments.number(command, 0, "seconds") if command.args else DEFAULT_COUNT_IN
        if not 0 <= seconds <= MAX_COUNT_IN:
            raise ProtocolError(f"/Control/CountIn: must be from 0 to {MAX_COUNT_IN:g} seconds")
        if self._play() is None and self._now.motion == "playing":
            raise ProtocolError("/Control/CountIn: the score is playing already")
        return CountIn(self.at + seconds)

    def _seconds_until(self, command: Message) -> float:
        """A session time comes as text, since 32 bits are too few for it."""
        time = osc.typed_value(arguments.text(command, 0, "session time"))
        return max(arguments.number(message(command.address, time), 0, "session time") - self.at, 0)

    def _location(self, command: Message) -> float:
        location = arguments.number(command, 0, "location")
        # Somebody who sends seconds by mistake should get an error, not the end of the piece.
        if location > 1.001:
            raise ProtocolError(f"{command.address}: a location runs from 0 to 1, not {location:g}")
        return max(location, -1e4)

    def _rounded(self, position: float) -> float:
        """Even without iPads, 0.1 of 300 s is 30 s, and not what is left of it in 32 bits."""
        duration, whole = self._now.duration, whole_second(position)
        if 0 < duration <= position:
            return duration
        if self.whole_seconds or abs(position - whole) <= abs(duration) * _FLOAT32_STEP:
            position = whole
        return min(position, duration) if duration > 0 else position


def announcement(change: Change) -> Message | None:
    """The change in the Decibel protocol's words."""
    match change:
        case Move("Play" | "Reset" as verb):
            return message(f"/Control/{verb}")
        case Move("SetDuration", timeline):
            return message("/Control/SetDuration", timeline.duration)
        case Move(verb, timeline):
            return message(f"/Control/{verb}", timeline.location_of(timeline.position))
        case Flash(colour):
            return message(f"/Control/CueLight{colour}")
        case Say(text, to):
            return message("/Control/Message", text, to)
        case Options(packet):
            return osc.decode_message(packet)
        case Load(listing):
            return message("/Score/Load", *listing.identity)
    return None
