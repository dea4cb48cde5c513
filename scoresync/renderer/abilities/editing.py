"""Scores that players edit together. The session keeps their journal, and they judge the edits."""

from collections.abc import Sequence
from typing import Protocol

from scoresync.editing.journal import Journal, UnmergedRecord
from scoresync.editing.requests import EditRequest
from scoresync.editing.work import Work
from scoresync.protocol.osc import Message
from scoresync.protocol.sync import Answer
from scoresync.renderer.guard import GuardedRenderer

NOT_EDITABLE = "only staff notation can be edited"


class Editable(Protocol):
    """For the session, which calls the slow methods on the journal's thread."""

    journal_key: str
    journal_title: str

    def prepare_edits(self, journal: Journal) -> None:
        """Works out the edited score now, so that nothing waits for it later."""
        ...

    def judge_edits(
        self, journal: Journal, requests: Sequence[EditRequest | UnmergedRecord]
    ) -> tuple[Journal, list[Answer]]: ...

    def show_for_editing(self, journal: Journal, words: list[str]) -> list[Message]:
        """The answer to a patch's `/Edit/Show`. Raises ScoresyncError to refuse it."""
        ...


class HasWork(Protocol):
    """For the palette, the console and the commands, which look into the notation itself."""

    work: Work


def editable(renderer: GuardedRenderer | None) -> Editable | None:
    return renderer.ability(Editable) if renderer else None


def work_of(renderer: GuardedRenderer | None) -> Work | None:
    return able.work if renderer and (able := renderer.ability(HasWork)) else None
