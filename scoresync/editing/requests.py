"""An edit on its way to be judged."""

from typing import NamedTuple

from scoresync.editing.journal import UnmergedRecord
from scoresync.protocol.sync import Ask


class EditRequest(NamedTuple):
    """`role` has been proved, by a link or by where the ask came from. A patch's is the file's."""

    ask: Ask
    time: float
    role: str = ""
    by_link: bool = False
    is_patch: bool = False
    is_unvouched: bool = False


def token_of(request: EditRequest | UnmergedRecord) -> str:
    return request.ask.token if isinstance(request, EditRequest) else request.record.token
