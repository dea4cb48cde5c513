"""`/Edit` messages from a patch, and what it hears of them."""

from collections.abc import Callable

from scoresync.editing.journal import new_token
from scoresync.editing.typed_notes import figure_text
from scoresync.errors import ScoresyncError
from scoresync.protocol import arguments, sync
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.core import Core
from scoresync.session.primary.edit_queue import Registrar

_MOST_WORDS, _MOST_BARS_SHOWN = 63, 8


def obey(
    core: Core, registrar: Registrar, request: Message, reply: Callable[[Message], None]
) -> None:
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
        _show(core, request.address, words[1:], reply)
    else:
        registrar.from_patch(sync.Ask(new_token(core.chance), tuple(words), "patch"), answered)


def _show(core: Core, address: str, words: list[str], reply: Callable[[Message], None]) -> None:
    work = core.work
    if work is None or not 0 < len(words) < 3:
        raise ProtocolError(f"{address}: expected a bar and perhaps a part, of staff notation")
    try:
        finder, part = (
            work.finder(work.archive(core.journal).version),
            work.part_number("".join(words[1:])),
        )
        bars = [finder.score.bars[finder.places[name]] for name in finder.bars(words[:1])]
    except ScoresyncError as error:
        raise ProtocolError(f"{address}: {error}") from None
    for bar in bars[:_MOST_BARS_SHOWN]:
        for number, cell in enumerate(bar.cells, 1):
            for figure in cell.figures if part in (0, number) else ():
                reply(
                    message("/External/Figure", bar.label, number, figure.id, figure_text(figure))
                )
