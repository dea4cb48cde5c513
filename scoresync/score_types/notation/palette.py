"""The palette that opens when a note is tapped. It is part of the scene, so every player has it."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing import symbols
from scoresync.editing.archive import Archive
from scoresync.editing.ensemble import Seat
from scoresync.editing.finder import Finder, Found
from scoresync.editing.operations import EditError
from scoresync.editing.typed_notes import figure_text
from scoresync.editing.work import Work
from scoresync.renderer.conditions import Pick, View
from scoresync.renderer.layout import CONTROL_STRIP
from scoresync.scene import smufl
from scoresync.scene.actions import TAPPED_ID, edits, picks
from scoresync.scene.fonts import shortened, text_width
from scoresync.scene.nodes import BLACK, WHITE, Colour, Glyph, Group, Node, Rectangle, Scene, Text
from scoresync.score_types.notation import palette_entries
from scoresync.score_types.notation.edit_overlay import CHOSEN, PENDING
from scoresync.score_types.notation.header import header_height
from scoresync.score_types.notation.palette_entries import PaletteEntry

_PANEL: Colour = (226, 229, 235)
_QUIET: Colour = (70, 76, 88)
_KEY, _GAP = 46, 5
_ENDS = {"beam": "the beam's last note", "cut": "a note in the last bar to cut"}


class Palette(NamedTuple):
    """With a `tap`, that is what a tap on another note does."""

    title: str
    head: list[PaletteEntry]
    offers: list[PaletteEntry]
    pending: frozenset[str]
    """The families whose changes would wait for the archivist."""
    keys: dict[str, str]
    tap: str = ""


def palette_for(work: Work, archive: Archive, pick: Pick, part: int) -> Palette | None:
    """None for somebody who may change nothing there."""
    seat = work.ensemble(archive).seat(pick.name, part, pick.role, by_link=pick.by_link)
    if archive.mode == "execution" or not (seat.profile.valid or seat.profile.pending):
        return None
    finder, (name, _, state) = work.finder(archive.version), pick.words.partition(" ")
    found = _found(finder, name, part)
    before, after = _neighbours(finder, found)
    keys = {"Escape": picks(""), "u": edits("", "undo", "mine")}
    keys |= {
        k: picks(f"{n} {state}") for k, n in (("ArrowLeft", before), ("ArrowRight", after)) if n
    }
    if seat.profile.verdict("notes") != "refused":
        keys |= palette_entries.typed(before, after)
    tools = [PaletteEntry("text", "=Undo", keys["u"]), PaletteEntry("text", "=Close", picks(""))]
    if found is None:  # it has gone, or has just been typed and is on its way
        return Palette("Tap a note", tools, [], frozenset(), keys)
    label = finder.label(found.bar)
    title = f"{work.parts[found.part]}, bar {label}"
    if seat.parts is not None and found.part + 1 not in seat.parts:
        reason = "not your part" if seat.parts else "choose your part to write in it"
        return Palette(f"{title}: {reason}", tools[1:], [], frozenset(), {"Escape": picks("")})
    if state in _ENDS or state in symbols.SPANS:
        words = (
            ("cut", found.bar)
            if state == "cut"
            else ("beam", name)
            if state == "beam"
            else ("addh", state, name)
        )
        tap = edits("-" if state == "cut" else TAPPED_ID, *words, TAPPED_ID)
        asked, cancel = (
            _ENDS.get(state, f"the {state}'s last note"),
            PaletteEntry("text", "=Cancel", picks(name)),
        )
        return Palette(
            f"Now tap {asked}", [cancel], [], frozenset(), {"Escape": cancel.action}, tap
        )
    tabs = _tabs(finder, found, seat, name, (before, after))
    tab = state if state in tabs else next(iter(tabs), "")
    chips = [
        PaletteEntry("text", f"={each.title()}", picks(f"{name} {each}"), each == tab)
        for each in tabs
    ]
    pending = frozenset(f for f in symbols.FAMILIES if seat.profile.verdict(f) == "pending")
    title += f": {figure_text(found.figure)}" if found.figure else ""
    return Palette(
        title, [*(chips if len(tabs) > 1 else ()), *tools], tabs.get(tab, []), pending, keys
    )


def with_palette(scene: Scene, palette: Palette, view: View) -> Scene:
    panel = _drawn(palette, view, _height_of_chosen(scene.nodes) or 0.0)
    return replace(
        scene, nodes=(*scene.nodes, panel), keys=tuple(palette.keys.items()), tap=palette.tap
    )


def _height_of_chosen(nodes: Sequence[Node]) -> float | None:
    for node in nodes:
        is_row = isinstance(node, Group) and not node.extent
        below = (
            0.0
            if node.id == "chosen"
            else _height_of_chosen(node.children)
            if isinstance(node, Group) and is_row
            else None
        )
        if below is not None and isinstance(node.y, int | float):
            return node.y + below
    return None


def _drawn(palette: Palette, view: View, chosen_y: float) -> Group:
    """In the half of the screen that the note is not in."""
    unit = max(min(view.width, view.height) / 1000, 1)
    key, gap = round(_KEY * unit), round(_GAP * unit)
    width = min(view.width - 2 * gap, round(1040 * unit))
    head_height, size = round(0.8 * key), 0.36 * key
    head = [(offer, _width(offer, key)) for offer in palette.head]
    x, nodes = width - sum(each + gap for _, each in head), list[Node]()
    title = shortened(palette.title, size, x - 3 * gap) if x > 2 * key else ""
    nodes.append(
        Text(x=2 * gap, y=gap + 0.66 * head_height, text=title, size=size, colour=_QUIET, bold=True)
    )
    for offer, across in head:
        nodes += _key(offer, (x, gap, across, head_height), key, _QUIET)
        x += across + gap
    x, y = width, head_height + gap - key
    for offer in palette.offers:
        across = _width(offer, key)
        if x + across + gap > width:
            x, y = gap, y + key + gap
        nodes += _key(
            offer, (x, y, across, key), key, PENDING if offer.family in palette.pending else BLACK
        )
        x += across + gap
    height = y + key + gap
    back = Rectangle(width=width, height=height, colour=_PANEL, radius=2 * gap, action="nothing")
    edge = Rectangle(
        width=width, height=height, colour=_QUIET, radius=2 * gap, stroke=1, opacity=0.5
    )
    low = view.height - CONTROL_STRIP * unit - height - gap
    top = low if chosen_y < view.height / 2 else header_height(view) + gap
    return Group(
        id="palette", x=(view.width - width) // 2, y=round(top), children=(back, edge, *nodes)
    )


def _found(finder: Finder, name: str, part: int) -> Found | None:
    """A bar's own id comes from a gathered rest."""
    place = finder.empty_bar(name) or ((name, max(part - 1, 0)) if name in finder.places else None)
    if place:
        return Found(*place, finder.score.bars[finder.places[place[0]]], None)
    try:
        return finder.figure(name)[0]
    except EditError:
        return None


