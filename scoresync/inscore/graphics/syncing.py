"""A slave on its master, in every mode."""

from collections.abc import Callable
from fractions import Fraction

from scoresync.inscore.graphics import date_tracks, maps
from scoresync.inscore.graphics.cutting import SyncedObject, cut_up
from scoresync.inscore.graphics.date_tracks import NOWHERE, SHARES_DOWN
from scoresync.inscore.graphics.stretching import linear, stretched
from scoresync.inscore.model.objects import Link, ScoreObject
from scoresync.inscore.model.score_state import ScoreState
from scoresync.scene.nodes import Group, Node
from scoresync.scene.track import Animated, Track

_FOR_EVER = 1e7
_LEAST_HEIGHT = 4.0
"""Of a master for its slave's `dy`, so that a level line has a box too."""


def synced(
    state: ScoreState, slave: SyncedObject, master: SyncedObject, link: Link
) -> tuple[list[Node], int]:
    """In the master's box; and how many copies of the slave that takes."""
    shift = slave.item.shift * max(master.body.height, _LEAST_HEIGHT) / 2
    if link.place != "syncFrame" and "h" in link.stretch.lower():
        return [Group(y=shift, children=tuple(cut_up(state, slave, master, link)))], 2
    date = _date(slave.item, master.item if link.timing == "relative" else None)
    if link.place == "syncFrame":
        guide = date_tracks.along_edge(master.body.edge, master.item.duration)
        x, y = _read(guide.x, date), linear(_read(guide.y, date), 1, shift)
        return _chosen(x, y, _read(guide.choice, date), 1, lambda _: _stood(slave, None, None)), 1
    mapping = maps.map_of(state, master.address, link.master_map)
    guide = date_tracks.along_map(mapping, link.place, by_height=link.stretch == "v")
    width, height, choice = master.body.width, master.body.height, _read(guide.choice, date)

    def variant(index: int) -> Node:
        wanted = guide.heights[index] * height if link.stretch == "v" else None
        return _stood(slave, link.place, wanted)

    x, y = linear(_read(guide.x, date), width), linear(_read(guide.y, date), height, shift)
    nodes = _chosen(x, y, choice, len(guide.heights), variant)
    if guide.heights and (isinstance(choice, Track) or choice == NOWHERE):
        own = date_tracks.along_map(maps.map_of(state, slave.address), "syncOver")
        back, side = _date(master.item, slave.item), slave.body.width * slave.item.scale
        start = guide.x.keys[0][1] * width + side * (1 + slave.item.xorigin) / 2
        x, y = linear(_read(own.x, back), -side, start), guide.y.keys[0][1] * height + shift
        scrolled = _chosen(x, y, _read(own.choice, back), 1, lambda _: variant(0))
        # It scrolls only while the master's map has no place for it.
        gate = linear(choice, -1, -0.5)
        nodes += [Group(only=gate, children=tuple(scrolled))] if scrolled else []
    return nodes, len(guide.heights) + 1 if isinstance(choice, Track) else 1


def _date(item: ScoreObject, less: ScoreObject | None) -> Animated:
    """Of two that move on different clocks, the second counts as still."""
    date = float(Fraction(*item.date) - (Fraction(*less.date) if less else 0))
    terms = [(each, sign) for each, sign in ((item, 1), (less, -1)) if each and each.tempo]
    terms = [(each, sign) for each, sign in terms if each.is_bound == terms[0][0].is_bound]
    if not terms:
        return date
    since = terms[0][0].since
    keys = (
        (time, date + sum(sign * (time - each.since) * each.tempo / 240 for each, sign in terms))
        for time in (since - _FOR_EVER, since, since + _FOR_EVER)
    )
    return Track(tuple(keys), live=not terms[0][0].is_bound)


def _read(track: Track, date: Animated) -> Animated:
    if isinstance(date, Track):
        return Track(track.keys, track.ease, date, date.live)
    return track.at(date)


def _chosen(
    x: Animated, y: Animated, choice: Animated, count: int, variant: Callable[[int], Node]
) -> list[Node]:
    if isinstance(choice, Track):
        return [Group(x=x, y=y, only=choice, children=tuple(map(variant, range(count))))]
    return [] if choice == NOWHERE else [Group(x=x, y=y, children=(variant(int(choice)),))]


def _stood(slave: SyncedObject, place: str | None, height: float | None) -> Node:
    """With its origin at (0, 0), or with no `place` its centre."""
    item, body, nodes = slave.item, slave.body, slave.whole()
    width, own = body.width, body.height
    if height is not None and own and item.scale:
        nodes, own = stretched(nodes, 1, height / (own * item.scale)), height / item.scale
    x, y = (
        -width * (1 + item.xorigin * bool(place)) / 2,
        -own * (1 + item.yorigin * bool(place)) / 2,
    )
    lift = (SHARES_DOWN[place] - 0.5) * own * item.scale if place else 0.0
    inner = Group(x=x, y=y, children=nodes)
    return Group(y=lift, rotation=item.angle, scale=item.scale, children=(inner,))
