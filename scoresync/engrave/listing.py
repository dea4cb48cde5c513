"""Pages as JSON: every mark with its box, in staff spaces."""

from collections.abc import Iterable, Iterator

import msgspec

from scoresync.engrave.marks import Words
from scoresync.engrave.pages import Page

VERSION = 1
_DETAILS = {"stem": "direction", "marker": "name"}


def to_json(pages: Iterable[Page]) -> bytes:
    listed = [
        {
            "width": round(page.width, 3),
            "height": round(page.height, 3),
            "marks": list(marks_of(page)),
        }
        for page in pages
    ]
    return msgspec.json.encode({"version": VERSION, "pages": listed}) + b"\n"


def marks_of(page: Page) -> Iterator[dict[str, object]]:
    """`part` counts from 1, and is 0 for what belongs to no one part."""
    for system, left, top in page.systems:
        scale = system.scale
        for lane, dx, marks in system.runs():
            x, y = left + dx * scale, top + lane.y * scale
            for mark in marks:
                box = (
                    x + mark.left * scale,
                    y + mark.top * scale,
                    x + mark.right * scale,
                    y + mark.bottom * scale,
                )
                entry: dict[str, object] = {"kind": mark.kind, "id": mark.id, "part": lane.part + 1}
                entry["box"] = [round(edge, 4) for edge in box]
                if mark.figure:
                    entry["figure"] = mark.figure
                if mark.kind in _DETAILS:
                    entry[_DETAILS[mark.kind]] = mark.detail
                if isinstance(mark, Words):
                    entry["text"] = mark.text
                yield entry
