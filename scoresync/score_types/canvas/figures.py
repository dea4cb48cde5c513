"""Polygons, curves, paths and cursors: checking them, and their outlines."""

from typing import Any

from scoresync.protocol.osc import ProtocolError
from scoresync.scene import outlines, smufl
from scoresync.score_types.canvas.objects import CanvasObject
from scoresync.score_types.canvas.signature import MAX_COORDINATE

_CURSORS = {
    "bar": "M0 0H1V1H0Z",
    "ellipse": outlines.path_data(outlines.rounded_box(1, 1, 0.5, 0.5)),
    "triangle": "M0 0H1L.5 1Z",
    "diamond": "M.5 0L1 .5L.5 1L0 .5Z",
    "arrow": "M0 .35H.55V0L1 .5L.55 1V.65H0Z",
    "cross": "M.45 0H.55V.45H1V.55H.55V1H.45V.55H0V.45H.45Z",
}
_ALIASES = {"rectangle": "bar", "line": "bar", "circle": "ellipse"}


def polygon_fields(points: tuple[float, ...]) -> dict[str, Any]:
    if len(points) < 6 or len(points) % 2:
        raise ProtocolError(
            f"a polygon needs x and y of 3 or more corners, not {len(points)} numbers"
        )
    return _from_corner(points)


def curve_fields(numbers: tuple[float, ...]) -> dict[str, Any]:
    """A start, then two control points and an end for each bend; perhaps a line width last."""
    points, width = (numbers[:-1], numbers[-1:]) if len(numbers) % 2 else (numbers, ())
    if len(points) < 8 or len(points) % 6 != 2 or min(width, default=0) < 0:
        raise ProtocolError(
            "a curve needs x and y of its start, then of two control points and an end for each "
            f"bend, and may end with a line width; not these {len(numbers)} numbers"
        )
    return _from_corner(points) | ({"line_width": width[0]} if width else {})


def checked_path(data: str) -> str:
    try:
        bounds = outlines.bounds_of(outlines.parsed(data))
    except ValueError as error:
        raise ProtocolError(f"{error}; write it as in SVG, such as 'M0 0 L50 20'") from None
    if max(map(abs, bounds)) > MAX_COORDINATE:
        raise ProtocolError(f"the path goes beyond the limit of {MAX_COORDINATE}")
    return data


def checked_shape(shape: str) -> str:
    shape = _ALIASES.get(shape, shape)
    if shape in _CURSORS or shape in smufl.names():
        return shape
    if shape[:1] in "Mm" and any(map(str.isdigit, shape)):
        return checked_path(shape)
    raise ProtocolError(
        f"the shape must be {', '.join(_CURSORS)}, a SMuFL name or SVG path data, not {shape!r:.40}"
    )


def path_of(item: CanvasObject) -> str:
    if item.kind == "path":
        return item.content
    if item.kind == "cursor":
        return outlines.path_data(_stretched(item))
    x, y, *rest = (f"{value:.7g}" for value in item.points)
    step, end = ("C", "") if item.kind == "curve" else ("L", "Z" * (item.kind == "polygon"))
    return f"M{x} {y}{step}{' '.join(rest)}{end}"


def _stretched(cursor: CanvasObject) -> outlines.Outline:
    shape = cursor.content
    is_symbol = shape not in _CURSORS and shape in smufl.names()
    outline = (
        smufl.symbol(shape).outline if is_symbol else outlines.parsed(_CURSORS.get(shape, shape))
    )
    left, top, right, bottom = outlines.bounds_of(outline)
    across, down = cursor.width / max(right - left, 1e-6), cursor.height / max(bottom - top, 1e-6)
    return outlines.transformed(outline, (across, 0, 0, down, -left * across, -top * down))


def _from_corner(points: tuple[float, ...]) -> dict[str, Any]:
    """Its position is the top left of its points, like that of any box."""
    xs, ys = points[::2], points[1::2]
    x, y = min(xs), min(ys)
    relative = tuple(value - (y if n % 2 else x) for n, value in enumerate(points))
    return {"x": x, "y": y, "width": max(xs) - x, "height": max(ys) - y, "points": relative}
