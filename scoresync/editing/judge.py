"""Decides on one request: the record that it makes, or why it is refused."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from scoresync.editing import (
    bar_commands,
    history,
    history_commands,
    marking_commands,
    note_commands,
)
from scoresync.editing import operations as op
from scoresync.editing.archive import MAX_COMMANDS, NEUTRAL, Archive, Version
from scoresync.editing.ensemble import Seat
from scoresync.editing.history_commands import HistoryRequest
from scoresync.editing.note_commands import ScoreRequest
from scoresync.editing.operations import EditError
from scoresync.editing.records import Do, Open, Record
from scoresync.editing.typed_notes import shown
from scoresync.editing.work import Work
from scoresync.notation.playing import tempo_map
from scoresync.protocol.decibel import MAX_DURATION

_MOST_CHARACTERS = 1000


class Verb(NamedTuple):
    """It takes from `least` to `most` words."""

    usage: str
    least: int
    most: int
    decide: Callable[[Any], Any]


CHANGES = {
    "insert": Verb("AFTER_ID NOTE", 2, 2, note_commands.insert),
    "delete": Verb("ID [SYMBOL]", 1, 2, marking_commands.delete),
    "add": Verb("ID SYMBOL", 2, 62, marking_commands.add),
    "addh": Verb("LINE FROM_ID TO_ID", 3, 3, marking_commands.add_span),
    "chord": Verb("ID PITCH", 2, 2, note_commands.chord),
    "pitch": Verb("ID PITCH|up|down", 2, 2, note_commands.pitch),
    "duration": Verb("ID DURATION|dot", 2, 2, note_commands.duration),
    "beam": Verb("FROM_ID TO_ID", 2, 2, note_commands.beam),
    "unbeam": Verb("ID [TO_ID]", 1, 2, note_commands.unbeam),
    "transpose": Verb("ID|BARS|all INTERVAL", 1, 3, bar_commands.transpose),
    "insert-bars": Verb("AFTER_BAR [COUNT]", 1, 2, bar_commands.insert_bars),
    "cut": Verb("BARS", 1, 2, bar_commands.cut),
    "move": Verb("BARS AFTER_BAR", 2, 3, bar_commands.move),
}
HISTORY_COMMANDS = {
    "undo": Verb("[N|last|mine]", 0, 1, history_commands.undo),
    "validate": Verb("N...|all", 1, 62, history_commands.validate),
    "invalidate": Verb("N...", 1, 62, history_commands.invalidate),
    "flush": Verb("", 0, 0, history_commands.flush),
    "filter": Verb("NAME CRITERION...", 2, 16, history_commands.filter_into),
    "save": Verb("NAME", 1, 16, history_commands.save),
    "derive": Verb("NAME", 1, 16, history_commands.derive),
    "open": Verb("NAME", 1, 16, lambda case: Open()),
    "rename-version": Verb("NAME NEW_NAME", 2, 16, history_commands.rename_version),
    "delete-version": Verb("NAME", 1, 16, history_commands.delete_version),
    "merge": Verb("NAME [CRITERION...]", 1, 16, history_commands.merge),
    "load": Verb("FILE [NAME]", 1, 63, history_commands.load),
    "mode": Verb("editing|execution", 1, 1, history_commands.set_mode),
    "ensemble": Verb("TEXT", 1, 2, history_commands.set_ensemble),
}
_SYNONYMS = {
    "ins": ("insert",),
    **dict.fromkeys(("del", "delf", "delh", "remove"), ("delete",)),
    **dict.fromkeys(("insertbars", "insert-bar"), ("insert-bars",)),
    **dict.fromkeys(("delete-bars", "deletebars"), ("cut",)),
    **dict.fromkeys(("move-bars", "movebars"), ("move",)),
    **dict.fromkeys(("validate-all", "validateall"), ("validate", "all")),
    **dict.fromkeys(("undo-last", "undolast"), ("undo", "last")),
    **{line: ("addh", line) for line in ("slur", "crescendo", "diminuendo")},
}
_IN_EXECUTION = ("mode", "ensemble", "open", "save")


class Request(NamedTuple):
    """`part` is the one that its author shows, from 1. With no `version` it is for the open one."""

    token: str
    time: float
    author: str
    seat: Seat
    part: int
    words: Sequence[str]
    version: str = ""


def judged(work: Work, archive: Archive, request: Request) -> Record:
    """Raises EditError."""
    first, *words = request.words or ("",)
    name, *words = (*_SYNONYMS.get(first.lower(), (first.lower(),)), *words)
    verb, seat = CHANGES.get(name) or HISTORY_COMMANDS.get(name), request.seat
    if verb is None:
        raise EditError(
            f"there is no command {shown(first)}, only {', '.join((*CHANGES, *HISTORY_COMMANDS))}"
        )
    if name in CHANGES and words and words[-1].startswith("part="):
        request = request._replace(part=work.part_number(words.pop().removeprefix("part=")))
    if not verb.least <= len(words) <= verb.most:
        raise EditError(f"write: {name} {verb.usage}".strip())
    if name not in ("ensemble", "load") and sum(map(len, words)) > _MOST_CHARACTERS:
        raise EditError(f"a command has at most {_MOST_CHARACTERS} characters")
    if name in HISTORY_COMMANDS and name != "undo" and not seat.profile.manages:
        raise EditError(f"{name} is for the archivist, and this is a {seat.role}")
    if archive.mode == "execution" and name not in _IN_EXECUTION:
        raise EditError("the score is in execution mode: the archivist can switch to editing")
    wanted = _version_meant(name, words) or request.version or archive.open
    version = history_commands.version_named(archive, wanted)
    if name in CHANGES:
        decision = _change(work, version, request, verb, words)
    else:
        decision = verb.decide(HistoryRequest(work, archive, version, request.author, seat, words))
    token, time, author, _, part, _, _ = request
    return Record(token, time, author, seat.role, version.name, (name, *words), decision, part)


def check_playable(work: Work, before: Archive, after: Archive) -> None:
    """What was asked for must not take the piece beyond the session's limits."""
    old, new = (work.edited_score(archive.version) for archive in (before, after))
    if new.order != old.order and tempo_map(new.score)[-1].end > MAX_DURATION:
        raise EditError(f"the piece would last longer than the limit of {MAX_DURATION} seconds")


