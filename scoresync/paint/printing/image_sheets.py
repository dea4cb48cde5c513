"""Pages, slides and Radar on paper: a sheet for each image that the stand shows."""

import json
from bisect import bisect_right
from collections.abc import Iterator

from msgspec.structs import replace

from scoresync.formats.images import pdf_page
from scoresync.formats.limits import MAX_FILES
from scoresync.paint.printing.sheets import (
    A4,
    UNITS_IN_POINT,
    PartInk,
    Sheet,
    all_nodes,
    flag_name,
)
from scoresync.protocol.osc import message
from scoresync.renderer.abilities.pages import paper_of_page
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.desk import Desk
from scoresync.renderer.hosted import HostedRenderer
from scoresync.renderer.layout import Picture, image_in
from scoresync.renderer.mark_flags import flag_width, mark_flag
from scoresync.scene.nodes import Group, Image, Node, Spot
from scoresync.scene.track import Instant, value_at

_UPRIGHT_STAND = (1024, 1366)
_WHOLE_TURNS = (0,)
_FLAG_HEIGHT = 20 * UNITS_IN_POINT


def page_sheets(
    renderer: HostedRenderer, pages: list[Picture], conditions: Conditions, part: int, ink: PartInk
) -> Iterator[Sheet]:
    flags = _flags_on_pages(renderer, conditions, part) if conditions.marks else {}
    for number, page in enumerate(pages):
        paper, area = paper_of_page(part, number), (0, 0, page.width, page.height)
        image = image_in(page, area, renderer.score.background, paper)
        original = pdf_page(renderer.score.files, page.file)
        yield _sheet(image, flags.get(paper, []), ink, original)


def slide_sheets(
    renderer: HostedRenderer, conditions: Conditions, part: int, ink: PartInk
) -> Iterator[Sheet]:
    starts = [position for position, _ in renderer.landmarks(conditions)]
    marks = renderer.musical_map(conditions).added_landmarks if starts else []
    for number, image in enumerate(_slides(renderer, conditions, part), 1):
        sheet, flags, x = _sheet(image, [], ink), [], _FLAG_HEIGHT
        for mark in marks:
            if bisect_right(starts, mark.position + 1e-3) == number:
                flags.append(
                    mark_flag(mark.name, x, _FLAG_HEIGHT, _FLAG_HEIGHT, is_over_music=True)
                )
                x += round(flag_width(mark.name, _FLAG_HEIGHT)) + _FLAG_HEIGHT // 4
        yield sheet._replace(nodes=(*sheet.nodes, *flags))


def _sheet(
    image: Image, flags: list[Group], ink: PartInk, original: tuple[str, int] | None = None
) -> Sheet:
    """The flags are measured in widths of the image. One that is not of a PDF is fitted to A4."""
    if original:
        width, height = image.width * UNITS_IN_POINT, image.height * UNITS_IN_POINT
    else:
        width, height = A4[::-1] if image.width > image.height else A4
    scale = min(width / image.width, height / image.height)
    across, down = image.width * scale, image.height * scale
    paper = (
        Spot(width=across, height=down, paper=image.paper)
        if original
        else replace(image, x=0.0, y=0.0, width=across, height=down)
    )
    children = (*ink.over(paper), Group(scale=across, children=tuple(flags)))
    centred = Group(x=(width - across) / 2, y=(height - down) / 2, children=children)
    return Sheet(width, height, (centred,), original)


def _flags_on_pages(
    renderer: HostedRenderer, conditions: Conditions, part: int
) -> dict[str, list[Group]]:
    """As the stand places them, from the corner of the page and in its widths."""
    scene = renderer.scene(replace(conditions, options=_WHOLE_TURNS), View(*_UPRIGHT_STAND, part))
    found: dict[str, list[Group]] = {}
    for group in all_nodes(scene.nodes):
        page, *others = group.children if isinstance(group, Group) and group.children else (group,)
        if isinstance(page, Image) and (flags := tuple(n for n in others if flag_name(n))):
            x, y = (-value_at(v, Instant(0)) / page.width for v in (page.x, page.y))
            found[page.paper] = [Group(x=x, y=y, scale=1 / page.width, children=flags)]
    return found


def _slides(renderer: HostedRenderer, conditions: Conditions, part: int) -> list[Image]:
    """Those that turn by hand are turned here, on a desk that the session never sees."""
    found: dict[str, Image] = {}
    desk = Desk(Conditions(conditions.duration), Instant(0), "stopped", "stand")
    for _ in range(MAX_FILES):
        scene, before = renderer.scene(desk.conditions, View(*_UPRIGHT_STAND, part)), len(found)
        found |= {node.paper: node for node in _images(scene.nodes)}
        if not scene.turns or len(found) == before:
            break
        renderer.receive(message(*json.loads(scene.turns[1].removeprefix("send "))), desk)
    # A split screen has the odd slides first, and then the even.
    return [found[paper] for paper in sorted(found, key=lambda paper: (len(paper), paper))]


def _images(nodes: tuple[Node, ...]) -> Iterator[Image]:
    return (node for node in all_nodes(nodes) if isinstance(node, Image) and node.paper)
