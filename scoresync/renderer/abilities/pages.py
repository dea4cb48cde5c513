"""Scores whose parts are pages, each of which is a paper for ink."""

import re
from typing import Protocol

from scoresync.renderer.guard import GuardedRenderer
from scoresync.renderer.layout import Picture

_PAPER = re.compile(r"part ([0-9]{1,4}) page ([1-9][0-9]{0,5})")


class HasPages(Protocol):
    def pages_of_parts(self) -> list[list[Picture]]: ...


def pages_of_parts(renderer: GuardedRenderer) -> list[list[Picture]] | None:
    able = renderer.ability(HasPages)
    return able.pages_of_parts() if able else None


def paper_of_page(part: int, page: int) -> str:
    """Both count from 0. Each part has pages of its own, so ink on one cannot show on another's."""
    return f"part {part} page {page + 1}"


def page_of_paper(paper: str) -> tuple[int, int] | None:
    found = _PAPER.fullmatch(paper)
    return (int(found[1]), int(found[2]) - 1) if found else None
