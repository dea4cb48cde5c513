"""Notation that a patch sends."""

import zlib
from collections.abc import Callable

from scoresync.errors import ScoresyncError
from scoresync.formats.notation_files import read_notation
from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.renderer.abilities.musical_time import map_with_bars
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.desk import Desk
from scoresync.renderer.go_to_and_rate import keep_time
from scoresync.score_types.notation.revision import Passage, Revision

COMMANDS = ("Replace", "Extend", "Restore", "Upload")
MAX_PASSAGE_BYTES = 512 * 1024
_PASSAGES, _UPLOADS = "passages", "uploads"


def passages_of(conditions: Conditions) -> tuple[Passage, ...]:
    return tuple(passage for _, passage in sorted(conditions.table(_PASSAGES, Passage).pairs()))


def receive(
    incoming: Message,
    desk: Desk,
    revision_of: Callable[[Conditions], Revision],
    part_number: Callable[[str], int],
) -> None:
    verb, old = incoming.address.rpartition("/")[2], passages_of(desk.conditions)
    if verb == "Upload":
        name, data = arguments.text(incoming, 0, "name"), arguments.blob(incoming, 1, "file")
        desk.put(_UPLOADS, name, zlib.compress(_within_limit(incoming, data)))
        desk.tell_externals(message("/External/Uploaded", name))
        return
    before = map_with_bars(revision_of(desk.conditions).time, desk.conditions).rates
    try:
        if verb == "Restore":
            desk.clear(_PASSAGES, _UPLOADS)
        else:
            part = max(part_number(arguments.text(incoming, 0, "part")) - 1, 0)
            _add(incoming, desk, part, verb == "Replace", old)
        keep_time(desk, before, before.curve, revision_of(desk.conditions).time.seconds)
    except ProtocolError:
        raise
    except ScoresyncError as error:
        raise ProtocolError(f"{incoming.address}: {error}") from None


def _add(
    incoming: Message, desk: Desk, part: int, replaces: bool, old: tuple[Passage, ...]
) -> None:
    data = _music(incoming, desk)
    read = read_notation(data, most_bytes=MAX_PASSAGE_BYTES)
    new = Passage(
        old[-1].number + 1 if old else 1, part, len(read.parts), replaces, zlib.compress(data)
    )
    for each in old if replaces else ():
        if part <= each.part and each.part + each.parts <= part + new.parts:
            desk.put(_PASSAGES, f"{each.number:09}", None)
    desk.put(_PASSAGES, f"{new.number:09}", new)
    desk.tell_externals(*(message("/External/Omitted", loss) for loss in read.losses))


def _music(incoming: Message, desk: Desk) -> bytes:
    """A blob, the name of an upload, or text, which Max and Pd cut into words."""
    if isinstance(incoming.args[-1], bytes):
        return _within_limit(incoming, arguments.blob(incoming, 1, "music"))
    count = max(len(incoming.args), 2)
    text = " ".join(arguments.text(incoming, n, "music") for n in range(1, count))
    if upload := desk.conditions.table(_UPLOADS, bytes).get(text):
        desk.put(_UPLOADS, text, None)
        return zlib.decompress(upload)
    return _within_limit(incoming, text.encode(errors="replace"))


def _within_limit(incoming: Message, data: bytes) -> bytes:
    if len(data) > MAX_PASSAGE_BYTES:
        raise ProtocolError(
            f"{incoming.address}: a passage may have at most {MAX_PASSAGE_BYTES >> 10} KiB"
        )
    return data
