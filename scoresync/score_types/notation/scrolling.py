"""The music as one line that passes under the cursor, with its clefs and keys held at the left."""

from bisect import bisect_right
from functools import lru_cache

from msgspec.structs import replace

from scoresync.engrave import signatures
from scoresync.engrave.layout import Layout
from scoresync.engrave.line.system import System
from scoresync.engrave.marks import Mark
from scoresync.engrave.scenes import marks_nodes
from scoresync.musical_time.rates import Rates
from scoresync.musical_time.written import Visit
from scoresync.scene.nodes import WHITE, Bounds, Group, Node, Rectangle
from scoresync.scene.track import Track, steps
from scoresync.score_types.notation import overlays
from scoresync.score_types.notation.edit_overlay import EditOverlay, drawn_line
from scoresync.score_types.notation.line_order import cursor_keys, runs_of
from scoresync.score_types.notation.overlays import EARLY, Marks

_READING_SHARE, _PAGE_SHARE = 0.3, 0.7
_BETWEEN_RUNS = 3.0
_USUAL_STAFF = 11.0


class Scrolling:
    """After a long jump the music goes on to the right, written out again."""

    def __init__(
        self, layout: Layout, visits: list[Visit], area: Bounds, space: float, overlay: EditOverlay
    ) -> None:
        self._area, self._runs = area, runs_of(layout, visits)
        strips = {run: layout.strip(run) for run in dict.fromkeys(run for run, _ in self._runs)}
        self._strips, height = [strips[run] for run, _ in self._runs], area[3] - area[1]
        tallest = max(_USUAL_STAFF * layout.staves, *(strip.height + 2 for strip in self._strips))
        space = min(space * 1.4, height / tallest)
        self.space = float(int(space)) if space >= 5 else space
        top, bottom = min(s.top for s in self._strips), max(s.bottom for s in self._strips)
        self._y = round((area[1] + area[3] - (top + bottom) * self.space) / 2)
        self._lefts, left = [], 0.0
        self._keys: list[tuple[float, float]] = []
        for strip, (_, played) in zip(self._strips, self._runs, strict=True):
            if self._keys:  # so that it runs on into the next stretch
                self._keys[-1] = self._keys[-1][0], left + strip.slots[0].xs[0] * self.space
            self._lefts.append(left)
            self._keys += [
                (at, left + x * self.space) for at, x in cursor_keys(strip, played, by_bar=True)
            ]
            left += round((strip.width + _BETWEEN_RUNS) * self.space)
        self._times = [at for at, _ in self._keys]
        self._overlaid = lru_cache(maxsize=8)(
            lambda index: drawn_line(self._strips[index], self.space, overlay)
        )
        self._reading = round(area[0] + _READING_SHARE * (area[2] - area[0]))

    def following(
        self, rates: Rates, since: float, until: float, chosen: str, marks: Marks
    ) -> list[Node]:
        start, end = rates.written(since), rates.written(until)
        keys = self._keys[
            max(bisect_right(self._times, start) - 2, 0) : bisect_right(self._times, end) + 2
        ]
        shift = Track(
            tuple((round(rates.position(at) - EARLY, 4), self._reading - x) for at, x in keys)
        )
        return self._shown(rates, shift, (start, end), [x for _, x in keys], chosen, marks)

    def page(
        self, rates: Rates, position: float, pages_on: int, chosen: str, marks: Marks
    ) -> tuple[list[Node], float, str]:
        here = max(bisect_right(self._times, rates.written(position)) - 1, 0)
        wanted = self._keys[here][1] + pages_on * _PAGE_SHARE * (self._area[2] - self._area[0])
        side = self._keys[here + 2 :] if pages_on > 0 else self._keys[: here + (not pages_on)]
        at, x = min(side or self._keys[here : here + 1], key=lambda key: abs(key[1] - wanted))
        nodes = self._shown(rates, float(round(self._reading - x)), (at, at), [x], chosen, marks)
        return nodes, rates.position(at) + EARLY, ""

    def _shown(
        self,
        rates: Rates,
        shift: Track | float,
        times: tuple[float, float],
        xs: list[float],
        chosen: str,
        marks: Marks,
    ) -> list[Node]:
        low, high = min(xs) - self._area[2], max(xs) + self._area[2]
        stretches, panels, changes = [], list[Node](), []
        for index, (strip, (_, visits)) in enumerate(zip(self._strips, self._runs, strict=True)):
            left, y = self._lefts[index], self._y
            if left > high or left + strip.width * self.space < low:
                continue
            seen = [g for g in self._overlaid(index).nodes if _reaches(g, low - left, high - left)]
            near = [
                visit
                for visit in visits
                if visit.end >= times[0] - 1e-3 and visit.start <= times[1] + 1e-3
            ]
            cursor = (
                overlays.cursor(strip, near, rates, self.space)
                if near and isinstance(shift, Track)
                else None
            )
            over = [
                *self._overlaid(index).ring(chosen, self.space),
                *overlays.veils(strip, visits, self.space),
                *overlays.mark_flags(strip, visits, marks, self.space, self._area[1] - y),
                *overlays.rest_counts(strip, near, rates, self.space),
            ]
            if cursor:
                start, end = (
                    rates.position(at) - EARLY for at in (visits[0].start, visits[-1].end)
                )
                is_last = index == len(self._runs) - 1
                seen.insert(
                    0, replace(cursor, opacity=steps(0, [(start, 0.7), (end, 0.7 * is_last)]))
                )
            stretches.append(Group(id=f"run {index}", x=left, y=y, children=(*seen, *over)))
            firsts = [slot.measure.first_bar for slot in strip.slots]
            for visit in near:
                number = bisect_right(firsts, visit.bar) - 1
                panel = self._panel(strip, number, y)
                if not panels or panel != panels[-1]:
                    changes.append((rates.position(visit.start) - EARLY, float(len(panels))))
                    panels.append(panel)
        held = Group(
            id="held",
            children=tuple(panels),
            only=steps(0, changes) if isinstance(shift, Track) else 0,
        )
        return [Group(id="music", x=shift, children=tuple(stretches)), held]

    def _panel(self, strip: System, number: int, y: int) -> Group:
        """Empty until the line's own clefs have left the screen."""
        slot, space = strip.slots[number], self.space
        if (slot.xs[0] - strip.slots[0].left) * space < self._reading:
            return Group(children=())
        staves = slot.measure.staves
        marks, width = signatures.signature("", staves, staves, opens_line=True)
        nodes: list[Node] = [
            Rectangle(
                y=self._area[1] - y,
                width=round((width + 1.2) * space),
                height=self._area[3] - self._area[1],
                colour=WHITE,
            )
        ]
        for lane, staff, own in zip(strip.lanes, staves, marks, strict=False):
            ys = (n * staff.gap - staff.reach for n in range(staff.lines))
            lines = [Mark("staff-line", "", 0, at - 0.055, width + 0.7, at + 0.055) for at in ys]
            nodes += marks_nodes([*lines, *own], lane.y, space)
        return Group(y=y, children=tuple(nodes))


def _reaches(node: Node, low: float, high: float) -> bool:
    extent = node.extent if isinstance(node, Group) else None
    return extent is None or (extent[0] < high and extent[2] > low)
