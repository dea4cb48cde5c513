"""The conductor's commands, for every type of score: going to a place, and the rate."""

import math
import re
from itertools import pairwise

from scoresync.formats.numbers import clock_text, parse_seconds
from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.rates import (
    AS_WRITTEN,
    LEAST_RATE,
    MAX_CHANGES,
    MOST_RATE,
    Curve,
    Rates,
    changed_from,
)
from scoresync.musical_time.written import WrittenTime, folded
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.musical_time import RATES
from scoresync.renderer.desk import Desk

GO_TO = "/Renderer/GoTo"
VERBS = ("Rate", "Faster", "Slower", "SetRates", "GetRates", "ReplayRates", "GoTo")
COMMANDS = frozenset(f"/Renderer/{verb}" for verb in VERBS)
_LAST_RATES = "last rates"
_STEPS = {"Faster": 0.02, "Slower": -0.02}
_CLOCK_TIME = re.compile(r"[0-9]{1,3}(:[0-5][0-9]){1,2}(\.[0-9]+)?")
_BAR_WORD = re.compile(r"(?:bar |measure |m\. ?)(.+)")
_MARK_WORD = re.compile(r"(?:letter|mark|figure) (.+)")
_WITH_TIME = re.compile(r"(.+) \(?([1-9][0-9]{0,2})\)?")
_NAMES_OFFERED = 8


def go_to(incoming: Message, desk: Desk, musical_map: MusicalMap) -> None:
    if desk.conditions.duration <= 0:
        raise ProtocolError(
            f"{incoming.address}: this score has no duration, and so no places. "
            "Pages get one from --duration or --times"
        )
    position = _position_named(incoming, musical_map, desk.now.position)
    if desk.primary.has_ipads and not musical_map.has_bars:
        position = math.floor(position + 1e-3)  # as they will
    desk.steer(position, desk.conditions.duration)


def set_rate(incoming: Message, desk: Desk, musical_map: MusicalMap) -> None:
    """Any command but GoTo."""
    rates, verb = musical_map.rates, incoming.address.rpartition("/")[2]
    now, curve = rates.written(desk.now.position), rates.curve
    if musical_map.has_bars:
        last = desk.conditions.value(_LAST_RATES, Curve, AS_WRITTEN)
    else:
        curve = last = ((0.0, round(1 / rates.stretch, 4)),)
    if verb == "GetRates":
        told = last if len(last) > len(curve) == 1 else curve
        desk.tell_externals(message("/External/Rates", *(number for key in told for number in key)))
    elif verb in ("SetRates", "ReplayRates"):
        _play_by(_read_curve(incoming) if verb == "SetRates" else last, desk, musical_map)
    else:
        present = rates.rate_at(now + 1e-6) if musical_map.has_bars else curve[0][1]
        rate = present + _STEPS[verb] if verb in _STEPS else _read_rate(incoming, 0)
        rate = round(min(max(rate, LEAST_RATE), MOST_RATE), 4)
        holds_from = now if desk.motion == "playing" and musical_map.has_bars else 0.0
        _play_by(changed_from(curve, holds_from, rate), desk, musical_map)
        desk.tell_externals(message("/External/Rate", rate))


def after_reset(desk: Desk, musical_map: MusicalMap) -> None:
    """Back to the rate that the last run began with. Its changes are kept for a replay."""
    curve = musical_map.rates.curve
    if len(curve) > 1:
        desk.set(_LAST_RATES, curve)
        _play_by(curve[:1], desk, musical_map)


def keep_time(desk: Desk, before: Rates, curve: Curve, seconds: float) -> None:
    """Keeps the written second that is playing, under that curve in a piece of that length."""
    after = Rates(curve, seconds)
    position = after.position(before.written(desk.now.position)) * before.stretch
    is_in_place = abs(position - desk.now.position) < 1e-6
    desk.steer(desk.now.position if is_in_place else position, after.duration * before.stretch)


def keep_bar(desk: Desk, old: MusicalMap | None, new: MusicalMap) -> None:
    """After an edit, the same bar plays on. A place in a cut goes to the bar after it."""
    before = (old or new).rates
    after, now = Rates(before.curve, new.written.seconds), before.written(desk.now.position)
    stretch = before.stretch if old else 1.0
    if old and old.written is not new.written and desk.now.position > 0:
        now = _same_bar(now, old.written, new.written)
    position, duration = after.position(now) * stretch, after.duration * stretch
    if abs(position - desk.now.position) > 1e-6:
        desk.steer(position, duration)
    elif abs(duration - desk.conditions.duration) > 1e-6:
        desk.steer(desk.now.position, duration)