def _version_meant(name: str, words: list[str]) -> str:
    if name in ("open", "delete-version"):
        return " ".join(words)
    return words[0] if name == "rename-version" else NEUTRAL if name == "load" else ""


def _change(work: Work, version: Version, request: Request, verb: Verb, words: list[str]) -> Do:
    seat, finder = request.seat, work.finder(version)
    if version.name == NEUTRAL:
        raise EditError("the Neutral Version is never changed: open another, or derive one")
    if len(version.commands) >= MAX_COMMANDS:
        raise EditError(f"a version has at most {MAX_COMMANDS} commands")
    if not (seat.profile.valid or seat.profile.pending):
        raise EditError(f"a {seat.role} may not change the score")
    own = request.part or (min(seat.parts) if seat.parts else 0)
    operation, family = verb.decide(ScoreRequest(finder, list(words), own, request.token))
    verdict = seat.profile.verdict(family)
    if verdict == "refused":
        raise EditError(f"a {seat.role} may not change {family}")
    part = operation.part if isinstance(operation, op.InCell | op.Transpose) else None
    if seat.parts is not None and (part is None or part + 1 not in seat.parts):
        names = " and ".join(work.parts[number - 1] for number in sorted(seat.parts))
        whose = f"and this one's is {names}" if names else "and this one has none"
        raise EditError(f"a {seat.role} may change only their own part, {whose}")
    needs = history.needs_of(operation, version)
    bars = (operation.bar,) if isinstance(operation, op.InCell) else operation.bars
    if isinstance(operation, op.InsertBars):
        bars = (operation.after or finder.score.bars[0].id,)
    place = "-".join(dict.fromkeys(map(finder.label, (*bars[:1], *bars[-1:]))))
    is_pending = verdict == "pending" or not version.pending.isdisjoint(needs)
    return Do(operation, family, place[:100], needs, is_pending)
