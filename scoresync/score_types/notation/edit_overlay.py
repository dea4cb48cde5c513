"""What editing lays over a line: colour for what is pending, flags on bars, and spots to tap."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from scoresync.editing import operations as op
from scoresync.editing.archive import Archive
from scoresync.editing.selection import bars_of, part_of, subject_of
from scoresync.editing.work import Work
from scoresync.engrave.line.system import System
from scoresync.engrave.scenes import system_nodes
from scoresync.scene.actions import picks
from scoresync.scene.frame import union
from scoresync.scene.nodes import Bounds, Colour, Group, Node, Rectangle, Spot, Text

PENDING: Colour = (200, 30, 170)
CHOSEN: Colour = (40, 110, 220)
_MISFIT: Colour = (215, 40, 30)
_SPOT = 7
"""Its side, in staff spaces. Ink is measured in it, so it must never change."""


class BarEdits(NamedTuple):
    """For one bar. `unseen` are the parts (0 for all) where what is pending has no symbol."""

    pending: frozenset[str] = frozenset()
    unseen: frozenset[int] = frozenset()
    misfits: tuple[Fraction, ...] = ()


EditOverlay = dict[str, BarEdits]
NO_EDITS: EditOverlay = {}


@lru_cache(maxsize=4)
def edit_overlay_of(work: Work, archive: Archive) -> EditOverlay:
    """A page in execution mode is plain black."""
    version = archive.version
    edited_score = work.edited_score(version)
    places, order = edited_score.assembly.places, edited_score.order.bars
    if archive.mode == "execution" or not (version.pending or edited_score.assembly.misfits):
        return NO_EDITS
    overlay = {
        bar: BarEdits(misfits=misfits) for bar, misfits in edited_score.assembly.misfits.items()
    }
    for token in version.pending:
        command = version.commands[token]
        operation, bars = command.operation, bars_of(command) or tuple(places)
        if isinstance(operation, op.CutBars):
            rest = order[order.index(bars[-1]) :] if bars[-1] in order else ()
            bars = (next((bar for bar in rest if bar in places), edited_score.score.bars[-1].id),)
        for bar in (*bars, *([operation.end_bar] if isinstance(operation, op.AddSpan) else ())):
            edits = overlay.get(bar, BarEdits())
            if isinstance(operation, op.OfBars | op.Delete):
                overlay[bar] = edits._replace(unseen=edits.unseen | {part_of(command)})
            else:
                overlay[bar] = edits._replace(
                    pending=edits.pending | {subject_of(token, operation)}
                )
    return overlay


class DrawnLine(NamedTuple):
    """`boxes` are round each figure's heads, in pixels."""

    nodes: tuple[Node, ...]
    boxes: dict[str, Bounds]

    def ring(self, chosen: str, space: float) -> tuple[Node, ...]:
        if chosen not in self.boxes:
            return ()
        (left, top, right, bottom), pad = self.boxes[chosen], 0.7 * space
        ring = Rectangle(
            id="chosen",
            x=round(left - pad),
            y=round(top - pad),
            width=round(right - left + 2 * pad),
            height=round(bottom - top + 2 * pad),
            colour=CHOSEN,
            radius=pad,
            opacity=0.35,
        )
        return (ring,)


def drawn_line(system: System, space: float, overlay: EditOverlay) -> DrawnLine:
    bars = [slot.measure.bars[0].id for slot in system.slots]
    pending = (name for bar in bars for name in overlay.get(bar, BarEdits()).pending)
    scale = space * system.scale
    boxes = _boxes(system, scale)
    music = system_nodes(system, space, dict.fromkeys(pending, PENDING))
    return DrawnLine((*_tints(system, scale, overlay), *music, *_spots(boxes, scale)), boxes)


def _boxes(system: System, scale: float) -> dict[str, Bounds]:
    boxes: dict[str, Bounds] = {}
    for lane, x, marks in system.runs():
        for mark in marks:
            if mark.kind in ("notehead", "rest", "multi-rest"):
                name, y = mark.figure or mark.id, lane.y
                left, top, right, bottom = (
                    x + mark.left,
                    y + mark.top,
                    x + mark.right,
                    y + mark.bottom,
                )
                box = left * scale, top * scale, right * scale, bottom * scale
                boxes[name] = union(boxes[name], box) if name in boxes else box
    return boxes


def _spots(boxes: dict[str, Bounds], scale: float) -> Iterable[Node]:
    """In stretches, so that one long line costs only those on the screen."""
    side, stretches = round(_SPOT * scale), dict[int, list[Spot]]()
    for name, (left, top, right, bottom) in boxes.items():
        x, y = round((left + right - side) / 2), round((top + bottom - side) / 2)
        spot = Spot(x=x, y=y, width=side, height=side, action=picks(name), paper=name)
        stretches.setdefault(x // 2048, []).append(spot)
    for number, spots in stretches.items():
        # Wide enough for the ink that hangs on them.
        extent = ((number - 1) * 2048, -1e4, (number + 2) * 2048, 1e4)
        yield Group(id=f"spots {number}", children=tuple(spots), extent=extent)


def _tints(system: System, scale: float, overlay: EditOverlay) -> Iterable[Node]:
    for slot in system.slots if overlay else ():
        own = [overlay[bar.id] for bar in slot.measure.bars if bar.id in overlay]
        flagged: set[int] = set()
        for lane in system.lanes[:-1] if own else ():
            misfit = own[0].misfits[lane.part] if own[0].misfits else 0
            is_unseen = any({0, lane.part + 1} & edits.unseen for edits in own)
            left, top = round(slot.start * scale), round((lane.y - lane.reach - 0.5) * scale)
            width, height = round(slot.right * scale) - left, round((2 * lane.reach + 1) * scale)
            if misfit or is_unseen:
                colour = PENDING if is_unseen else _MISFIT
                yield Rectangle(
                    x=left, y=top, width=width, height=height, colour=colour, opacity=0.13
                )
            if misfit and lane.part not in flagged:
                flagged.add(lane.part)
                text = ("+" if misfit > 0 else "\u2212") + str(abs(misfit))
                y = (lane.y + lane.edge(slot.right - 3.5, slot.right, True) - 0.7) * scale
                yield Text(
                    x=left + width,
                    y=round(y),
                    text=text,
                    size=1.5 * scale,
                    colour=_MISFIT,
                    bold=True,
                    align="right",
                )
