"""Matches editions that are made of pictures: pages, or a strip, slides or cards."""

from functools import cache, lru_cache, partial

import numpy as np
from msgspec.structs import replace

from scoresync.formats.score_files import Files
from scoresync.ink.marks import ACROSS, DOWN, Mark
from scoresync.library.edition_match import EditionMatch, NoPlace, paired, paired_by_name
from scoresync.library.page_fitting import Matrix, Page, fitted
from scoresync.library.page_likeness import grey_of, is_blank, likeness
from scoresync.library.traits import content_of
from scoresync.renderer.abilities.pages import page_of_paper, pages_of_parts, paper_of_page
from scoresync.renderer.hosted import HostedRenderer

_SAME_PICTURE = _SAME_REGION = 0.6
_PAGES_SAMPLED, _PAGES_SEARCHED, _PARTS_SEARCHED, _PAGES_KEPT = 3, 8, 32, 48
_ROUND_A_MARK = (0.1, 0.035)
"""Across and down, as shares of the page: a bar or so, and a staff."""


def _page_of(files: Files, name: str) -> Page:
    return Page(grey_of(files, name))


class _Pictures(EditionMatch):
    def __init__(self, old: HostedRenderer, new: HostedRenderer) -> None:
        super().__init__(old, new)
        self._old_page, self._new_page = (
            lru_cache(_PAGES_KEPT)(partial(_page_of, each.score.files)) for each in (old, new)
        )
        self._old_outline = cache(lambda name: self._old_page(name).outline)
        self._old_content, self._new_content = (
            cache(partial(content_of, each.score.files)) for each in (old, new)
        )
        self._fitted = cache(lambda old, new: fitted(self._old_page(old), self._new_page(new)))

    def _likeness(self, old: str, new: str) -> float:
        if self._old_content(old) == self._new_content(new):
            return 1.0
        return likeness(self._old_outline(old), self._fitted(old, new).outline)


class PagesMatch(_Pictures):
    """A part is known by its file, or else by its look. A name alone carries nothing."""

    def __init__(self, old: HostedRenderer, new: HostedRenderer) -> None:
        super().__init__(old, new)
        self._old, self._new = (
            [[page.file for page in pages] for pages in pages_of_parts(each) or ()]
            for each in (old, new)
        )
        self._page_for = cache(self._find_page)
        parts = paired(
            [list(map(self._old_content, pages)) for pages in self._old],
            [list(map(self._new_content, pages)) for pages in self._new],
            {},
        )
        named = paired_by_name(self, parts)
        for part in (n for n in range(len(self._old)) if n not in parts):
            free = [n for n in range(len(self._new)) if n not in parts.values()]
            free.sort(key=lambda n: n != named.get(part))
            alike = (n for n in free[:_PARTS_SEARCHED] if self._looks_alike(part, n))
            if (found := next(alike, None)) is not None:
                parts[part] = found
        self.is_same_piece = 2 * len(parts) >= min(len(self._old), len(self._new))
        self.parts = paired_by_name(self, parts)

    def placed(self, mark: Mark) -> Mark:
        """It moves with the music, if the page has been scanned again."""
        placed = super().placed(mark)
        if mark.tool == "landmark":
            return placed
        if (matrix := self._find_mark(mark)[1]) is None:
            return placed
        points = np.array([(*point, 1) for point in mark.points(1, 1)]) @ matrix[:2].T
        steps = np.diff(np.rint(points * (ACROSS, DOWN)).astype(int), axis=0, prepend=0)
        return replace(placed, steps=tuple(map(int, steps.flat)))

    def paper_for(self, mark: Mark) -> str:
        return mark.paper if mark.tool == "landmark" else self._find_mark(mark)[0]

    def _find_mark(self, mark: Mark) -> tuple[str, Matrix | None]:
        matrix = None
        part, page = page_of_paper(mark.paper) or (-1, 0)
        if part not in self.parts or page >= len(self._old[part]):
            raise NoPlace("that part is not in this edition")
        if (found := self._page_for(part, page, self.parts[part])) is None:
            raise NoPlace("this edition has no page like it")
        old, new = self._old[part][page], self._new[self.parts[part]][found]
        if self._old_content(old) != self._new_content(new):
            (xs, ys), (across, down) = zip(*mark.points(1, 1), strict=True), _ROUND_A_MARK
            region = min(xs) - across, min(ys) - down, max(xs) + across, max(ys) + down
            outline, matrix = self._fitted(old, new)
            if likeness(self._old_outline(old), outline, region) < _SAME_REGION:
                raise NoPlace("the music under it has moved or changed")
        return paper_of_page(self.parts[part], found), matrix

    def where(self, mark: Mark) -> str:
        found = page_of_paper(mark.paper)
        return f"{self.part_name(found[0])}, page {found[1] + 1}" if found else ""

    def _looks_alike(self, old: int, new: int) -> bool:
        """By pages from the middle on, since title pages and blank ones are much alike."""
        pages = self._old[old]
        middle = len(pages) // 2
        order = [*range(middle, len(pages)), *reversed(range(middle))]
        printed = (n for n in order if not is_blank(self._old_outline(pages[n])))
        sample = [n for n, _ in zip(printed, range(_PAGES_SAMPLED), strict=False)] or [0]
        found = sum(self._page_for(old, page, new) is not None for page in sample)
        return 2 * found >= len(sample)

    def _find_page(self, old: int, page: int, new: int) -> int | None:
        name, pages = self._old[old][page], self._new[new]
        # A page may have moved by as many as were added or taken out.
        shifted = page + len(pages) - len(self._old[old])
        near = sorted(range(len(pages)), key=lambda n: (min(abs(n - page), abs(n - shifted)), n))
        near.sort(key=lambda n: n != page)
        for n in near:
            if self._old_content(name) == self._new_content(pages[n]):
                return n
        best, found = _SAME_PICTURE, None
        for n in near[:_PAGES_SEARCHED]:
            if (alike := self._likeness(name, pages[n])) > best:
                best, found = alike, n
            if best > 0.95:
                break
        return found


class ImagesMatch(_Pictures):
    """Any other type. A corrected image keeps its ink, as long as it stays in its place."""

    def __init__(self, old: HostedRenderer, new: HostedRenderer) -> None:
        super().__init__(old, new)
        was, now = old.score, new.score
        parts = paired(
            list(map(self._old_content, was.images)), list(map(self._new_content, now.images)), {}
        )
        is_same_name = was.identity[:2] == now.identity[:2]
        if old.images and new.images and was.images and now.images:
            firsts = was.images[0], now.images[0]
            is_alike = len(parts) > len(was.images) / 2 or (
                firsts[0] in old.images
                and firsts[1] in new.images
                and self._likeness(*firsts) > _SAME_PICTURE
            )
        else:
            is_alike = is_same_name
        self.is_same_piece, self.parts = is_alike, paired_by_name(self, parts)
        before = list(map(self._old_content, old.images))
        self._is_reordered = any(
            content in before and before[n : n + 1] != [content]
            for n, content in enumerate(map(self._new_content, new.images))
        ) and all(old == new for old, new in parts.items())

    def paper_for(self, mark: Mark) -> str:
        if self._is_reordered and mark.tool != "landmark" and mark.paper[-1:].isdigit():
            raise NoPlace("the pictures are in another order now")
        return mark.paper

    def where(self, mark: Mark) -> str:
        is_numbered = mark.tool != "landmark" and mark.paper[-1:].isdigit()
        return super().where(mark) + f", {mark.paper}" * is_numbered
