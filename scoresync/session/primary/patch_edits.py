"""`/Edit` messages from a patch, and what it hears of them."""

import random
from collections.abc import Callable

from scoresync.editing.journal import new_token
from scoresync.errors import ScoresyncError
from scoresync.protocol import arguments, sync
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.editing import NOT_EDITABLE
from scoresync.session.primary.edit_queue import EditQueue
from scoresync.session.session_reader import SessionReader

_MOST_WORDS = 63


class PatchEdits:
    def __init__(self, chance: random.Random, session: SessionReader, queue: EditQueue) -> None:
        self._chance, self._session, self._queue = chance, session, queue

    def obey(self, request: Message, reply: Callable[[Message], None]) -> None:
        def answered(answer: sync.Answer) -> None:
            if answer.error:
                reply(message("/External/Error", f"{request.address}: {answer.error}"))
            else:
                reply(message("/External/Edited", answer.command, answer.id, answer.remark))

        if len(request.args) > _MOST_WORDS:
            raise ProtocolError(f"{request.address}: an edit has at most {_MOST_WORDS} arguments")
        words = request.address.split("/")[2:]
        words += (arguments.text(request, n, "word") for n in range(len(request.args)))
        if words and words[0].lower() == "show":
            for outgoing in self._shown(request.address, words[1:]):
                reply(outgoing)
        else:
            self._queue.from_patch(
                sync.Ask(new_token(self._chance), tuple(words), "patch"), answered
            )

    def _shown(self, address: str, words: list[str]) -> list[Message]:
        if (editable := self._session.editable) is None:
            raise ProtocolError(f"{address}: {NOT_EDITABLE}")
        try:
            return editable.show_for_editing(self._session.journal, words)
        except ScoresyncError as error:
            raise ProtocolError(f"{address}: {error}") from None