def _neighbours(finder: Finder, found: Found | None) -> tuple[str, str]:
    if found is None:
        return "", ""
    index, voice = finder.places[found.bar], found.figure.voice if found.figure else 1
    cells = (bar.cells[found.part] for bar in finder.score.bars[max(index - 1, 0) : index + 2])
    row = ["", *(f.id for cell in cells for f in cell.figures if f.voice == voice), ""]
    own = finder.score.bars[index].cells[found.part].figures
    name = found.figure.id if found.figure else own[0].id if own else None
    return (
        (row[row.index(name) - 1], row[row.index(name) + 1]) if name and name in row else ("", "")
    )


def _tabs(
    finder: Finder, found: Found, seat: Seat, name: str, near: tuple[str, str]
) -> dict[str, list[PaletteEntry]]:
    tabs = {
        "marks": palette_entries.marks(finder, found, found.figure) if found.figure else (),
        "notes": palette_entries.notes(found.figure, *near),
        "bars": palette_entries.bars(name, found.bar, finder.label(found.bar))
        if seat.parts is None
        else (),
    }
    allowed = {
        tab: [each for each in own if seat.profile.verdict(each.family) != "refused"]
        for tab, own in tabs.items()
    }
    return {tab: own for tab, own in allowed.items() if own}


def _width(offer: PaletteEntry, key: int) -> int:
    is_words = offer.look.startswith("=")
    return max(round(text_width(offer.look[1:], 0.36 * key) + 0.45 * key), key) if is_words else key


def _key(
    offer: PaletteEntry, box: tuple[int, int, int, int], key: int, ink: Colour
) -> Sequence[Node]:
    (x, y, width, height), ink = box, WHITE if offer.is_lit else ink
    colour = CHOSEN if offer.is_lit else WHITE
    back = Rectangle(
        x=x, y=y, width=width, height=height, colour=colour, radius=6, action=offer.action
    )
    x_middle, y_middle = x + width / 2, y + height / 2
    if offer.look.startswith("="):
        text, size = offer.look[1:], 0.36 * key
        return back, Text(
            x=x_middle, y=y_middle + 0.34 * size, text=text, size=size, colour=ink, align="centre"
        )
    left, top, right, bottom = smufl.symbol(offer.look).bounds
    size = min(key, 0.7 * key / max(right - left, bottom - top))
    x_origin, y_origin = x_middle - (left + right) / 2 * size, y_middle - (top + bottom) / 2 * size
    return back, Glyph(
        x=round(x_origin, 1), y=round(y_origin, 1), name=offer.look, size=round(size, 1), colour=ink
    )
