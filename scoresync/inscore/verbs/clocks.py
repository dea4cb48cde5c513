"""Dates and tempos, and the events of time.

An object that moves is a line through its last date. That date is renewed at each boundary that
it watches, so its next event can always be worked out from the board alone, by whoever leads.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.inscore.graphics import maps
from scoresync.inscore.language import calls
from scoresync.inscore.language.calls import MAX_NUMBER, Args, Misfit, number, ratio, within
from scoresync.inscore.model.objects import ScoreObject, name_of, parent_of
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import ScoreState
from scoresync.inscore.verbs import events
from scoresync.scene.track import Instant

VERBS = {"date", "ddate", "duration", "dduration", "clock", "durClock"}
VERBS |= {"tempo", "dtempo", "transport"}
MAX_TEMPO = 100_000
_TICK_SECONDS, _MOST_TICKS_BEHIND = 0.01, 10
_LEAST_ROUND_SECONDS = 0.002
_CLOCK = Fraction(1, 96)
# An interval holds its start, so going backwards it is left only beyond that.
_JUST_BEFORE = Fraction(1, 10_000)
_TOLERANCE = 1e-6


class _Due(NamedTuple):
    """`time` is on the object's own clock. With no `date` it is a tick."""

    time: float
    date: Fraction | None


def obey(run: Run, address: str, verb: str, args: Args) -> None:
    item = run.item(address)
    date, duration = item.date_at(run.now), Fraction(*item.duration)
    if verb in ("clock", "durClock"):
        calls.numbers(args, 0)
    if verb in ("duration", "dduration", "durClock"):
        given = _CLOCK if verb == "durClock" else calls.date(args)
        new = given if verb == "duration" else duration + given
        if not 0 <= new <= MAX_NUMBER:
            raise Misfit("a duration runs from 0 to a million")
        run.save(address, replace(item, duration=ratio(new)))
        _cross(run, address, "dur", duration, new)
        return
    if verb in ("date", "ddate", "clock"):
        given = _CLOCK if verb == "clock" else calls.date(args)
        date = given if verb == "date" else date + given
    else:
        tempo = within(number(args) + item.tempo * (verb == "dtempo"), -MAX_TEMPO, MAX_TEMPO)
        is_bound = bool(tempo) if verb == "transport" else item.is_bound
        if is_bound and not item.is_bound:  # its date so far is its date at the start
            date += Fraction(run.now.position * tempo / 240)
        run.retimes |= is_bound
        item = replace(item, tempo=tempo, is_bound=is_bound)
    _move(run, address, item, date)


def settle(run: Run, address: str) -> None:
    """Renews its date: before its watches change, and after the transport has jumped."""
    if (item := run.item(address)).tempo:
        _move(run, address, item, item.date_at(run.now))


def alarm(state: ScoreState) -> Instant:
    """The next event on each clock."""
    times = [math.inf, math.inf]
    for address in state.moving:
        item = state.item(address)
        if due := _next(state, address, item, ticks=True):
            times[not item.is_bound] = min(times[not item.is_bound], due.time)
    return Instant(*times)


def advance(run: Run, drain: Callable[[], None]) -> None:
    """Fires all that is due, each at its own instant. What is too much waits for the next run."""
    now, is_playing = run.now, run.desk.motion == "playing"
    crossed: dict[tuple[str, Fraction], float] = {}
    reserve = run.steps_left // 2
    try:
        while run.steps_left > reserve and (first := _first_due(run, now)):
            lag, address, (time, date) = first
            item = run.item(address)
            run.step(len(run.moving))
            run.now = Instant(now.position - lag * (is_playing or item.is_bound), now.live - lag)
            if date is None:
                settle(run, address)
                events.fire(run, address, "ddate")
            elif time < crossed.get((address, date), -math.inf) + _LEAST_ROUND_SECONDS:
                run.save(address, replace(item, tempo=0.0))
                run.faults.append(f"{address} is stopped: its time events loop in under 2 ms")
            else:
                crossed[address, date] = time
                _move(run, address, item, date)
            drain()
    finally:
        run.now = now


def transport_seconds(state: ScoreState) -> float:
    """Until all that is bound to it has come to the end of its masters' maps, or of itself."""
    seconds = 0.0
    for address in state.moving:
        item, parent = state.item(address), parent_of(address)
        if item.is_bound and item.tempo > 0:
            ends = [
                maps.map_of(state, master, link.master_map).end
                + Fraction(*state.item(master).date) * (link.timing == "relative")
                for link in state.links(parent).get(name_of(address), ())
                for master in [f"{parent}/{link.master}"]
            ]
            left = max(ends, default=Fraction(*item.duration)) - Fraction(*item.date)
            seconds = max(seconds, item.since + float(left) * 240 / item.tempo)
    return round(seconds, 6)


def _first_due(run: Run, now: Instant) -> tuple[float, str, _Due] | None:
    found = []
    for address in run.moving:
        item = run.item(address)
        if due := _next(run, address, item, ticks=True):
            latest = item.clock(now) - _MOST_TICKS_BEHIND * _TICK_SECONDS
            if due.date is None and due.time < latest:  # ticks that are long past are left out
                crossing = _next(run, address, item, ticks=False)
                due = crossing if crossing and crossing.time <= latest else _Due(latest, None)
            if (lag := item.clock(now) - due.time) > -_TOLERANCE:
                found.append((lag, address, due))
    return max(found, key=lambda each: each[:2], default=None)


def _next(state: ScoreState, address: str, item: ScoreObject, *, ticks: bool) -> _Due | None:
    watches, date = state.watches(address).active, Fraction(*item.date)
    edges = [Fraction(*e) for w in watches if w.span and w.event.startswith("time") for e in w.span]
    if item.tempo > 0:
        edge = min((each for each in edges if each > date), default=None)
    else:
        edge = max((each - _JUST_BEFORE for each in edges if each <= date), default=None)
    due = None if edge is None else _Due(item.since + float(edge - date) * 240 / item.tempo, edge)
    # A stretched slave is cut afresh for each date, so no track can move it.
    links = state.links(parent_of(address)).get(name_of(address), ())
    is_ticking = ticks and (
        any(w.event == "ddate" for w in watches) or any("h" in k.stretch.lower() for k in links)
    )
    tick = item.since + _TICK_SECONDS
    return _Due(tick, None) if is_ticking and not (due and due.time <= tick + _TOLERANCE) else due


def _move(run: Run, address: str, item: ScoreObject, date: Fraction) -> None:
    before, date = Fraction(*item.date), min(max(date, Fraction(-(10**9))), Fraction(10**9))
    since = item.clock(run.now) if item.tempo else 0.0
    run.save(address, replace(item, date=ratio(date), since=since))
    _cross(run, address, "time", before, date)


def _cross(run: Run, address: str, family: str, before: Fraction, after: Fraction) -> None:
    for event, inside, outside in (("Leave", before, after), ("Enter", after, before)):
        found = [
            watch
            for watch in run.watches(address).active
            if watch.event == family + event and watch.span
            for start, end in [[Fraction(*edge) for edge in watch.span]]
            if start <= inside < end and not start <= outside < end
        ]
        events.enqueue(run, found, events.Occasion(address))
