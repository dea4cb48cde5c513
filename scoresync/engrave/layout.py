"""Some parts of a score, as systems of a given width."""

import math
from collections.abc import Iterator

from scoresync.engrave.breaking import line_breaks
from scoresync.engrave.line.frame import Margin
from scoresync.engrave.line.system import System, draw_system, slots_of
from scoresync.engrave.measures import Measures, Setter

_LOOSEST_LAST_LINE = 1.9
_NUMBERS_ON_A_STRIP = 4


class Layout:
    def __init__(
        self,
        setter: Setter,
        parts: tuple[int, ...],
        *,
        gathers: bool = True,
        earlier: "Layout | None" = None,
    ) -> None:
        self.setter, self.parts, self.style = setter, parts, setter.style
        self.measures: Measures = Measures(
            setter, parts, gathers=gathers, earlier=earlier.measures if earlier else None
        )
        self.margin = Margin(setter.score, parts, setter.style.sizes)

    @property
    def staves(self) -> int:
        return sum(self.setter.score.parts[part].staves for part in self.parts)

    def lines(self, width: float, run: range | None = None) -> Iterator[range]:
        """The measures of each line, for all of them or for a `run`."""
        start, count = (run.start, len(run)) if run else (0, len(self.measures))
        breaks = line_breaks(
            count,
            lambda n: self.measures[start + n].widths,
            lambda n: width - self.margin.widths[start + n == 0],
        )
        return (range(start + first, start + end) for first, end in breaks)

    def system(
        self,
        line: range,
        width: float,
        height: float = math.inf,
        *,
        fills: bool = False,
        is_last: bool = False,
    ) -> System:
        """It is made smaller if it cannot be that narrow or that low. `fills` spreads its parts."""
        measures, is_first = [self.measures[n] for n in line], line.start == 0
        is_last = is_last or line.stop == len(self.measures)
        left, closing = self.margin.widths[is_first], measures[-1].widths.closing * (not is_last)
        rigid = left + measures[0].widths.opening + closing
        scale = min(width / (rigid + sum(measure.widths.least for measure in measures)), 1.0)
        natural = rigid + sum(measure.widths.natural for measure in measures)
        for _ in range(2):
            is_short = is_last and natural * _LOOSEST_LAST_LINE < width / scale
            right = natural * 1.3 if is_short else width / scale - closing
            system = draw_system(
                self.measures,
                self.margin,
                slots_of(measures, left, right, self.style),
                is_first=is_first,
                shows_next=not is_last,
                height=height * fills if height < math.inf else 0,
            )._replace(scale=scale)
            if system.height <= height + 1e-6:
                return system
            scale *= height / system.height
        return system._replace(scale=scale)

    def strip(self, run: range) -> System:
        """As one line, however long."""
        slots = slots_of(
            [self.measures[n] for n in run], self.margin.widths[True], math.inf, self.style
        )
        return draw_system(
            self.measures,
            self.margin,
            slots,
            is_first=True,
            shows_next=False,
            numbers_every=_NUMBERS_ON_A_STRIP,
        )
