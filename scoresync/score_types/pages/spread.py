"""Pages on a screen: whole, or half turned."""

from scoresync.renderer.abilities.pages import paper_of_page
from scoresync.renderer.conditions import View
from scoresync.renderer.layout import Picture, above_controls, fit_box, image_in
from scoresync.scene.nodes import Bounds, Colour, Group, Node, Rectangle, Text
from scoresync.score_types.pages import systems
from scoresync.score_types.pages.timing import Bands

_FOLD: Colour = (40, 110, 220)
_MIDDLE = 0.5


class Spread:
    def __init__(self, pages: list[Picture], bands: Bands, view: View, paper: Colour) -> None:
        self._pages, self._bands, self._paper = pages, bands, paper
        self._area, self._part = above_controls(view), view.part

    def whole(self, number: int) -> Node:
        name = paper_of_page(self._part, number)
        return image_in(self._pages[number], self._area, self._paper, name)

    def on_screen(self, number: int, box: Bounds) -> Bounds:
        left, top, right, bottom = fit_box(self._pages[number], self._area)
        width, height = right - left, bottom - top
        return (
            left + box[0] * width,
            top + box[1] * height,
            left + box[2] * width,
            top + box[3] * height,
        )

    def half_turned(self, number: int) -> Node:
        """Cut between systems on both pages, wherever they leave a gap."""
        fold = systems.gap_near(self._bands(self._pages[number]), _MIDDLE, 0.3, 0.7) or _MIDDLE
        shown = systems.gap_near(self._bands(self._pages[number + 1]), fold, fold - 0.25, fold)
        return self.folded(number, fold, shown or fold)

    def folded(self, number: int, fold: float, shown: float) -> Node:
        """This page from `fold` down, under the next one down to `shown`."""
        left, y, right, _ = self.on_screen(number, (0, fold, 1, fold))
        end = min(self.on_screen(number + 1, (0, shown, 1, shown))[1], y)
        _, _, width, height = self._area
        size = max((right - left) / 45, 11)
        return Group(
            children=(
                Group(clip=(0, y, width, height), children=(self.whole(number),)),
                Group(clip=(0, 0, width, end), children=(self.whole(number + 1),)),
                Rectangle(x=left, y=round(y) - 1, width=right - left, height=3, colour=_FOLD),
                *(
                    Text(x=right - 4, y=at, text=str(page), size=size, colour=_FOLD, align="right")
                    for page, at in ((number + 2, y - 6), (number + 1, y + size + 2))
                ),
            )
        )
