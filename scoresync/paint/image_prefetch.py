"""A scene's images at the screen's scale, made on another thread before they are needed."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from msgspec.structs import replace

from scoresync.paint.cache import Cache
from scoresync.paint.pictures import Pictures
from scoresync.paint.sprites import Blit, bare
from scoresync.paint.stencils import Stamp
from scoresync.paint.tiles import Tile, Tiles
from scoresync.scene.nodes import Colour, Group, Image, Node, Scene
from scoresync.scene.placement import Placed, place
from scoresync.scene.track import Instant

Moments = Sequence[tuple[Scene, Instant]]

_STAMP_SIDE = 190
_STAMP_BYTES = 32 * 2**20
# Music that will soon be this far on moves too fast for a part of a pixel to show.
_FAST_PIXELS = 150
_NOTHING = Group(children=())


class ImagePrefetcher:
    """A large image is tiled. A small one is a stamp, unless the picture must be `exact`."""

    def __init__(self, pictures: Pictures, phases: int, *, exact: bool) -> None:
        self._pictures, self._tiles = pictures, Tiles(pictures, phases)
        self._exact, self._stamp_side = exact, 0 if exact else _STAMP_SIDE
        self._stamps = Cache[Stamp](_STAMP_BYTES, lambda stamp: stamp.size_in_bytes)
        self._worker = ThreadPoolExecutor(1, "scoresync-tiles")
        self._edited_score: Future[None] | None = None
        self._wanted: deque[Tile] = deque()
        self._pruned: tuple[Scene, Scene] | None = None

    def is_stamp(self, leaf: Placed) -> bool:
        node = leaf.node
        assert isinstance(node, Image)
        return (
            not node.backdrop
            and max(node.width, node.height) * leaf.frame.scale <= self._stamp_side
        )

    def stamp(self, leaf: Placed, dark: bool) -> Stamp:
        key = (_on_screen(leaf, None), dark)
        return self._stamps.get(key, partial(self._make_stamp, *key))

    def blits(self, leaf: Placed, dark: bool) -> tuple[list[Blit], bool]:
        """And whether every tile was there in just the right phase."""
        blits, is_exact = [], True
        for tile, (x, y) in self._cover(leaf, dark):
            rows = (self._tiles.ready if self._exact else self._tiles.nearest_ready)(tile)
            is_exact &= rows is None or rows is self._tiles.ready(tile)
            for surface, (left, top) in self._tiles.make(tile) if rows is None else rows:
                blits.append((surface, (x + left, y + top)))
        return blits, is_exact

    def fetch(self, leaves: list[Placed], dark: bool) -> Future[None] | None:
        """Has these images made before anything else. None if they are ready already."""
        jobs: list[Callable[[], object]] = []
        for leaf in leaves:
            if not self.is_stamp(leaf):
                tiles = (tile for tile, _ in self._cover(leaf, dark))
                missing = (tile for tile in tiles if self._tiles.nearest_ready(tile) is None)
                jobs += [partial(self._tiles.make, tile) for tile in missing]
            elif not self._stamps.find((_on_screen(leaf, None), dark)):
                jobs.append(partial(self.stamp, leaf, dark))
        if not jobs:
            return None
        self._wanted = deque()  # `prepare` soon asks again
        return self._worker.submit(_do_all, jobs)

    def prepare(self, soon: Moments, later: Moments, dark: bool) -> bool:
        """For `later` moments one phase will do. True if the `soon` ones can be painted at once."""
        tiles = self._tiles
        coming = [(replace(scene, nodes=scene.upcoming), instant) for scene, instant in soon[:1]]
        placed = [place(self._tiled_only(scene), at) for scene, at in (*soon, *later, *coming)]
        near, far = (
            [
                tile._replace(phase=0)
                for leaves in moments
                for leaf in leaves
                for tile, _ in self._cover(leaf, dark)
            ]
            for moments in (placed[: len(soon)], placed[len(soon) :])
        )
        urgent = [tile for tile in dict.fromkeys(near + far) if tiles.nearest_ready(tile) is None]
        slow = dict.fromkeys(near) if _travel(placed[: len(soon)]) < _FAST_PIXELS else {}
        finer = (phase for tile in slow for phase in tiles.siblings(tile))
        self._wanted = deque([*urgent, *(tile for tile in finer if tiles.ready(tile) is None)])
        if self._wanted and (self._edited_score is None or self._edited_score.done()):
            finished, self._edited_score = self._edited_score, None
            if finished:
                finished.result()  # what went wrong on the other thread is raised on this one
            self._edited_score = self._worker.submit(self._make_wanted)
        return not set(urgent) & set(near)

    def close(self) -> None:
        self._wanted = deque()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _make_wanted(self) -> None:
        # Others replace the queue and never take from it, so this thread alone empties one.
        while wanted := self._wanted:
            self._tiles.make(wanted.popleft())

    def _tiled_only(self, scene: Scene) -> Scene:
        """Looking ahead should not cost four more frames' worth of placing shapes."""
        if not scene.nodes:
            return scene
        if self._pruned is None or self._pruned[0] is not scene:
            kept = (self._prune(node) for node in scene.nodes)
            self._pruned = scene, replace(scene, nodes=tuple(n for n in kept if n is not _NOTHING))
        return self._pruned[1]

    def _prune(self, node: Node) -> Node:
        if not isinstance(node, Group):
            is_large = isinstance(node, Image) and (
                node.backdrop or max(node.width, node.height) > _STAMP_SIDE / 2
            )
            return node if is_large else _NOTHING
        children = [self._prune(child) for child in node.children]
        kept = [child for child in children if child is not _NOTHING]
        if not kept:
            return _NOTHING
        return replace(node, children=tuple(kept if node.only is None else children))

    def _cover(self, leaf: Placed, dark: bool) -> Iterator[tuple[Tile, tuple[int, int]]]:
        if not self.is_stamp(leaf):
            node, frame = _on_screen(leaf, backdrop_of(leaf)), replace(leaf.frame, scale=1.0)
            whole = node.backdrop is not None and leaf.opacity < 1
            for tile, corner in self._tiles.cover(node, frame, leaf.clip.window, dark, leaf.roams):
                yield tile._replace(whole=True) if whole else tile, corner

    def _make_stamp(self, node: Image, dark: bool) -> Stamp:
        border = Stamp.BORDER
        size = (math.ceil(node.width) + 2 * border, math.ceil(node.height) + 2 * border)
        return Stamp(self._pictures.piece(node, -border, -border, size, dark=dark))


def backdrop_of(leaf: Placed) -> Colour | None:
    """Only an image that is square to the screen has one."""
    is_square = not leaf.frame.rotation % 90
    return leaf.node.backdrop if isinstance(leaf.node, Image) and is_square else None


def _on_screen(leaf: Placed, backdrop: Colour | None) -> Image:
    node, scale = leaf.node, leaf.frame.scale
    assert isinstance(node, Image)
    # An image squeezed to nothing would be resampled from a region without end.
    width, height = max(node.width * scale, 1.0), max(node.height * scale, 1.0)
    return replace(bare(node), width=width, height=height, backdrop=backdrop)


def _do_all(jobs: list[Callable[[], object]]) -> None:
    for job in jobs:
        job()


def _travel(moments: list[list[Placed]]) -> float:
    """How far the bottom image moves from the first moment to the last."""
    points = [(leaf.frame.x, leaf.frame.y) for leaves in moments for leaf in leaves[:1]]
    return math.dist(points[0], points[-1]) if points else 0.0
