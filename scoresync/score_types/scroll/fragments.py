"""Liminum and Juanita: forwards, then a middle of random fragments, then backwards."""

import random
import struct
from dataclasses import dataclass
from typing import NamedTuple

from scoresync.formats.opus_settings import Settings
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value
from scoresync.scene.track import Track, steps

ADDRESS = "/Renderer/Fragments"
REQUEST = "/Renderer/FragmentsRequest"
MAX_MIDDLE_SECONDS = 3600


class Fragment(NamedTuple):
    seconds: int
    direction: int
    column: int
    speed: float


@dataclass(frozen=True)
class Palindrome:
    """`start` and `end` are the columns at which the music starts and ends."""

    shared: bool
    start: int
    end: int
    middle: int
    lengths: tuple[int, int]
    speeds: tuple[float, float]
    pause: int

    @classmethod
    def read(cls, prefs: Settings, start: int, end: int) -> "Palindrome | None":
        for tag in ("juanitamode", "liminummode"):
            mode = prefs.section(tag)
            middle, shortest, longest = (
                int(mode.seconds(name, 0))
                for name in ("middleduration", "minfragment", "maxfragment")
            )
            if min(middle, shortest, longest) <= 0:
                if len(mode.element):
                    prefs.findings.problem(
                        f"{prefs.source}: <{tag}> is off, because <middleduration>, "
                        "<minfragment> and <maxfragment> must all be above 0"
                    )
                continue
            if middle > MAX_MIDDLE_SECONDS:
                raise mode.error("middleduration", f"is over the limit of {MAX_MIDDLE_SECONDS}")
            slowest, fastest = sorted(abs(mode.number(s, 1)) for s in ("minspeed", "maxspeed"))
            lengths = (min(shortest, longest), max(shortest, longest))
            pause = max(int(mode.seconds("pauselength", 0)), 0)
            return cls(tag == "juanitamode", start, end, middle, lengths, (slowest, fastest), pause)
        return None

    def evened(self, duration: float) -> float:
        """Both outer sections must last whole seconds."""
        return round(duration) + (round(duration) - self.middle) % 2

    def outer(self, duration: float) -> float:
        return max((duration - self.middle) / 2, 0.5)

    def draw(self, chance: random.Random, duration: float) -> list[Fragment]:
        """Fragments that fill the middle exactly, and never leave the music."""
        span = self.end - self.start
        closing = min(self.pause, self.middle)
        left = self.middle - closing
        fragments = []
        while left > self.pause:
            left -= self.pause
            seconds = self._length(chance, left)
            left -= seconds
            speed = min(chance.uniform(*self.speeds), self.outer(duration) / seconds)
            (speed,) = struct.unpack("f", struct.pack("f", speed))  # as the iPads will hear it
            room = max(int(span - speed * span * seconds / self.outer(duration)), 0)
            direction, offset = chance.choice((1, -1)), chance.randint(0, room)
            column = self.start + offset if direction > 0 else self.end - offset
            if self.pause:
                fragments.append(Fragment(self.pause, direction, column, 0.0))
            fragments.append(Fragment(seconds, direction, column, speed))
        if closing + left:
            fragments.append(Fragment(closing + left, 1, self.end, 0.0))
        return fragments

    def _length(self, chance: random.Random, left: int) -> int:
        """In range wherever that leaves room for another; the last takes what remains."""
        shortest, longest = self.lengths
        seconds = min(chance.randint(shortest, longest), left)
        most_with_another = left - self.pause - shortest
        if seconds <= most_with_another:
            return seconds
        return most_with_another if left > longest and most_with_another >= shortest else left

    def columns(self, fragments: list[Fragment], duration: float, earliest: float) -> Track:
        outer = self.outer(duration)
        pace = (self.end - self.start) / outer
        keys = [(earliest, self.start + earliest * pace), (outer, float(self.end))]
        position = outer
        for seconds, direction, column, speed in fragments:
            travel = direction * speed * pace * seconds
            keys += [(position, column), (position + seconds, column + travel)]
            position += seconds
        return Track((*keys, (position, self.end), (position + outer, self.start)))

    def dot(self, fragments: list[Fragment], duration: float) -> Track:
        """The red dot's opacity: on through the middle, and blinking in its pauses."""
        changes, position = [], self.outer(duration)
        for fragment in fragments:
            halves = 2 * fragment.seconds if fragment.speed == 0 else 1
            changes += [(position + half / 2, float(half % 2 == 0)) for half in range(halves)]
            position += fragment.seconds
        return steps(0.0, [*changes, (position, 0.0)])

    def message(self, fragments: list[Fragment], duration: float, *, new: bool) -> Message:
        args: list[Value] = ["New" if new else "Refresh"]
        position = self.outer(duration)
        for seconds, direction, column, speed in fragments:
            args += [seconds, direction, column, position / duration, speed]
            position += seconds
        return Message(ADDRESS, tuple(args))

    def parse(self, incoming: Message) -> list[Fragment]:
        fragments = [
            Fragment(
                arguments.integer(incoming, index, "seconds"),
                -1 if arguments.number(incoming, index + 1, "direction") < 0 else 1,
                arguments.integer(incoming, index + 2, "start column"),
                arguments.number(incoming, index + 4, "speed"),
            )
            for index in range(1, len(incoming.args), 5)
        ]
        seconds = [fragment.seconds for fragment in fragments]
        if sum(seconds) != self.middle or min(seconds) < 0:
            raise ProtocolError(f"{ADDRESS}: the fragments must last {self.middle} s in all")
        if any(max(abs(f.column), abs(f.speed)) > 1e9 for f in fragments):
            raise ProtocolError(f"{ADDRESS}: a column or a speed is out of range")
        return fragments
