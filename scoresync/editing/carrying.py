"""Carries one edition's journal over to another's.

A record keeps its token, so one that has been carried is never carried again, in either direction.
An edit that the new edition has already becomes a record that does nothing, for the same reason.
"""

from dataclasses import dataclass, field

import msgspec
from msgspec.structs import replace

from scoresync.editing import history, records
from scoresync.editing.archive import NEUTRAL, UNEDITED, Version
from scoresync.editing.attachments import empty_bar_id
from scoresync.editing.cell_translation import AlreadyThere
from scoresync.editing.counterparts import Counterparts, UnplacedError, Versions
from scoresync.editing.ensemble import with_parts_renamed
from scoresync.editing.history_commands import MAX_VERSIONS, free_name, renaming
from scoresync.editing.journal import MAX_RECORDS, Journal
from scoresync.editing.matching import ScoreMatch
from scoresync.editing.operations import InsertBars
from scoresync.editing.records import NO_CHANGE, Do, Record, Undo
from scoresync.editing.replay import Replay
from scoresync.editing.translation import UnplacedEdit, translated, unplaced_edit
from scoresync.editing.work import Work

__all__ = ["Carried", "UnplacedEdit", "carry_edits"]

_SETTINGS = records.Open, records.SetMode, records.SetEnsemble


@dataclass(frozen=True)
class Carried:
    journal: Journal
    unplaced: list[UnplacedEdit]
    ids: dict[str, str] = field(default_factory=dict)
    """Beyond the match, for ink: such as a note that an edit made, and that is now printed."""


def carry_edits(
    old: Work, old_journal: Journal, new: Work, new_journal: Journal, match: ScoreMatch
) -> Carried:
    if old_journal.work != old.key or not old_journal.records:
        return Carried(new_journal, [])
    carrier = _Carrier(old, old_journal, new, new_journal, match)
    for chained in old_journal.records:
        carrier.take(chained.record)
    unplaced = carrier.unplaced()
    if not carrier.added:
        return Carried(new_journal, unplaced, carrier.ids())
    start = new_journal if new_journal.work == new.key else Journal(new.key)
    journal = start.extended(map(msgspec.json.encode, carrier.added))
    return Carried(journal, unplaced, carrier.ids())


class _Carrier:
    def __init__(
        self, old: Work, old_journal: Journal, new: Work, new_journal: Journal, match: ScoreMatch
    ) -> None:
        self._old, self._new, self._final = old, new, old_journal.archive
        self._there = Replay(new.neutral, new.archive(new_journal))
        self._names = Counterparts(Replay(old.neutral, self._final), self._there, match)
        self.added: list[Record] = []
        self._failures: dict[str, str] = {}
        self._latest: dict[type, float] = {}
        for record, _ in self._there.archive.seen.values():
            if record.token in self._final.seen:
                self._names.learn(record.same_as)
            else:
                self._latest[type(record.decision)] = record.time
        for record, _ in self._final.seen.values():
            if self._there.archive.seen.get(record.token, (record, 0))[1]:
                self._names.learn({here: made for made, here in record.same_as.items()})

    def take(self, record: Record) -> None:
        old = self._names.old.archive.versions.get(record.version)
        if old and record.token not in self._there.archive.seen:
            try:
                if new := self._translated(record, old):
                    self._there.add(new)
                    self.added.append(new)
            except UnplacedError as error:
                self._failures[record.token] = str(error)
        self._names.old.add(record)

    def unplaced(self) -> list[UnplacedEdit]:
        """Only those that some version still has."""
        live = {t: c for each in self._final.versions.values() for t, c in each.commands.items()}
        return [
            unplaced_edit(self._old.parts, live[token], why)
            for token, why in self._failures.items()
            if token in live
        ]

    def ids(self) -> dict[str, str]:
        ids, parts = dict(self._names.made), self._names.match.parts
        for record, _ in self._there.archive.seen.values():
            if isinstance(record.decision, Do) and isinstance(
                made := record.decision.operation, InsertBars
            ):
                ids |= {
                    empty_bar_id(bar, was): empty_bar_id(bar, now)
                    for bar in made.bars
                    for was, now in parts.items()
                }
        return ids

    def _translated(self, record: Record, old: Version) -> Record | None:
        names, decision = self._names, record.decision
        if not names.match.is_same_music:
            raise UnplacedError("this edition is other music")
        if len(self._there.archive.seen) >= MAX_RECORDS:
            raise UnplacedError(f"a score's journal has at most {MAX_RECORDS} records")
        new = _same_version(old, self._there.archive.versions)
        if new is None and isinstance(decision, records.SetMode | records.SetEnsemble):
            new = self._there.archive.version
        if new is None:
            raise UnplacedError(f"this edition does not have the version {old.name}")
        moved = replace(
            record, version=new.name, part=names.match.parts.get(record.part - 1, -1) + 1
        )
        if not isinstance(decision, Do):
            found = self._on_history(record, new)
            if isinstance(found, records.Derive | records.Copy):
                name = getattr(decision, "name", "")
                words = (found.name if word == name else word for word in record.words[1:])
                moved = replace(moved, words=(*record.words[:1], *words))
            return None if found is None else replace(moved, decision=found)
        versions = Versions(old, _same_version(old, self._final.versions) or old, new)
        outcome = translated(names, versions, record, decision, record.token)
        if isinstance(outcome, AlreadyThere):
            return replace(moved, decision=NO_CHANGE, same_as=outcome.same_as)
        return outcome

    def _on_history(self, record: Record, new: Version) -> records.AnyDecision | None:
        """None for what would change nothing here, so that it can still be carried later."""
        decision, archive = record.decision, self._there.archive
        if isinstance(decision, _SETTINGS) and record.time < self._latest.get(
            type(decision), -1e12
        ):
            return None
        match decision:
            case Undo(deletes_version=True):
                is_worked_on = not new.commands.keys() <= self._final.seen.keys()
                return None if is_worked_on else decision
            case Undo():
                undo = self._undoing(decision, new)
                return undo if undo.commands else None
            case records.SetStatus(tokens, is_pending):
                chosen = {token for token in tokens if token in new.commands}
                chosen = history.with_dependants(new, chosen) if is_pending else chosen
                return replace(decision, commands=history.in_order(new, chosen)) if chosen else None
            case records.Derive(name, is_rename=True) | records.Copy(name, is_rename=True):
                return renaming(archive, new, free_name(archive, name, new.name))
            case records.Derive() | records.Copy() if len(archive.versions) >= MAX_VERSIONS:
                return None
            case records.Copy(name, without):
                return records.Copy(free_name(archive, name), self._undoing(without, new))
            case records.Derive(name):
                return records.Derive(free_name(archive, name))
            case records.SetEnsemble(text):
                parts = self._old.parts, self._new.parts, self._names.match.parts
                return records.SetEnsemble(with_parts_renamed(text, *parts))
        return decision

    def _undoing(self, undo: Undo, new: Version) -> Undo:
        tokens = [token for token in undo.commands if token in new.commands]
        neutral = self._new.edited_score(UNEDITED.versions[NEUTRAL])
        return history.undoing(new, neutral, tokens) if tokens else NO_CHANGE


def _same_version(version: Version, others: dict[str, Version]) -> Version | None:
    return next((each for each in others.values() if each.origin == version.origin), None)
