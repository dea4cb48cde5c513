"""MIDI clock and time code. For a playhead, each says what is due and when to ask again."""

import math

from scoresync.rig.beat_position import BeatPosition

FRAME_RATES = {24: 0, 25: 1, 30: 3}
"""With each one's code."""
_CLOCK, _START, _CONTINUE, _STOP = b"\xf8", b"\xfa", b"\xfb", b"\xfc"
_CLOCKS_A_BEAT, _CLOCKS_A_STEP, _MOST_STEPS = 24, 6, 2**14 - 1
_JUMP_SECONDS = 0.25

Due = tuple[list[bytes], float]


class MidiClock:
    def __init__(self) -> None:
        self._next: int | None = None

    def due(self, playhead: BeatPosition) -> Due:
        clocks, a_second = playhead.beat * _CLOCKS_A_BEAT, playhead.tempo * _CLOCKS_A_BEAT / 60
        messages = []
        if self._next is not None:
            has_jumped = not -_CLOCKS_A_STEP - 1 < clocks - self._next < a_second * _JUMP_SECONDS
            if has_jumped or not playhead.is_playing:
                messages, self._next = [_STOP], None
        if not playhead.is_playing:
            return messages, math.inf
        if self._next is None:
            # A song position is in sixteenths, so the clock takes up at the next of those.
            step = max(math.ceil((clocks - 1) / _CLOCKS_A_STEP), 0)
            told = min(step, _MOST_STEPS)
            messages += [bytes((0xF2, told & 0x7F, told >> 7)), _CONTINUE] if step else [_START]
            self._next = step * _CLOCKS_A_STEP
        count = max(math.floor(clocks) + 1 - self._next, 0)
        self._next += count
        return messages + [_CLOCK] * count, (self._next - clocks) / a_second


class TimeCode:
    def __init__(self, fps: int) -> None:
        self._fps = fps
        self._next: int | None = None
        self._located: int | None = None

    def due(self, playhead: BeatPosition) -> Due:
        a_second, frame = 4 * self._fps, int(playhead.position * self._fps + 1e-6)
        quarters, messages = playhead.position * a_second, []
        if not playhead.is_playing or (
            self._next is not None and not -9 < quarters - self._next < a_second * _JUMP_SECONDS
        ):
            self._next = None
        if self._next is None and frame != self._located:
            messages.append(bytes((0xF0, 0x7F, 0x7F, 1, 1, *self._fields(frame)[::-1], 0xF7)))
            self._located = frame
        if not playhead.is_playing:
            return messages, math.inf
        if self._next is None:  # eight quarter frames spell one time, so it starts with the first
            self._next = 8 * math.ceil((quarters - 1) / 8)
        while self._next <= quarters:
            piece = self._next % 8
            field = self._fields(self._next // 8 * 2)[piece // 2]
            messages.append(bytes((0xF1, piece << 4 | field >> 4 * (piece % 2) & 0xF)))
            self._next, self._located = self._next + 1, None
        return messages, (self._next - quarters) / a_second

    def _fields(self, frame: int) -> tuple[int, int, int, int]:
        seconds = frame // self._fps
        hours = seconds // 3600 % 24 | FRAME_RATES[self._fps] << 5
        return frame % self._fps, seconds % 60, seconds // 60 % 60, hours