def _same_bar(seconds: float, old: WrittenTime, new: WrittenTime) -> float:
    for index in range(old.visit_at(seconds), len(old.visits)):
        was, time = old.visits[index], old.times_through[index]
        for visit in new.visits_of("id", old.bars[was.bar].id)[time - 1 : time]:
            return min(visit.start + max(seconds - was.start, 0), visit.end)
    return new.seconds


def _play_by(curve: Curve, desk: Desk, musical_map: MusicalMap) -> None:
    rates, seconds = musical_map.rates, musical_map.written.seconds
    if musical_map.has_bars:
        if curve != rates.curve:
            desk.set(RATES, curve)
        keep_time(desk, rates, curve, seconds)
    elif len(curve) > 1:
        raise ProtocolError("a score without bars has one rate for the whole piece")
    elif desk.primary.has_ipads:
        raise ProtocolError("iPads cannot follow a rate: stop, and use /Control/SetDuration")
    else:
        rate = curve[0][1]
        desk.steer(rates.written(desk.now.position) / rate, seconds / rate)


def _position_named(incoming: Message, musical_map: MusicalMap, now: float) -> float:
    wanted = folded(arguments.text(incoming, 0, "bar or mark"))
    positions = _positions_of(wanted, musical_map, is_word=isinstance(incoming.args[0], str))
    if positions and len(incoming.args) > 1:
        return positions[arguments.within(incoming, 1, "which time", 1, len(positions)) - 1]
    # A console mark means the time through that it was made on, and so does `A (2)` in the list.
    listed = [each for each in musical_map.landmarks if folded(each.name) == wanted]
    if not positions or any(each.id and each.position in positions for each in listed):
        positions = [each.position for each in listed]
    if positions:
        return min(positions, key=lambda position: abs(position - now))
    if typed := _WITH_TIME.fullmatch(wanted):
        name, time = typed[1], int(typed[2])
        if positions := _positions_of(name, musical_map, is_word=not name.isdecimal()):
            if time > len(positions):
                times = "once" if len(positions) == 1 else f"{len(positions)} times"
                raise ProtocolError(f"{incoming.address}: {name[:40]!r} is played only {times}")
            return positions[time - 1]
    return _time_named(incoming.address, wanted, musical_map)


def _positions_of(name: str, musical_map: MusicalMap, *, is_word: bool) -> list[float]:
    """A number is a bar's before it is a mark's, and a word is a mark's first."""
    bars, marks = musical_map.positions_of_bar(name), musical_map.positions_of_mark(name)
    if not bars and (spelt_out := _BAR_WORD.fullmatch(name)):
        bars = musical_map.positions_of_bar(spelt_out[1])
    if not marks and (spelt_out := _MARK_WORD.fullmatch(name)):
        marks = musical_map.positions_of_mark(spelt_out[1])
    return (marks or bars) if is_word else (bars or marks)


def _time_named(address: str, wanted: str, musical_map: MusicalMap) -> float:
    if _CLOCK_TIME.fullmatch(wanted):
        position, end = parse_seconds(wanted), musical_map.rates.duration
        if position > end:
            raise ProtocolError(f"{address}: the piece ends at {clock_text(end)}")
        return position
    if cut := musical_map.console_marks_named(wanted):
        raise ProtocolError(f"{address}: the mark {cut[0].name} is in a bar that is not played now")
    names = list(dict.fromkeys(each.name for each in musical_map.landmarks))
    names = [name for name in names if not _BAR_WORD.fullmatch(folded(name))]
    known = ", ".join(names[:_NAMES_OFFERED]) + " and more" * (len(names) > _NAMES_OFFERED)
    hint = f"the marks are {known}" if names else "there are no marks yet"
    if musical_map.has_bars:
        raise ProtocolError(f"{address}: no bar or mark {wanted[:40]!r} is played; {hint}")
    raise ProtocolError(
        f"{address}: this score has no bars, and no mark {wanted[:40]!r}; {hint}. "
        "A time such as 1:30 will do too"
    )


def _read_rate(incoming: Message, index: int) -> float:
    rate = arguments.number(incoming, index, "rate")
    if not LEAST_RATE <= rate <= MOST_RATE:
        raise ProtocolError(
            f"{incoming.address}: a rate runs from {LEAST_RATE:g} to {MOST_RATE:g}, not {rate:g}"
        )
    return round(rate, 4)


def _read_curve(incoming: Message) -> Curve:
    count = len(incoming.args)
    if not 0 < count <= 2 * MAX_CHANGES:
        raise ProtocolError(
            f"{incoming.address}: expected from 1 to {MAX_CHANGES} pairs of seconds and rate"
        )
    curve = tuple(
        (arguments.number(incoming, n, "seconds"), _read_rate(incoming, n + 1))
        for n in range(0, count, 2)
    )
    if curve[0][0] != 0 or any(after[0] < before[0] for before, after in pairwise(curve)):
        raise ProtocolError(f"{incoming.address}: the seconds must start at 0, and rise")
    return curve
