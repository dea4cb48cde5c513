"""Copies commands into a version: from another one, or from a file.

Each copy is a record with a new token, so that it can be validated or undone by itself.
"""

import base64
import random
import zlib
from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from scoresync.editing import history, records
from scoresync.editing import operations as op
from scoresync.editing.archive import FIRST_VERSION, MAX_COMMANDS, UNEDITED, Archive, Version
from scoresync.editing.cell_translation import AlreadyThere
from scoresync.editing.counterparts import Counterparts, UnplacedError, Versions
from scoresync.editing.history_commands import version_named
from scoresync.editing.journal import MAX_RECORDS, new_token
from scoresync.editing.matching import match_scores
from scoresync.editing.operations import EditError
from scoresync.editing.records import Do, Record
from scoresync.editing.replay import Replay
from scoresync.editing.selection import CRITERIA, selected
from scoresync.editing.translation import UnplacedEdit, translated, unplaced_edit
from scoresync.editing.work import Work
from scoresync.protocol.sync import MAX_WORD

MAX_COMMAND_BYTES = 64 * 2**20
"""Of all the commands of one version, as JSON."""
_MOST_WORDS = 62
_MOST_LISTED = 20


def commands_of(version: Version) -> list[Record]:
    """As a list that stands alone: with its base's, as they are now, and with no history."""
    made = []
    for token, (_, record, decision, operation) in version.commands.items():
        words = record.words
        if isinstance(operation, op.Insert) and operation != decision.operation:
            words = (words[0], operation.target or operation.bar, *words[2:])
        if isinstance(operation, op.OfBars) and operation.bars:
            # Some of its bars may have been inserted by a command that is now undone.
            makers = {bar: op.maker_of(bar) for bar in operation.bars}
            bars = tuple(bar for bar, by in makers.items() if not by or by in version.commands)
            if not bars:
                continue
            operation = replace(operation, bars=bars)
        now = replace(decision, operation=operation, is_pending=token in version.pending)
        made.append(replace(record, version=FIRST_VERSION, words=words, decision=now))
    return made


def load_words(name: str, commands: Sequence[Record]) -> tuple[str, ...]:
    """The request that makes a version of these, which must be in this edition's ids."""
    text = base64.b85encode(zlib.compress(msgspec.json.encode(commands))).decode()
    if len(text) > _MOST_WORDS * MAX_WORD:
        raise EditError(f"{len(commands):,} changes are too many to load at once: filter them")
    return "load", name, *(text[n : n + MAX_WORD] for n in range(0, len(text), MAX_WORD))


def with_copies(work: Work, archive: Archive, head: Record, asked: Sequence[str]) -> list[Record]:
    """The record of any request; and after that of a `load` or `merge`, the commands it brings."""
    if head.words[0] == "merge":
        commands, target = _chosen(work, archive, head.words[1:]), head.version
    elif head.words[0] == "load" and isinstance(head.decision, records.Copy):
        commands, target = _unpacked(asked[2:]), head.decision.name
    else:
        return [head]
    if len(archive.seen) + len(commands) >= MAX_RECORDS:
        raise EditError(f"a score's journal has at most {MAX_RECORDS} records")
    copies, left_out = _copied(work, archive.after([head]), target, commands, head.token)
    remark = f"{target} has {len(copies):,} more {'change' if len(copies) == 1 else 'changes'}"
    if left_out:
        more = f"; and {len(left_out) - _MOST_LISTED:,} more" if left_out[_MOST_LISTED:] else ""
        remark += f". Left out: {'; '.join(map(str, left_out[:_MOST_LISTED]))}{more}"
    return [replace(head, remark=remark), *copies]


def _chosen(work: Work, archive: Archive, words: Sequence[str]) -> list[Record]:
    criteria = [word for word in words if "=" in word]
    if len(criteria) == len(words):
        raise EditError(f"write: merge NAME, and perhaps such as {CRITERIA[1]}=Viola")
    source = version_named(archive, " ".join(word for word in words if "=" not in word))
    if source is archive.version:
        raise EditError(f"{source.name} is the open version: open the one to merge it into")
    whole = Version(source.name, source.base, source.commands, source.pending)
    chosen = selected(whole, work.edited_score(source), criteria)
    tokens = history.with_grounds(source, (command.token for command in chosen))
    return [record for record in commands_of(source) if record.token in tokens]


def _unpacked(words: Sequence[str]) -> list[Record]:
    try:
        packed = base64.b85decode("".join(words))
        data = zlib.decompressobj().decompress(packed, MAX_COMMAND_BYTES)
        return msgspec.json.decode(data, type=list[Record])[:MAX_COMMANDS]
    except (ValueError, zlib.error, msgspec.DecodeError, RecursionError):
        raise EditError("a version is loaded in the console, or by `edit load FILE`") from None


def _copied(
    work: Work, archive: Archive, target: str, commands: Sequence[Record], salt: str
) -> tuple[list[Record], list[UnplacedEdit]]:
    """Where the two disagree, the target keeps its own."""
    source, there = UNEDITED.after(commands), Replay(work.neutral, archive)
    same_music = match_scores(work.neutral, work.neutral)
    names = Counterparts(Replay(work.neutral, source), there, same_music)
    held = archive.versions[target].commands.values()
    shared = {_first_token(each.record): each.token for each in held}
    offered = set(map(_first_token, commands))
    own = {_subject(each.operation) for each in held if _first_token(each.record) not in offered}
    copies, left_out = list[Record](), list[UnplacedEdit]()
    for command in source.version.commands.values():
        record, first = command.record, _first_token(command.record)
        versions = Versions(
            names.old.archive.version, source.version, there.archive.versions[target]
        )
        try:
            if first in shared:
                names.learn_copy(record.token, shared[first])
                continue
            token = new_token(random.Random(salt + record.token))
            copy = translated(names, versions, record, command.decision, token)
            if isinstance(copy, AlreadyThere) or not isinstance(copy.decision, Do):
                continue
            if (subject := _subject(copy.decision.operation)) and subject in own:
                raise UnplacedError(f"{target} has its own there")
            names.learn_copy(record.token, token)
            copies.append(replace(copy, copy_of=first, same_as={}, is_unvouched=False))
            there.add(copies[-1])
        except UnplacedError as error:
            left_out.append(unplaced_edit(work.parts, command, str(error)))
        finally:
            names.old.add(record)
    return copies, left_out


def _first_token(record: Record) -> str:
    return record.copy_of or record.token


def _subject(operation: op.Operation) -> tuple[object, ...]:
    """Alike for two that cannot both hold, such as two bowings on one note. Empty if any can."""
    match operation:
        case op.AddFeature(kind="marker", name=name):
            return operation.target, "bow" if name in ("up-bow", "down-bow") else name
        case op.AddFeature(kind="dynamic") | op.AddSpan():
            return operation.target, operation.kind
        case op.SetPitch() | op.SetLength() | op.SetTie() | op.SetBeams():
            return operation.target, type(operation)
        case op.Transpose() | op.MoveBars():
            return operation.bars, getattr(operation, "part", None), type(operation)
    return ()
