"""How much ink an edition holds. What has been erased does not count."""

from scoresync.errors import ScoresyncError
from scoresync.ink.encoded_marks import NOBODY, EncodedMark
from scoresync.ink.ink_set import InkSet

MAX_LIVE_MARKS = 250_000
MAX_LIVE_BYTES = 128 * 2**20


def check_room(ink: InkSet, marks: list[EncodedMark]) -> None:
    """Raises ScoresyncError if these would add to ink that is at a limit."""
    new = [len(mark.data) for mark in marks if mark.audience != NOBODY]
    replaced = (ink.by_id.get(mark.id) for mark in marks)
    old = [len(mark.data) for mark in replaced if mark and mark.audience != NOBODY]
    if len(new) - len(old) > max(MAX_LIVE_MARKS - ink.live_count, 0):
        limit = f"{MAX_LIVE_MARKS:,} marks"
    elif sum(new) - sum(old) > max(MAX_LIVE_BYTES - ink.live_bytes, 0):
        limit = f"{MAX_LIVE_BYTES // 2**20} MiB"
    else:
        return
    raise ScoresyncError(f"This score has all the ink that it can hold ({limit}): erase some.")
