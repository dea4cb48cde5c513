"""The commands on whole bars."""

from scoresync.editing import operations as op
from scoresync.editing.note_commands import Proposal, ScoreRequest, transposed_figure
from scoresync.editing.operations import EditError
from scoresync.editing.typed_notes import interval_of, shown
from scoresync.notation.draft import MAX_BARS, MAX_CELLS

_MOST_AT_ONCE = 200


def insert_bars(asked: ScoreRequest) -> Proposal:
    after, count = _anchor(asked, asked.words[0]), asked.words[1] if len(asked.words) > 1 else "1"
    if not (count.isdecimal() and len(count) < 9 and 0 < int(count) <= _MOST_AT_ONCE):
        raise EditError(f"the number of bars runs from 1 to {_MOST_AT_ONCE}, not {shown(count)}")
    most = min(MAX_BARS, MAX_CELLS // len(asked.finder.score.parts))
    if len(asked.finder.edited_score.order.bars) + int(count) > most:
        raise EditError(f"this score can have at most {most} bars")
    name = op.id_of(asked.token)
    return op.InsertBars((name, *(f"{name}.{n}" for n in range(2, int(count) + 1))), after), "bars"


def cut(asked: ScoreRequest) -> Proposal:
    bars = asked.finder.bars(asked.words)
    if len(bars) == len(asked.finder.places):
        raise EditError("at least one bar must stay")
    return op.CutBars(bars), "bars"


def move(asked: ScoreRequest) -> Proposal:
    bars, after = asked.finder.bars(asked.words[:-1]), _anchor(asked, asked.words[-1])
    if after in bars:
        raise EditError("bars cannot go after one of themselves")
    return op.MoveBars(bars, after), "bars"


def transpose(asked: ScoreRequest) -> Proposal:
    """In the author's part, or with none in all."""
    finder, (*what, interval) = asked.finder, asked.words
    by, first = interval_of(interval), what[0].partition("-")[0] if what else "all"
    if not (first == "all" or first in finder.places or first[:1].isdecimal()):
        return transposed_figure(finder, what[0], by)
    bars = () if first == "all" else finder.bars(what)
    return op.Transpose(
        bars, by.steps, by.semitones, asked.part - 1 if asked.part else None
    ), "notes"


def _anchor(asked: ScoreRequest, word: str) -> str:
    is_start = word == "start" or (word == "0" and asked.finder.score.bars[0].label != "0")
    return "" if is_start else asked.finder.bar(word)
