"""The strip along the top of a stand: what is open, and this screen's own switches."""

from scoresync.musical_time.rates import Rates
from scoresync.renderer.conditions import View
from scoresync.renderer.layout import ORANGE
from scoresync.scene.actions import LOOKS_BACK, flips, sends
from scoresync.scene.fonts import shortened, text_width
from scoresync.scene.nodes import WHITE, Colour, Group, Node, Rectangle, Text
from scoresync.scene.track import steps

ONE_LINE, CONCERT_PITCH = "one line", "concert pitch"
_LEAST_SIZE, _MOST_SIZE = -2, 3
_QUIET: Colour = (105, 111, 122)
_KEY: Colour = (240, 241, 244)
_NARROW = 620


def header_height(view: View) -> int:
    return round(38 * max(min(view.width, view.height) / 1000, 1))


def size_step(view: View) -> int:
    """Each step has a switch of its own, since a switch is only on or off."""
    return sum(
        (n > 0) - (n < 0)
        for n in range(_LEAST_SIZE, _MOST_SIZE + 1)
        if f"size {n}" in view.switches
    )


def header(
    view: View, title: str, rates: Rates, since: float, page: str | None, transposes: bool
) -> Group:
    """`page` names the one that is shown while the player looks away."""
    height, step, is_wide = header_height(view), size_step(view), view.width >= _NARROW
    size, nodes, x = height * 0.4, list[Node](), view.width - 6.0

    def key(text: str, action: str, is_lit: bool = False, room: str = "") -> float:
        nonlocal x
        width = max(text_width(room or text, size) + size * 1.2, height * 1.05)
        x -= width + 4
        colour, ink = (ORANGE, WHITE) if is_lit else (_KEY, _QUIET)
        nodes.append(Rectangle(x=x, y=4, width=width, height=height - 8, colour=colour, radius=6))
        nodes.append(
            Rectangle(x=x - 2, width=width + 4, height=height + 6, opacity=0, action=action)
        )
        nodes.append(
            Text(x=x + width / 2, y=height * 0.64, text=text, size=size, colour=ink, align="centre")
        )
        return x + width / 2

    has_rate = any(rate != 1 for _, rate in rates.curve)
    if view.is_picture:
        if has_rate:
            x -= 4 * size
            nodes.append(_rate(rates, since, x + 2 * size, height))
    elif page is not None:
        key("Back to the music", LOOKS_BACK, is_lit=True)
        title = f"Page {page}" if page else title
    else:
        key("A+", flips(f"size {step + (step >= 0)}") if step < _MOST_SIZE else "")
        key("A\u2212", flips(f"size {step - (step <= 0)}") if step > _LEAST_SIZE else "")
        key("Pages" if ONE_LINE in view.switches else "One line", flips(ONE_LINE), room="One line")
        if transposes and view.part == 0:
            key(
                "Concert pitch" if is_wide else "In C",
                flips(CONCERT_PITCH),
                CONCERT_PITCH in view.switches,
            )
        if view.part == 0:
            x -= 8
            key("+", sends("/Renderer/Faster"))
        if view.part == 0 or has_rate:
            centre = key("", sends("/Renderer/Rate", 1) if view.part == 0 else "", room="100%")
            nodes.append(_rate(rates, since, centre, height))
        if view.part == 0:
            key("\u2212", sends("/Renderer/Slower"))
    text = shortened(title, size * 1.1, x - 24)
    nodes.append(Text(x=14, y=height * 0.64, text=text, size=size * 1.1, colour=_QUIET))
    return Group(id="header", children=tuple(nodes))


def _rate(rates: Rates, since: float, x: float, height: float) -> Node:
    first = max(
        (n for n, (at, _) in enumerate(rates.curve) if at <= rates.written(since)), default=0
    )
    curve = rates.curve[first : first + 100]
    texts = (
        Text(x=x, y=height * 0.64, text=f"{rate:.0%}", size=height * 0.4, bold=True, align="centre")
        for _, rate in curve
    )
    changes = ((rates.position(at) - 1e-6, float(n)) for n, (at, _) in enumerate(curve))
    return Group(id="rate", children=tuple(texts), only=steps(0, changes))
