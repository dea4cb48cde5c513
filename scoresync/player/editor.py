"""The note that this stand has picked, and the edits that it asks for."""

from collections import deque
from collections.abc import Callable

from scoresync.editing.journal import new_token
from scoresync.editing.operations import id_of
from scoresync.protocol.sync import Answer, Ask
from scoresync.renderer.conditions import Pick
from scoresync.scene.actions import edit_of


class Editor:
    def __init__(
        self, ask: Callable[[Ask, Callable[[Answer], None]], None], name: str, role: str
    ) -> None:
        self._ask, self._name, self._role = ask, name, role
        self._answers: deque[Answer] = deque(maxlen=64)
        self.pick: Pick | None = None

    def choose(self, words: str) -> None:
        self.pick = Pick(words, self._name, self._role) if words else None

    def edit(self, action: str, tapped: str, part: int, work: str) -> None:
        token = new_token()
        words, then = edit_of(action, self.pick.words if self.pick else "", tapped, id_of(token))
        self._ask(
            Ask(token, tuple(words), self._name, str(part), self._role, work=work),
            self._answers.append,
        )
        self.choose(then)

    def news(self) -> str:
        """Only refusals: the page itself shows the rest."""
        answers = [self._answers.popleft() for _ in range(len(self._answers))]
        return next((f"Not done: {answer.error}." for answer in answers if answer.error), "")
