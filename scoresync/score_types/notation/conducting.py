"""The conductor's commands: the rate, and going to a bar or a mark."""

from collections.abc import Iterator
from itertools import pairwise

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk
from scoresync.score_types.notation.pace import (
    AS_WRITTEN,
    LEAST_RATE,
    MAX_CHANGES,
    MOST_RATE,
    Curve,
    Pace,
)
from scoresync.score_types.notation.revision import Revision

COMMANDS = ("Rate", "Faster", "Slower", "SetRates", "GetRates", "ReplayRates", "GoTo")
_RATES, _LAST_RATES = "rates", "last rates"
_STEP = 0.02
_LANDMARKS = 16


def pace_of(conditions: Conditions, revision: Revision) -> Pace:
    curve = conditions.value(_RATES, Curve, AS_WRITTEN)
    return Pace(curve, revision.seconds, conditions.duration if conditions.duration > 0 else None)


def conduct(incoming: Message, desk: Desk, revision: Revision) -> None:
    pace, verb = pace_of(desk.conditions, revision), incoming.address.rpartition("/")[2]
    now = pace.written(desk.now.position)
    last = desk.conditions.value(_LAST_RATES, Curve, AS_WRITTEN)
    if verb == "GoTo":
        desk.steer(pace.position(_target(incoming, revision, now)), pace.duration)
    elif verb == "GetRates":
        curve = last if len(last) > len(pace.curve) == 1 else pace.curve
        desk.tell_externals(
            message("/External/Rates", *(number for key in curve for number in key))
        )
    elif verb in ("SetRates", "ReplayRates"):
        retime(desk, revision, revision, _curve(incoming) if verb == "SetRates" else last)
    else:
        steps = {"Faster": _STEP, "Slower": -_STEP}
        rate = pace.rate_at(now + 1e-6) + steps[verb] if verb in steps else _rate(incoming, 0)
        rate = round(min(max(rate, LEAST_RATE), MOST_RATE), 4)
        # During play it holds from here on, and what went before stays on record.
        past = [key for key in pace.curve if key[0] < now - 1e-6 and desk.motion == "playing"]
        retime(desk, revision, revision, _thinned([*past, (now if past else 0.0, rate)]))
        desk.tell_externals(message("/External/Rate", rate))


def retime(desk: Desk, old: Revision, new: Revision, curve: Curve | None = None) -> None:
    """Keeps the place in the music, under other rates or in another edition."""
    before = pace_of(desk.conditions, old)
    now, after = before.written(desk.now.position), Pace(curve or before.curve, new.seconds)
    position = after.position(now) * before.stretch
    if after.curve != before.curve:
        desk.set(_RATES, after.curve)
    is_in_place = abs(position - desk.now.position) < 1e-6
    desk.steer(desk.now.position if is_in_place else position, after.duration * before.stretch)


def follow_edits(desk: Desk, old: Revision | None, new: Revision) -> None:
    """Keeps the place by its bar. A place in a cut goes to the bar after it."""
    before = pace_of(desk.conditions, old or new)
    after, now = Pace(before.curve, new.seconds), before.written(desk.now.position)
    stretch = before.stretch if old else 1.0
    if old and desk.now.position > 0:
        index = old.visit_at(now)
        starts = {
            (new.score.bars[v.bar].id, turn): v
            for v, turn in zip(new.visits, new.turns, strict=True)
        }
        later = zip(old.visits[index:], old.turns[index:], strict=True)
        kept = ((v, starts.get((old.score.bars[v.bar].id, turn))) for v, turn in later)
        was, visit = next((pair for pair in kept if pair[1]), (None, None))
        now = (
            min(visit.start + max(now - was.start, 0), visit.end) if was and visit else new.seconds
        )
    position, duration = after.position(now) * stretch, after.duration * stretch
    if abs(position - desk.now.position) > 1e-6:
        desk.steer(position, duration)
    elif abs(duration - desk.conditions.duration) > 1e-6:
        desk.steer(desk.now.position, duration)


def start_afresh(desk: Desk, revision: Revision) -> None:
    """At the rate that the last run began with. Its changes are kept for a replay."""
    curve = pace_of(desk.conditions, revision).curve
    if len(curve) > 1:
        desk.set(_LAST_RATES, curve)
        retime(desk, revision, revision, curve[:1])


def landmarks(revision: Revision, pace: Pace) -> Iterator[tuple[float, str]]:
    """Rehearsal marks; or if there are none, some bar numbers."""
    bars = revision.score.bars
    names = {
        n: s.text
        for n, bar in enumerate(bars)
        for s in bar.signs
        if s.kind == "rehearsal" and s.text
    }
    if not names:
        every = 10 * (len(revision.visits) // (10 * _LANDMARKS) + 1)
        round_ones = (
            n for n, bar in enumerate(bars) if bar.label.isdecimal() and int(bar.label) % every == 0
        )
        names = {n: f"Bar {bars[n].label}" for n in round_ones if n}
    for visit, turn in zip(revision.visits, revision.turns, strict=True):
        if visit.bar in names:
            yield pace.position(visit.start), names[visit.bar] + (f" ({turn})" if turn > 1 else "")


def _target(incoming: Message, revision: Revision, now: float) -> float:
    """A number is a bar's before it is a mark's. Of several playings, the nearest by default."""
    wanted = arguments.text(incoming, 0, "bar or mark").strip().casefold()
    labelled, marked = (revision.starts_of(kind, wanted) for kind in ("bar", "mark"))
    times = (marked or labelled) if isinstance(incoming.args[0], str) else (labelled or marked)
    if not times:
        raise ProtocolError(f"{incoming.address}: no bar or mark {wanted[:40]!r} is played")
    if len(incoming.args) > 1:
        return times[arguments.within(incoming, 1, "which time", 1, len(times)) - 1]
    return min(times, key=lambda time: abs(time - now))


def _rate(incoming: Message, index: int) -> float:
    rate = arguments.number(incoming, index, "rate")
    if not LEAST_RATE <= rate <= MOST_RATE:
        raise ProtocolError(
            f"{incoming.address}: a rate runs from {LEAST_RATE:g} to {MOST_RATE:g}, not {rate:g}"
        )
    return round(rate, 4)


def _curve(incoming: Message) -> Curve:
    count = len(incoming.args)
    if not 0 < count <= 2 * MAX_CHANGES:
        raise ProtocolError(
            f"{incoming.address}: expected from 1 to {MAX_CHANGES} pairs of seconds and rate"
        )
    curve = tuple(
        (arguments.number(incoming, n, "seconds"), _rate(incoming, n + 1))
        for n in range(0, count, 2)
    )
    if curve[0][0] != 0 or any(after[0] < before[0] for before, after in pairwise(curve)):
        raise ProtocolError(f"{incoming.address}: the seconds must start at 0, and rise")
    return curve


def _thinned(keys: list[tuple[float, float]]) -> Curve:
    """A fader may send without end: the two briefest neighbours become one, of the same length."""
    if len(keys) > 1 and keys[-1][1] == keys[-2][1]:
        keys.pop()
    if len(keys) > MAX_CHANGES:
        n = min(range(len(keys) - 2), key=lambda n: keys[n + 2][0] - keys[n][0])
        (start, first), (middle, second), (end, _) = keys[n : n + 3]
        lasts = (middle - start) / first + (end - middle) / second
        keys[n : n + 2] = [(start, (end - start) / lasts if lasts else first)]
    return tuple(keys)
